//! The commands of boundary work.

use super::args::{CurveArgs, DescribeArgs, OffsetArgs, ReportArgs, ViewArgs};
use super::failure::{About, Failure, Outcome};
use super::files::deliver;
use super::reports::{print_json, print_report};
use super::source::Loaded;
use crate::export::{self, Destination};
use crate::gsdm::CurveParts;
use crate::reduce::{ParcelFigure, Parcels, QueryError};
use crate::report::{Reporter, curve_json, curve_report};
use crate::units::{Angle, Length, UnitError, Units};
use std::io::Write;

/// The width that a deed's words are folded to.
const WIDTH: usize = 100;

pub fn parcel_named(reporter: &Reporter<'_>, name: &str) -> Result<ParcelFigure, QueryError> {
    let parcels = Parcels::of(reporter.view.book);
    parcels.figure(parcels.named(name)?, reporter.view)
}

pub fn deed(out: &mut dyn Write, query: &ReportArgs, viewing: &ViewArgs) -> Outcome {
    let path = &query.src.path;
    let loaded = Loaded::open(&query.src, viewing)?;
    let reporter = loaded.reporter();
    if query.json {
        return loaded.print_json(out, &reporter.deeds_json().about(path)?);
    }
    let mut report = reporter.deeds().about(path)?;
    report.rows = report.folded(WIDTH);
    print_report(out, &report)
}

pub fn describe(out: &mut dyn Write, args: &DescribeArgs) -> Outcome {
    let loaded = Loaded::open(&args.src, &args.viewing)?;
    let reporter = loaded.reporter();
    let parcel = parcel_named(&reporter, &args.parcel).about(&args.src.path)?;
    let to = Destination {
        path: &args.output,
        replace: args.force,
        source: Some(&args.src.path),
    };
    deliver(out, &to, |out| export::describe(&reporter, &parcel, out))
}

pub fn offset(out: &mut dyn Write, args: &OffsetArgs) -> Outcome {
    let path = &args.query.src.path;
    let loaded = Loaded::open(&args.query.src, &args.viewing)?;
    let names = loaded.names(&args.points);
    let reporter = loaded.reporter();
    if args.query.json {
        return loaded.print_json(out, &reporter.offsets_json(&names).about(path)?);
    }
    print_report(out, &reporter.offsets(&names).about(path)?)
}

fn parsed<T>(
    flag: &str,
    text: Option<&str>,
    read: impl Fn(&str) -> Result<T, UnitError>,
) -> Outcome<Option<T>> {
    let read =
        |text| read(text).map_err(|error| Failure::Usage(format!("--{flag} {text}: {error}")));
    text.map(read).transpose()
}

pub fn curve(out: &mut dyn Write, args: &CurveArgs) -> Outcome {
    let units = Units {
        length: args.length,
        angle: args.angle,
    };
    let length = |flag, text: &Option<String>| {
        parsed(flag, text.as_deref(), |text| {
            Length::parse(text, units.length)
        })
    };
    let parts = CurveParts {
        radius: length("radius", &args.radius)?,
        delta: parsed("delta", args.delta.as_deref(), |text| {
            Angle::parse(text, units.angle)
        })?,
        arc: length("arc", &args.arc)?,
        chord: length("chord", &args.chord)?,
        tangent: length("tangent", &args.tangent)?,
    };
    if parts.count() != 2 {
        return Err(Failure::Usage(
            "give exactly two of --radius, --delta, --arc, --chord and --tangent".to_owned(),
        ));
    }
    let curve = parts
        .solve()
        .map_err(|error| Failure::Input(error.to_string()))?;
    if args.json {
        return print_json(out, &curve_json(curve));
    }
    print_report(out, &curve_report(curve, units))
}
