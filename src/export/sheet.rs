//! A plot laid out on paper, in points from the bottom left: lines and text that the SVG and the
//! PDF both draw.

use super::Export;
use crate::report::{Plot, Spot, Stroke, fold, round_down};
use crate::units::{Angle, LengthUnit, grouped, printable, trimmed};
use rustc_hash::FxHashSet;

/// The width of a character of the fixed-pitch font, for each point of its size.
pub(super) const PITCH: f64 = 0.602;
const METRES_IN_A_POINT: f64 = 0.0254 / 72.0;
const LABEL_SIZE: f64 = 6.0;
pub(super) const NOTE_SIZE: f64 = 7.0;
pub(super) const NOTE_LEADING: f64 = 9.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Pen {
    pub rgb: [u8; 3],
    pub width: f64,
}

impl Pen {
    pub const INK: Self = Self::new([0, 0, 0], 0.6);

    pub const fn new(rgb: [u8; 3], width: f64) -> Self {
        Self { rgb, width }
    }

    pub fn of(stroke: Stroke) -> Self {
        match stroke {
            Stroke::Traverse => Self::new([40, 80, 170], 0.5),
            Stroke::Linework => Self::new([0, 0, 0], 1.0),
            Stroke::Parcel => Self::new([0, 0, 0], 1.4),
            Stroke::Deed => Self::new([30, 130, 60], 0.7),
            Stroke::Ellipse => Self::new([190, 40, 30], 0.4),
        }
    }
}

/// A rectangle on the paper.
#[derive(Clone, Copy)]
pub(super) struct Area {
    pub left: f64,
    pub bottom: f64,
    pub right: f64,
    pub top: f64,
}

impl Area {
    pub fn width(self) -> f64 {
        self.right - self.left
    }

    fn height(self) -> f64 {
        self.top - self.bottom
    }

    pub fn outline(self) -> [Spot; 5] {
        let Self {
            left,
            bottom,
            right,
            top,
        } = self;
        [
            [left, bottom],
            [right, bottom],
            [right, top],
            [left, top],
            [left, bottom],
        ]
    }
}

pub(super) struct Polyline {
    pub pen: Pen,
    pub spots: Vec<Spot>,
}

pub(super) struct Lettering {
    /// Where the baseline starts.
    pub at: Spot,
    pub size: f64,
    /// Of the baseline, anticlockwise from the level.
    pub slope: Angle,
    pub text: String,
}

#[derive(Default)]
pub(super) struct Sheet {
    pub polylines: Vec<Polyline>,
    pub letterings: Vec<Lettering>,
}

/// How a plan is centred in its frame.
pub(super) struct PlanScale {
    /// The N of 1:N.
    ratio: f64,
    pub metres_per_point: f64,
    ground_centre: Spot,
    frame: Area,
}

impl PlanScale {
    /// The largest round scale that leaves room for labels inside `frame`.
    pub fn fitting(plot: &Plot, frame: Area) -> Self {
        let room = [frame.width() - 110.0, frame.height() - 70.0];
        let needed = plot.scale_for(room) / METRES_IN_A_POINT;
        let power = 10_f64.powf(needed.log10().floor());
        let ratio = [1.0, 1.2, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0]
            .into_iter()
            .map(|step| step * power)
            .find(|ratio| *ratio >= needed)
            .unwrap_or(10.0 * power);
        Self {
            ratio,
            metres_per_point: ratio * METRES_IN_A_POINT,
            ground_centre: plot.centre(),
            frame,
        }
    }

    pub fn on_paper(&self, [east, north]: Spot) -> Spot {
        let [centre_east, centre_north] = self.ground_centre;
        let middle_x = (self.frame.left + self.frame.right) / 2.0;
        let middle_y = (self.frame.bottom + self.frame.top) / 2.0;
        [
            middle_x + (east - centre_east) / self.metres_per_point,
            middle_y + (north - centre_north) / self.metres_per_point,
        ]
    }

    fn all_on_paper(&self, spots: &[Spot]) -> Vec<Spot> {
        spots.iter().map(|spot| self.on_paper(*spot)).collect()
    }
}

/// The paper that labels cover, in cells a character wide and half a character high.
#[derive(Default)]
struct LabelSpace {
    taken: FxHashSet<(i64, i64)>,
}

impl LabelSpace {
    /// Takes the room for a label if all of it is free, and says whether it was.
    fn claim(&mut self, [x, y]: Spot, name: &str) -> bool {
        let column = (x / (PITCH * LABEL_SIZE)) as i64;
        let row = (2.0 * y / LABEL_SIZE) as i64;
        let columns = column..=column + name.chars().count() as i64;
        let cells = columns.flat_map(|column| [(column, row), (column, row + 1)]);
        if cells.clone().any(|cell| self.taken.contains(&cell)) {
            return false;
        }
        self.taken.extend(cells);
        true
    }
}

fn legend(plot: &Plot, enlargement: Option<f64>) -> String {
    let has_deed = plot.lines.iter().any(|(stroke, _)| *stroke == Stroke::Deed);
    let deed = if has_deed { "; green: deed" } else { "" };
    let symbols = format!("△ control  □ station  + point; blue: traverse{deed}");
    let Some(by) = enlargement else {
        return symbols;
    };
    let times = if by < 1.0 {
        trimmed(by, 3)
    } else {
        grouped(by)
    };
    format!("{symbols}; red: 95% error ellipses, {times} times the scale")
}

impl Sheet {
    pub fn line(&mut self, pen: Pen, spots: impl Into<Vec<Spot>>) {
        let spots = spots.into();
        self.polylines.push(Polyline { pen, spots });
    }

    pub fn text(&mut self, at: Spot, size: f64, text: &str) {
        let text = printable(text).into_owned();
        self.letterings.push(Lettering {
            at,
            size,
            slope: Angle::ZERO,
            text,
        });
    }

    fn triangle(&mut self, [x, y]: Spot) {
        let left = [x - 3.5, y - 2.0];
        let right = [x + 3.5, y - 2.0];
        let apex = [x, y + 4.0];
        self.line(Pen::INK, [left, right, apex, left]);
    }

    fn square(&mut self, [x, y]: Spot) {
        let square = Area {
            left: x - 2.0,
            bottom: y - 2.0,
            right: x + 2.0,
            top: y + 2.0,
        };
        self.line(Pen::INK, square.outline());
    }

    fn cross(&mut self, [x, y]: Spot) {
        self.line(Pen::INK, [[x - 1.3, y], [x + 1.3, y]]);
        self.line(Pen::INK, [[x, y - 1.3], [x, y + 1.3]]);
    }

    pub fn north_arrow(&mut self, tip: Spot, kind: &str) {
        let [x, y] = tip;
        let tail = [x, y - 36.0];
        let left_barb = [x - 4.0, y - 11.0];
        let right_barb = [x + 4.0, y - 11.0];
        self.line(Pen::INK, [tail, tip, left_barb, right_barb, tip]);
        let caption_at = [x - 3.0 * PITCH * NOTE_SIZE, y - 46.0];
        self.text(caption_at, NOTE_SIZE, &format!("{kind} N"));
    }

    pub fn scale_bar(&mut self, [x, y]: Spot, scale: &PlanScale, unit: LengthUnit) {
        let length = round_down(130.0 * scale.metres_per_point / unit.metres());
        let end = x + length * unit.metres() / scale.metres_per_point;
        self.line(Pen::INK, [[x, y + 5.0], [x, y], [end, y], [end, y + 5.0]]);
        let caption = format!(
            "{} {}   1:{} at full size",
            trimmed(length, 3),
            unit.name(),
            grouped(scale.ratio)
        );
        self.text([end + 6.0, y], NOTE_SIZE, &caption);
    }

    /// Each point's symbol, name and error ellipse.
    fn points(
        &mut self,
        export: &Export<'_>,
        plot: &Plot,
        scale: &PlanScale,
        enlargement: Option<f64>,
    ) {
        let mut space = LabelSpace::default();
        for mark in &plot.marks {
            let at = scale.on_paper(mark.at);
            if mark.control {
                self.triangle(at);
            } else if mark.station {
                self.square(at);
            } else {
                self.cross(at);
            }
            // Where labels would overlap, the later point goes without its label and its ellipse.
            let name = export.reporter.view.name(mark.id);
            if !space.claim(at, name) {
                continue;
            }
            let [x, y] = at;
            self.text([x + 3.5, y + 2.5], LABEL_SIZE, name);
            if let Some(by) = enlargement {
                let ellipse = scale.all_on_paper(&mark.outline(by, 32));
                self.line(Pen::of(Stroke::Ellipse), ellipse);
            }
        }
    }

    /// The plan of a job at a round scale, with its scale bar and notes beneath, inside `area`.
    pub fn plot(export: &Export<'_>, area: Area) -> Self {
        let reporter = &export.reporter;
        let plot = Plot::whole(reporter);
        let note_width = (area.width() / (PITCH * NOTE_SIZE)) as usize;
        let mut notes = Vec::new();
        // The sheet has room for the worst of each kind.
        let doubts = reporter
            .doubt_lines(1)
            .into_iter()
            .take(8)
            .chain(export.left_out_of_plan());
        for sentence in export.heading().into_iter().chain(doubts) {
            let sentence = crate::units::printable(&sentence);
            notes.extend(fold(&sentence, note_width, "  "));
        }
        let notes_height = NOTE_LEADING * (notes.len() as f64 + 1.0);
        let frame = Area {
            bottom: area.bottom + notes_height + 26.0,
            ..area
        };
        let scale = PlanScale::fitting(&plot, frame);
        let enlargement = plot.enlargement(26.0 * scale.metres_per_point);

        let mut sheet = Self::default();
        sheet.line(Pen::INK, frame.outline());
        for (stroke, spots) in &plot.lines {
            sheet.line(Pen::of(*stroke), scale.all_on_paper(spots));
        }
        sheet.points(export, &plot, &scale, enlargement);
        let north = reporter.view.coordinates.system.plane_kind();
        sheet.north_arrow([frame.right - 22.0, frame.top - 10.0], north);

        let bar_y = frame.bottom - 16.0;
        sheet.scale_bar([area.left, bar_y], &scale, reporter.units.length);
        notes.insert(0, legend(&plot, enlargement));
        for (line, text) in (1_u8..).zip(&notes) {
            let y = bar_y - 4.0 - NOTE_LEADING * f64::from(line);
            sheet.text([area.left, y], NOTE_SIZE, text);
        }
        sheet
    }
}
