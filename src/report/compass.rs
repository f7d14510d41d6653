//! The classic traverse sheet: angles, courses, corrections, and coordinates before and after.

use super::{Report, Reporter, Table, Tone, ratio_of};
use crate::adjust::{ClosedCourse, ClosedTraverse};
use crate::gsdm::{Ecef, Enu};
use crate::units::{Angle, Length, count};
use serde_json::{Value, json};

/// North, east and elevation, where a point has them.
#[derive(serde::Serialize)]
struct Figures {
    n: Option<Length>,
    e: Option<Length>,
    elev: Option<Length>,
}

impl Reporter<'_> {
    /// The figures that a course's end would have at `xyz`.
    fn figures_at(&self, course: &ClosedCourse, xyz: Ecef) -> Figures {
        let has_height = self
            .view
            .coordinates
            .fix(course.to)
            .is_some_and(|fix| fix.height.is_known());
        let system = &self.view.coordinates.system;
        let at = system.ellipsoid.geodetic(xyz);
        let plane = system.plane(xyz, at).ok();
        Figures {
            n: plane.map(|plane| plane.n),
            e: plane.map(|plane| plane.e),
            elev: system.elevation(at).ok().filter(|_| has_height),
        }
    }

    fn rise_cell(&self, traverse: &ClosedTraverse, line: Enu) -> String {
        if traverse.parts.height {
            self.units.signed(line.u())
        } else {
            String::new()
        }
    }

    fn angle_table(&self, traverse: &ClosedTraverse) -> Table {
        let titles = ["At", "From", "To", ">Observed", ">Correction", ">Balanced"];
        let mut table = Table::new(titles);
        for angle in &traverse.angles {
            let balanced = (angle.observed + angle.correction).on_circle();
            table.row([
                self.view.name(angle.station).to_owned(),
                self.view.name(angle.backsight).to_owned(),
                self.view.name(angle.foresight).to_owned(),
                self.units.dir(angle.observed),
                angle.correction.signed_seconds(),
                self.units.dir(balanced),
            ]);
        }
        table
    }

    fn course_table(&self, traverse: &ClosedTraverse) -> Table {
        let units = self.units;
        let azimuth = &format!(">{}", self.direction_title(self.directions));
        let mut table = Table::new([
            "From",
            "To",
            azimuth,
            ">Distance",
            ">Latitude",
            ">Departure",
            ">Rise",
        ]);
        for course in &traverse.courses {
            table.row([
                self.view.name(course.from).to_owned(),
                self.view.name(course.to).to_owned(),
                self.direction(course.line.azimuth()),
                units.len(course.line.horizontal()),
                units.signed(course.line.n()),
                units.signed(course.line.e()),
                self.rise_cell(traverse, course.line),
            ]);
        }
        table
    }

    fn correction_table(&self, traverse: &ClosedTraverse) -> Table {
        let units = self.units;
        let titles = [
            "From",
            "To",
            ">Latitude",
            ">Departure",
            ">Rise",
            &format!(">Final {}", self.directions.noun()),
            ">Final distance",
        ];
        let mut table = Table::new(titles);
        for course in &traverse.courses {
            let closed = course.closed();
            table.row([
                self.view.name(course.from).to_owned(),
                self.view.name(course.to).to_owned(),
                units.signed(course.correction.n()),
                units.signed(course.correction.e()),
                self.rise_cell(traverse, course.correction),
                self.direction(closed.azimuth()),
                units.len(closed.horizontal()),
            ]);
        }
        table
    }

    fn coordinate_table(&self, traverse: &ClosedTraverse) -> Table {
        let titles = [
            "Point",
            ">N before",
            ">E before",
            ">Elev before",
            ">N after",
            ">E after",
            ">Elev after",
        ];
        let mut table = Table::new(titles);
        for course in &traverse.courses {
            let before = self.figures_at(course, course.before);
            let after = self.figures_at(course, course.after);
            table.row([
                self.view.name(course.to).to_owned(),
                self.length_cell(before.n),
                self.length_cell(before.e),
                self.length_cell(before.elev),
                self.length_cell(after.n),
                self.length_cell(after.e),
                self.length_cell(after.elev),
            ]);
        }
        table
    }

    pub(super) fn traverse_sheet(&self, traverse: &ClosedTraverse, report: &mut Report) {
        report.heading(format!(
            "{} to {}: {}, {} at ground",
            self.view.name(traverse.from),
            self.view.name(traverse.to),
            count(traverse.courses.len(), "leg"),
            self.units.named(traverse.length)
        ));
        if traverse.fails {
            let text = "It FAILS its closure standard, so this may be spreading a blunder";
            report.linked(text, Tone::Alert, None);
        }
        report.gap();
        if let Some(each) = traverse.per_angle() {
            let angles = traverse.angles.len();
            let miss = -each * angles as f64;
            let among = count(angles, "angle");
            report.say(format!(
                "Angles, clockwise: {} shared among {among}",
                miss.signed_seconds()
            ));
            report.table(self.angle_table(traverse));
            report.gap();
            report.say(format!(
                "Courses, on the balanced {}",
                self.directions.name()
            ));
        } else {
            report.say("Courses. There is no closing angle, so the angles are not balanced");
        }
        report.table(self.course_table(traverse));
        report.say(format!(
            "Misclosure {}, {}",
            self.components(traverse.parts.keep(traverse.misclosure.lengths())),
            ratio_of(traverse.length, traverse.misclosure.horizontal())
        ));
        report.gap();
        report.say("Corrections, in proportion to distance");
        report.table(self.correction_table(traverse));
        report.gap();
        report.say("Coordinates");
        report.table(self.coordinate_table(traverse));
    }

    pub(super) fn traverse_json(&self, traverse: &ClosedTraverse) -> Value {
        let name = |point| self.view.name(point);

        let angles = traverse.angles.iter().map(|angle| {
            json!({
                "station": name(angle.station),
                "from": name(angle.backsight),
                "id": name(angle.foresight),
                "angle": angle.observed,
                "correction_sec": angle.correction.seconds(),
            })
        });
        let course = |course: &ClosedCourse| {
            json!({
                "from": name(course.from),
                "id": name(course.to),
                "azimuth": course.line.azimuth(),
                "hd": course.line.horizontal(),
                "denu": traverse.parts.keep(course.line.lengths()),
                "correction_enu": traverse.parts.keep(course.correction.lengths()),
                "before": self.figures_at(course, course.before),
                "after": self.figures_at(course, course.after),
            })
        };
        json!({
            "from": name(traverse.from),
            "id": name(traverse.to),
            "legs": traverse.courses.len(),
            "length": traverse.length,
            "per_angle_sec": traverse.per_angle().map(Angle::seconds),
            "misclosure_enu": traverse.parts.keep(traverse.misclosure.lengths()),
            "angles": angles.collect::<Vec<_>>(),
            "courses": traverse.courses.iter().map(course).collect::<Vec<_>>(),
        })
    }
}
