//! A parcel's metes and bounds. Every figure is rounded first, so that the closure at its foot is
//! the one that a reader will find.

use crate::book::{Heading, PointId, Shape};
use crate::boundary::{DeedClosure, run};
use crate::gsdm::{CurveParts, Side};
use crate::reduce::ParcelFigure;
use crate::report::{Report, Reporter, Tone, ratio_of};
use crate::units::{Angle, Length, count};

const MOST_DOUBTS_OF_A_KIND: usize = 3;

fn to_the_second(angle: Angle) -> Angle {
    Angle::from_seconds(angle.seconds().round())
}

/// `North 34°11'07" East`.
fn spelled(azimuth: Angle) -> String {
    let bearing = azimuth.bearing();
    let from = if bearing.starts_with('N') {
        "North"
    } else {
        "South"
    };
    let toward = if bearing.ends_with('E') {
        "East"
    } else {
        "West"
    };
    format!(
        "{from} {} {toward}",
        bearing.trim_matches(char::is_alphabetic)
    )
}

/// A user's text, with nothing in it that would end its brackets.
fn bracketed(text: &str) -> String {
    let text = text.replace(['(', '['], "{").replace([')', ']'], "}");
    if text.is_empty() {
        text
    } else {
        format!(" ({text})")
    }
}

impl Reporter<'_> {
    fn rounded(&self, side: &Side) -> Shape {
        let unit = self.units.length;
        let ten = 10_f64.powi(self.legal_decimals() as i32);
        let round = |length: Length| unit.of((length.in_unit(unit) * ten).round() / ten);
        let azimuth = to_the_second(side.azimuth());
        let Some(bend) = side.bend else {
            return Shape::Line {
                azimuth,
                distance: round(side.chord()),
            };
        };
        let parts = CurveParts {
            radius: Some(round(bend.curve.radius)),
            delta: Some(to_the_second(bend.curve.delta)),
            arc: Some(round(bend.curve.arc())),
            chord: Some(round(side.chord())),
            tangent: None,
        };
        Shape::Curve {
            turn: bend.turn,
            parts,
            heading: Heading::Chord(azimuth),
        }
    }

    fn course_in_words(&self, side: &Side) -> String {
        let length =
            |own: Length| format!("{} {}", self.legal_length(own), self.units.length.plural());
        let bearing = spelled(side.azimuth());
        let chord = length(side.chord());
        let Some(bend) = side.bend else {
            return format!("{bearing}, a distance of {chord}");
        };
        format!(
            "along a curve to the {}, having a radius of {}, a central angle of {}, an arc \
             length of {}, \
             and a chord that bears {bearing}, {chord},",
            bend.turn.name(),
            length(bend.curve.radius),
            bend.curve.delta.dms(0),
            length(bend.curve.arc())
        )
    }

    fn corner_in_words(&self, corner: PointId) -> String {
        format!(
            "corner {}{}",
            self.view.name(corner),
            bracketed(&self.monument_at(corner))
        )
    }

    /// How the figures of a parcel's description close.
    pub fn closure_as_rounded(&self, parcel: &ParcelFigure) -> DeedClosure {
        let shapes: Vec<Shape> = parcel.sides.iter().map(|side| self.rounded(side)).collect();
        DeedClosure::of(
            &shapes,
            &run(shapes.iter().copied(), None).collect::<Vec<_>>(),
        )
    }

    pub fn description_of(&self, parcel: &ParcelFigure) -> Report {
        let mut report = Report::new(format!("Description of {}", parcel.name));
        let doubts = self.doubts().open.len();
        if doubts > 0 {
            let text = format!(
                "NOT FOR RECORDING: the book has {}",
                count(doubts, "open doubt")
            );
            report.linked(text, Tone::Alert, None);
            for line in self.doubt_lines(MOST_DOUBTS_OF_A_KIND) {
                report.linked(line, Tone::Alert, None);
            }
        }
        let Some((first, on_plan)) = parcel.corners.first().zip(parcel.on_plan.first()) else {
            return report;
        };
        let [east, north] =
            [on_plan.from.x, on_plan.from.y].map(|own| self.legal_length(Length::from_metres(own)));
        report.say("");
        report.say(format!(
            "Beginning at {}, whose {} coordinates are: northing {north}, easting {east};",
            self.corner_in_words(*first),
            self.view.coordinates.system.plane_kind()
        ));
        for (place, side) in parcel.sides.iter().enumerate() {
            let end = parcel
                .corners
                .get(place + 1)
                .map(|own| self.corner_in_words(*own));
            let end = end.unwrap_or("the point of beginning".to_owned());
            report.say(format!("thence {} to {end};", self.course_in_words(side)));
        }
        report.say(format!(
            "containing {}, more or less.",
            self.units.length.area(parcel.area.area)
        ));
        report.gap();
        report.say(format!(
            "{} The coordinates are {}.",
            self.basis_of_bearings(parcel),
            self.basis()
        ));
        let closure = self.closure_as_rounded(parcel);
        let (tone, verb) = if closure.passes() {
            (Tone::Plain, "close within")
        } else {
            (Tone::Alert, "MISS by")
        };
        let text = format!(
            "As they are rounded here, these figures {verb} {} in {}, or {}.",
            self.units.len(closure.horizontal()),
            self.legal_length(closure.perimeter),
            ratio_of(closure.perimeter, closure.horizontal())
        );
        report.linked(text, tone, None);
        report
    }
}
