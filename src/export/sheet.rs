//! A plot laid out on paper, in points from the bottom left: strokes and text that the SVG and the
//! PDF both draw.

use super::Export;
use crate::report::{Plot, Stroke, fold, round_down};
use crate::units::{grouped, printable, trimmed};
use rustc_hash::FxHashSet;

/// The width of a character of the fixed-pitch font, for each point of its size.
pub(super) const PITCH: f64 = 0.602;
const METRES_IN_A_POINT: f64 = 0.0254 / 72.0;
const LABEL: f64 = 6.0;

/// A line's colour and width.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Pen(pub [u8; 3], pub f64);

impl Pen {
    pub const INK: Self = Self([0, 0, 0], 0.6);

    fn of(stroke: Stroke) -> Self {
        match stroke {
            Stroke::Traverse => Self([40, 80, 170], 0.5),
            Stroke::Linework => Self([0, 0, 0], 1.0),
            Stroke::Ellipse => Self([190, 40, 30], 0.4),
        }
    }
}

#[derive(Default)]
pub(super) struct Sheet {
    pub strokes: Vec<(Pen, Vec<[f64; 2]>)>,
    /// Each with where its baseline starts, and its size.
    pub texts: Vec<([f64; 2], f64, String)>,
}

impl Sheet {
    pub fn line(&mut self, pen: Pen, spots: impl Into<Vec<[f64; 2]>>) {
        self.strokes.push((pen, spots.into()));
    }

    pub fn text(&mut self, at: [f64; 2], size: f64, text: &str) {
        self.texts.push((at, size, printable(text).into_owned()));
    }

    fn symbol(&mut self, [x, y]: [f64; 2], control: bool, station: bool) {
        match (control, station) {
            (true, _) => self.line(
                Pen::INK,
                [
                    [x - 3.5, y - 2.0],
                    [x + 3.5, y - 2.0],
                    [x, y + 4.0],
                    [x - 3.5, y - 2.0],
                ],
            ),
            (_, true) => self.line(
                Pen::INK,
                [
                    [x - 2.0, y - 2.0],
                    [x + 2.0, y - 2.0],
                    [x + 2.0, y + 2.0],
                    [x - 2.0, y + 2.0],
                    [x - 2.0, y - 2.0],
                ],
            ),
            _ => self.strokes.extend([
                (Pen::INK, vec![[x - 1.3, y], [x + 1.3, y]]),
                (Pen::INK, vec![[x, y - 1.3], [x, y + 1.3]]),
            ]),
        }
    }

    fn north_arrow(&mut self, [x, y]: [f64; 2], kind: &str) {
        self.line(
            Pen::INK,
            [
                [x, y - 36.0],
                [x, y],
                [x - 4.0, y - 11.0],
                [x + 4.0, y - 11.0],
                [x, y],
            ],
        );
        self.text([x - 3.0 * PITCH * 7.0, y - 46.0], 7.0, &format!("{kind} N"));
    }

    /// The plan of a job, at a round scale, inside the rectangle from `low` to `high`.
    pub fn plot(export: &Export<'_>, low: [f64; 2], high: [f64; 2]) -> Self {
        let mut sheet = Self::default();
        let plot = Plot::whole(&export.reporter);
        let unit = export.reporter.units.length;
        let notes: Vec<String> = export
            .statement()
            .iter()
            .flat_map(|line| fold(line, ((high[0] - low[0]) / (PITCH * 7.0)) as usize, "  "))
            .collect();
        let floor = low[1] + 9.0 * (notes.len() as f64 + 1.0) + 26.0;
        let needed =
            plot.scale_for([high[0] - low[0] - 110.0, high[1] - floor - 70.0]) / METRES_IN_A_POINT;
        let power = 10_f64.powf(needed.log10().floor());
        let ratio = [1.0, 1.2, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0]
            .into_iter()
            .map(|step| step * power)
            .find(|ratio| *ratio >= needed)
            .unwrap_or(10.0 * power);
        let scale = ratio * METRES_IN_A_POINT;
        let centre = plot.centre();
        let middle = [(low[0] + high[0]) / 2.0, (floor + high[1]) / 2.0];
        let paper =
            |spot: &[f64; 2]| [0, 1].map(|axis| middle[axis] + (spot[axis] - centre[axis]) / scale);
        sheet.line(
            Pen::INK,
            [
                [low[0], floor],
                [high[0], floor],
                high,
                [low[0], high[1]],
                [low[0], floor],
            ],
        );
        sheet.strokes.extend(
            plot.lines
                .iter()
                .map(|(stroke, spots)| (Pen::of(*stroke), spots.iter().map(paper).collect())),
        );
        let enlargement = plot.enlargement(26.0 * scale);
        let mut taken = FxHashSet::default();
        for mark in &plot.marks {
            let [x, y] = paper(&mark.at);
            let name = export.reporter.view.name(mark.id);
            sheet.symbol([x, y], mark.control, mark.station);
            // Where labels would overlap, the later point goes without its label and its ellipse.
            let cells = || {
                (0..=name.chars().count() as i64).flat_map(|along| {
                    [0, 1].map(|up| {
                        (
                            (x / (PITCH * LABEL)) as i64 + along,
                            (2.0 * y / LABEL) as i64 + up,
                        )
                    })
                })
            };
            if cells().all(|cell| !taken.contains(&cell)) {
                taken.extend(cells());
                sheet.text([x + 3.5, y + 2.5], LABEL, name);
                sheet.strokes.extend(enlargement.map(|by| {
                    (
                        Pen::of(Stroke::Ellipse),
                        mark.outline(by, 32).iter().map(paper).collect(),
                    )
                }));
            }
        }
        sheet.north_arrow(
            [high[0] - 22.0, high[1] - 10.0],
            export.reporter.view.coordinates.system.plane_kind(),
        );
        let bar = round_down(130.0 * scale / unit.metres());
        let y = floor - 16.0;
        let end = low[0] + bar * unit.metres() / scale;
        sheet.line(
            Pen::INK,
            [[low[0], y + 5.0], [low[0], y], [end, y], [end, y + 5.0]],
        );
        sheet.text(
            [end + 6.0, y],
            7.0,
            &format!(
                "{} {}   1:{} at full size",
                trimmed(bar, 3),
                unit.name(),
                grouped(ratio)
            ),
        );
        let ellipses = enlargement.map(|by| {
            format!(
                "; red: 95% error ellipses, {} times the scale",
                if by < 1.0 {
                    trimmed(by, 3)
                } else {
                    grouped(by)
                }
            )
        });
        let legend = format!(
            "△ control  □ station  + point; blue: traverse{}",
            ellipses.unwrap_or_default()
        );
        for (line, text) in (1_u8..).zip([legend].iter().chain(&notes)) {
            sheet.text([low[0], y - 4.0 - 9.0 * f64::from(line)], 7.0, text);
        }
        sheet
    }
}
