//! The one definition of every command and flag. Help, the man page and completions are made from
//! it.

use crate::adjust::Method;
use crate::datum::Epoch;
use crate::export::{FORMATS, Paper};
use crate::import::{Order, Supplied, Typed, format_names};
use crate::report::{Listing, PointOrder};
use crate::tui::Look;
use crate::units::{AngleUnit, Directions, LengthUnit};
use clap::builder::PossibleValuesParser;
use clap::{Args, Parser, Subcommand, ValueHint};
use encoding_rs::Encoding;
use itertools::Itertools;
use std::path::PathBuf;

/// A surveyor's field book for the terminal. Every point is earth-centred X/Y/Z with a covariance.
#[derive(Parser)]
#[command(name = "fieldbook", version, args_conflicts_with_subcommands = true)]
#[command(after_help = "Examples:\n  fieldbook demo\n  fieldbook north-parcel.fieldbook")]
pub struct Arguments {
    /// The book to open, which is created if it is missing; or a raw file, which is imported into a
    /// new book beside it. With none, the cover lists recent books
    #[arg(value_hint = ValueHint::FilePath)]
    pub book: Option<PathBuf>,
    #[command(flatten)]
    pub look: LookArgs,
    /// Follow a GNSS receiver's NMEA: /dev/ttyUSB0 or /dev/ttyUSB0@38400, tcp://HOST:PORT, or gpsd
    #[arg(long, value_name = "SOURCE")]
    pub gnss: Option<crate::receiver::Source>,
    #[command(subcommand)]
    pub command: Option<Command>,
}

#[derive(Args)]
pub struct LookArgs {
    /// dark, sunlight, night, plain or ascii
    #[arg(long)]
    pub look: Option<Look>,
}

fn encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    Encoding::for_label(label.as_bytes())
        .ok_or("use a name such as windows-1252, ibm866 or utf-16le")
}

fn size(text: &str) -> Result<(u16, u16), &'static str> {
    const ADVICE: &str = "write columns and rows, such as 132x43";
    let side = |text: &str| match text.parse() {
        Ok(side @ 1..=1000) => Ok(side),
        _ => Err(ADVICE),
    };
    let (columns, rows) = text.split_once('x').ok_or(ADVICE)?;
    Ok((side(columns)?, side(rows)?))
}

/// What a raw file may leave out. None of it overrides what the file states.
#[derive(Args, Clone)]
#[command(next_help_heading = "For what a raw file leaves out")]
pub struct SuppliedArgs {
    /// Instrument height, in the file's unit unless it has a suffix (1.55m); none makes no heights
    #[arg(long, allow_negative_numbers = true, value_parser = Typed::height)]
    hi: Option<Typed>,
    /// Rod height
    #[arg(long, allow_negative_numbers = true, value_parser = Typed::height)]
    hr: Option<Typed>,
    /// Elevation of points that have none
    #[arg(long, allow_negative_numbers = true)]
    elev: Option<Typed>,
    /// Length unit: m, ft or usft
    #[arg(long, value_name = "UNIT")]
    length: Option<LengthUnit>,
    /// Angle unit: dms, deg or gon
    #[arg(long, value_name = "UNIT")]
    angle: Option<AngleUnit>,
    /// Order of coordinates: pnezd, penzd, latlon, lonlat or xyz; nez or enz for a list with no
    /// names
    #[arg(long)]
    order: Option<Order>,
    /// The grid of the file's northings and eastings, such as EPSG:6561; also the grid of the
    /// output
    #[arg(long)]
    pub crs: Option<String>,
    /// Text encoding, such as windows-1251
    #[arg(long, value_parser = encoding)]
    encoding: Option<&'static Encoding>,
}

impl SuppliedArgs {
    pub fn supplied(&self) -> Supplied {
        Supplied {
            hi: self.hi.clone(),
            hr: self.hr.clone(),
            elev: self.elev.clone(),
            length: self.length,
            angle: self.angle,
            order: self.order,
            crs: self.crs.clone(),
            encoding: self.encoding,
        }
    }
}

#[derive(Args)]
pub struct SourceArgs {
    /// A book, a notes file or a raw file, known by its content. It is never changed
    #[arg(value_name = "SRC", value_hint = ValueHint::FilePath)]
    pub path: PathBuf,
    /// The length unit of the output: m, ft or usft [default: the book's]
    #[arg(long)]
    pub unit: Option<LengthUnit>,
    /// azimuths or bearings [default: the book's]
    #[arg(long, value_name = "KIND")]
    pub directions: Option<Directions>,
    /// The order of listed points: book, as they were fixed; or name, with 2 before 10
    #[arg(long, value_name = "ORDER", default_value = "book")]
    pub sort: PointOrder,
    #[command(flatten)]
    pub supplying: SuppliedArgs,
}

/// A report on a source.
#[derive(Args)]
pub struct ReportArgs {
    /// JSON, in metres and decimal degrees
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub src: SourceArgs,
}

fn epoch(text: &str) -> Result<Epoch, &'static str> {
    let year = text
        .parse()
        .ok()
        .filter(|year| Epoch::PLAUSIBLE.contains(year));
    year.map(Epoch)
        .ok_or("write a decimal year, such as 2025.48")
}

/// Another frame or epoch than the book's.
#[derive(Args)]
#[command(next_help_heading = "Options")]
pub struct FrameArgs {
    /// Give latitude, longitude and X/Y/Z in this frame, such as ITRF2020
    #[arg(long, value_name = "FRAME")]
    pub datum: Option<String>,
    /// And at this epoch, a decimal year [default: the book's]
    #[arg(long, value_name = "YEAR", value_parser = epoch)]
    pub epoch: Option<Epoch>,
}

impl FrameArgs {
    pub fn is_given(&self) -> bool {
        self.datum.is_some() || self.epoch.is_some()
    }
}

/// Which coordinates are used.
#[derive(Args, Default)]
#[command(next_help_heading = "Options")]
pub struct ViewArgs {
    /// Adjust first: as the book's accepted adjustment did, or else by least squares
    #[arg(long)]
    pub adjusted: bool,
    /// Take the coordinates that the pages show: the accepted adjustment's, and later work built on
    /// them
    #[arg(long, conflicts_with = "adjusted")]
    pub accepted: bool,
    /// Give northings and eastings as local components from this point of beginning
    #[arg(long, value_name = "POINT")]
    pub pob: Option<String>,
}

#[derive(Args)]
pub struct DoubtArgs {
    #[command(flatten)]
    pub query: ReportArgs,
    /// Those of the adjusted coordinates
    #[arg(long)]
    pub adjusted: bool,
    /// Those of the coordinates that the pages show under an accepted adjustment
    #[arg(long, conflicts_with = "adjusted")]
    pub accepted: bool,
    /// Accept the doubt with this number in the list, by adding an entry to the book
    #[arg(long, value_name = "N", requires = "why")]
    pub accept: Option<usize>,
    /// The reason for accepting it
    #[arg(long, requires = "accept")]
    pub why: Option<String>,
}

#[derive(Args)]
pub struct CornerArgs {
    #[command(flatten)]
    pub query: ReportArgs,
    #[command(flatten)]
    pub viewing: ViewArgs,
    /// The points, in order; 1-5 is a run
    #[arg(required_unless_present = "parcel")]
    pub points: Vec<String>,
    /// The corners of this parcel, in place of points
    #[arg(long, value_name = "NAME", conflicts_with = "points")]
    pub parcel: Option<String>,
}

#[derive(Args)]
#[command(after_help = "Example:\n  fieldbook offset job.fieldbook 101 102 201-205")]
pub struct OffsetArgs {
    #[command(flatten)]
    pub query: ReportArgs,
    #[command(flatten)]
    pub viewing: ViewArgs,
    /// The start of the line, a point that it runs toward, and the points to measure from it
    #[arg(required = true)]
    pub points: Vec<String>,
}

#[derive(Args)]
#[command(
    after_help = "Example:\n  fieldbook describe job.fieldbook \"Lot 9\" -o lot-9.txt --accepted"
)]
pub struct DescribeArgs {
    /// The file to write, or - for standard output
    #[arg(short, long, default_value = "-", value_hint = ValueHint::FilePath)]
    pub output: PathBuf,
    /// Replace the file if it exists
    #[arg(long)]
    pub force: bool,
    #[command(flatten)]
    pub src: SourceArgs,
    #[command(flatten)]
    pub viewing: ViewArgs,
    /// The parcel's name
    pub parcel: String,
}

#[derive(Args)]
#[command(after_help = "Example:\n  fieldbook curve --radius 1800 --delta 43-25-46 --length ft")]
pub struct CurveArgs {
    /// The radius
    #[arg(long)]
    pub radius: Option<String>,
    /// The central angle
    #[arg(long)]
    pub delta: Option<String>,
    /// The length along the curve
    #[arg(long)]
    pub arc: Option<String>,
    /// The long chord; with a radius, it gives the shorter arc
    #[arg(long)]
    pub chord: Option<String>,
    /// From either end to where the tangents meet
    #[arg(long)]
    pub tangent: Option<String>,
    /// Length unit: m, ft or usft
    #[arg(long, alias = "unit", value_name = "UNIT", default_value = "m")]
    pub length: LengthUnit,
    /// Angle unit: dms, deg or gon
    #[arg(long, value_name = "UNIT", default_value = "dms")]
    pub angle: AngleUnit,
    /// JSON, in metres and decimal degrees
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
#[command(after_help = format!(
    "Formats: notes, another field book, {}.\n\n\
     Example:\n  fieldbook import job.fieldbook day1.rw5 control.csv --length usft",
    format_names().join(", ")
))]
pub struct ImportArgs {
    /// The book to add to; it is created if it is missing
    #[arg(value_hint = ValueHint::FilePath)]
    pub book: PathBuf,
    /// The files, known by their content
    #[arg(required = true, value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,
    /// Put this before each point name that clashes with one of the book's
    #[arg(long)]
    pub prefix: Option<String>,
    /// Import a file though it was imported before
    #[arg(long)]
    pub again: bool,
    /// Give the account, and store nothing
    #[arg(long)]
    pub dry_run: bool,
    /// Give the account as JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub supplying: SuppliedArgs,
}

#[derive(Args)]
#[command(
    after_help = "Example:\n  fieldbook export job.fieldbook -o job.dxf --adjusted --crs \
                  EPSG:6561 --unit ft"
)]
pub struct ExportArgs {
    /// The file to write, or - for standard output
    #[arg(short, long, value_hint = ValueHint::FilePath)]
    pub output: PathBuf,
    /// The format [default: by the file's extension]
    #[arg(long, value_parser = PossibleValuesParser::new(FORMATS.iter().map(|format| format.name)))]
    pub format: Option<String>,
    /// Replace the file if it exists
    #[arg(long)]
    pub force: bool,
    /// letter or a4
    #[arg(long, default_value = "letter")]
    pub paper: Paper,
    /// Only these points, in a list or a drawing; 1-5 is a run
    #[arg(long, value_delimiter = ',')]
    pub points: Vec<String>,
    #[command(flatten)]
    pub viewing: ViewArgs,
    #[command(flatten)]
    pub frame: FrameArgs,
    #[command(flatten)]
    pub src: SourceArgs,
}

#[derive(Args)]
#[command(after_help = "Example:\n  fieldbook adjust job.fieldbook --free K-785 --residuals")]
pub struct AdjustArgs {
    /// least-squares or compass
    #[arg(long, default_value = "least-squares")]
    pub method: Method,
    /// Scale the sigmas by the variance factor
    #[arg(long)]
    pub scale: bool,
    /// Hold a point fixed, whatever its accuracy
    #[arg(long, value_name = "POINT")]
    pub hold: Vec<String>,
    /// Leave a control point out, to see where it lands
    #[arg(long, value_name = "POINT")]
    pub free: Vec<String>,
    /// Hold nothing, and take the datum from the least shifts of these points, or else of all that
    /// have control or approx positions
    #[arg(long, value_name = "P,Q", num_args = 0..=1, value_delimiter = ',', conflicts_with = "hold")]
    pub inner: Option<Vec<String>>,
    /// List every residual
    #[arg(long)]
    pub residuals: bool,
    /// Report on standard error how long the factorization took
    #[arg(long)]
    pub timings: bool,
    #[command(flatten)]
    pub query: ReportArgs,
}

#[derive(Args)]
#[command(
    after_help = "Example:\n  fieldbook replay job.fieldbook --until 40 --keys day.keys --size \
                  132x43"
)]
pub struct ReplayArgs {
    /// Stop after this entry
    #[arg(long, value_name = "N")]
    pub until: Option<usize>,
    /// Play a key script on a scratch copy, and print the screen
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, conflicts_with = "json")]
    pub keys: Option<PathBuf>,
    /// The screen's size
    #[arg(long, default_value = "80x24", value_parser = size)]
    pub size: (u16, u16),
    /// Report on standard error how long the keys took
    #[arg(long)]
    pub timings: bool,
    #[command(flatten)]
    pub look: LookArgs,
    #[command(flatten)]
    pub query: ReportArgs,
}

#[derive(Args)]
#[command(
    after_help = "Example:\n  fieldbook stake job.fieldbook 101 --toward 102 --station 25 \
                  --offset -3"
)]
pub struct StakeArgs {
    /// Stake a point on the line from POINT toward this one
    #[arg(long, value_name = "POINT", requires = "station")]
    pub toward: Option<String>,
    /// The distance along that line
    #[arg(long, requires = "toward", allow_negative_numbers = true)]
    pub station: Option<Typed>,
    /// The distance to the right of it
    #[arg(long, requires = "toward", allow_negative_numbers = true)]
    pub offset: Option<Typed>,
    /// Stake from the accepted adjustment, as the pages do
    #[arg(long)]
    pub accepted: bool,
    #[command(flatten)]
    pub query: ReportArgs,
    /// The point to stake, or the start of the line
    pub point: String,
}

#[derive(Subcommand)]
pub enum Command {
    /// Open the terminal book on a scratch copy of a built-in job
    #[command(after_help = "Example:\n  fieldbook demo --look sunlight")]
    Demo(LookArgs),
    /// Append files to a book, all or nothing
    Import(ImportArgs),
    /// Write the notes, the printed book, a drawing, a point list or observations
    Export(ExportArgs),
    /// List the points, and the entries that wait for one
    #[command(
        after_help = "Example:\n  fieldbook points job.fieldbook --crs EPSG:6561 --show factors"
    )]
    Points {
        /// plane, accuracy, geodetic, xyz or factors
        #[arg(long, default_value = "plane")]
        show: Listing,
        /// Every figure of every point as CSV, with covariances
        #[arg(long, conflicts_with = "json")]
        csv: bool,
        #[command(flatten)]
        viewing: ViewArgs,
        #[command(flatten)]
        frame: FrameArgs,
        #[command(flatten)]
        query: ReportArgs,
    },
    /// List each live pointing as it was read
    #[command(after_help = "Example:\n  fieldbook shots day1.gsi --hi 1.55")]
    Shots(ReportArgs),
    /// Means, spreads, collimation and index error of sets
    #[command(after_help = "Example:\n  fieldbook sets job.fieldbook")]
    Sets(ReportArgs),
    /// Level lines with their sums and closures, level checks, and peg tests
    #[command(after_help = "Example:\n  fieldbook levels day1.gsi")]
    Levels(ReportArgs),
    /// Distances, azimuths and differences between two points, with their accuracy
    #[command(after_help = "Example:\n  fieldbook inverse job.fieldbook K-785 Pub")]
    Inverse {
        #[command(flatten)]
        query: ReportArgs,
        #[command(flatten)]
        viewing: ViewArgs,
        /// The standpoint
        from: String,
        /// The other point
        to: String,
    },
    /// Closures and backsight checks
    #[command(after_help = "Example:\n  fieldbook closure loop.rw5 --same 1087=103")]
    Closure {
        /// Take P to be Q, shot under another name
        #[arg(long, value_name = "P=Q")]
        same: Vec<String>,
        #[command(flatten)]
        query: ReportArgs,
    },
    /// Everything that may make a coordinate wrong, worst first; or accept one with a reason
    #[command(
        after_help = "Examples:\n  fieldbook doubts job.fieldbook\n  fieldbook doubts \
         job.fieldbook --accept 2 --why \"pin is bent\""
    )]
    Doubts(DoubtArgs),
    /// The area inside corners, with its standard deviation
    #[command(after_help = "Example:\n  fieldbook area job.fieldbook 101 102 103 104")]
    Area(CornerArgs),
    /// The net volume between a base elevation and the points' surface
    #[command(
        after_help = "Example:\n  fieldbook volume job.fieldbook 201 202 203 204 205 --base 1260"
    )]
    Volume {
        /// The base elevation, in the output's unit unless it has a suffix
        #[arg(long, value_name = "ELEV", allow_negative_numbers = true)]
        base: Typed,
        #[command(flatten)]
        corners: CornerArgs,
    },
    /// The ALTA/NSPS relative positional precision of adjacent corners
    #[command(after_help = "Example:\n  fieldbook alta job.fieldbook 101 102 103 104 --adjusted")]
    Alta(CornerArgs),
    /// Each deed's calls, closure, area and suspects, and how it lies on its monuments
    #[command(after_help = "Example:\n  fieldbook deed description.txt --length usft")]
    Deed {
        #[command(flatten)]
        query: ReportArgs,
        #[command(flatten)]
        viewing: ViewArgs,
    },
    /// Write a parcel's metes and bounds
    Describe(DescribeArgs),
    /// Solve a circular curve from any two of its parts
    Curve(CurveArgs),
    /// The station and offset of points from a line
    Offset(OffsetArgs),
    /// The circle reading and distance to a point from the last setup
    Stake(StakeArgs),
    /// Adjust by least squares or the compass rule, and name suspect observations
    Adjust(AdjustArgs),
    /// Every entry as it was written, or those of one point
    #[command(after_help = "Example:\n  fieldbook history job.fieldbook 101")]
    History {
        #[command(flatten)]
        query: ReportArgs,
        /// Only this point's
        point: Option<String>,
    },
    /// The points as they stood after some entry, or the pages after a key script
    Replay(ReplayArgs),
    /// Verify a book's file, its hash chain and its stored points
    #[command(after_help = "Example:\n  fieldbook check job.fieldbook")]
    Check {
        /// The book
        #[arg(value_hint = ValueHint::FilePath)]
        book: PathBuf,
        /// JSON
        #[arg(long)]
        json: bool,
    },
    /// Find a coordinate system by words, or from a job's position
    #[command(
        after_help = "Examples:\n  fieldbook crs oregon south\n  fieldbook crs --near \
                      job.fieldbook"
    )]
    Crs {
        /// Words of its name
        #[arg(required_unless_present = "near")]
        words: Vec<String>,
        /// Only systems whose area holds this job
        #[arg(long, value_name = "SRC", value_hint = ValueHint::FilePath)]
        near: Option<PathBuf>,
        /// JSON
        #[arg(long)]
        json: bool,
    },
    /// Print completions for a shell
    #[command(after_help = "Example:\n  fieldbook completions bash > \
                            ~/.local/share/bash-completion/completions/fieldbook")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the man page, of the program or of one command
    #[command(after_help = "Example:\n  fieldbook man export | man -l -")]
    Man {
        /// The command
        command: Option<String>,
    },
}
