//! A parcel's sides, its curves and its area.

use crate::gsdm::Side;
use crate::reduce::{North, ParcelFigure, Parcels};
use crate::report::{Report, Reporter, Table};
use crate::units::{Length, LengthUnit, fixed};
use itertools::Itertools;

/// A parcel's sides as a plat lists them. The curves are numbered C1, C2, and the lines L1, L2,
/// whether or not all are listed.
pub struct Courses {
    pub tags: Vec<String>,
    pub curves: Table,
    pub lines: Table,
}

impl Reporter<'_> {
    /// The decimals of a length in a description or on a plat.
    pub(super) fn legal_decimals(&self) -> usize {
        if self.units.length == LengthUnit::Metre {
            3
        } else {
            2
        }
    }

    pub fn legal_length(&self, length: Length) -> String {
        fixed(length.in_unit(self.units.length), self.legal_decimals())
    }

    /// One sentence on the north that a parcel's bearings count from, and one on its distances.
    pub fn basis_of_bearings(&self, parcel: &ParcelFigure) -> String {
        let system = &self.view.coordinates.system;
        let north = match (&system.grid, self.north()) {
            (Some(grid), _) => format!("the grid north of {}", grid.name),
            (None, North::True) => format!("true north at {}", system.point_of_beginning()),
            (None, north) => north.describe().to_owned(),
        };
        let first = parcel
            .corners
            .first()
            .map_or("", |own| self.view.name(*own));
        format!(
            "Bearings are from {north}. Distances are horizontal, at the ground level of corner \
             {first}, in {}.",
            self.units.length.long_name()
        )
    }

    /// `is_listed` says which straight sides go into the table of lines.
    pub fn courses(&self, parcel: &ParcelFigure, is_listed: impl Fn(&Side) -> bool) -> Courses {
        let mut courses = Courses {
            tags: Vec::new(),
            curves: Table::new([
                "Curve",
                "From",
                "To",
                "Turn",
                ">Radius",
                ">Delta",
                ">Arc",
                ">Chord bearing",
                ">Chord",
            ]),
            lines: Table::new(["Line", "From", "To", ">Bearing", ">Distance"]),
        };
        let [mut curves, mut lines] = [1.., 1..];
        for (side, (from, to)) in parcel
            .sides
            .iter()
            .zip(parcel.corners.iter().circular_tuple_windows())
        {
            let (tag, table) = match side.bend {
                Some(_) => (
                    format!("C{}", curves.next().unwrap_or(0)),
                    &mut courses.curves,
                ),
                None => (
                    format!("L{}", lines.next().unwrap_or(0)),
                    &mut courses.lines,
                ),
            };
            if side.bend.is_none() && !is_listed(side) {
                courses.tags.push(String::new());
                continue;
            }
            let mut cells = vec![
                tag.clone(),
                self.view.name(*from).to_owned(),
                self.view.name(*to).to_owned(),
            ];
            if let Some(bend) = side.bend {
                cells.extend([
                    bend.turn.name().to_owned(),
                    self.legal_length(bend.curve.radius),
                    bend.curve.delta.dms(0),
                    self.legal_length(bend.curve.arc()),
                ]);
            }
            cells.extend([side.azimuth().bearing(), self.legal_length(side.chord())]);
            table.row(cells);
            courses.tags.push(tag);
        }
        courses
    }

    pub fn parcel(&self, parcel: &ParcelFigure) -> Report {
        let mut report = self.framed(format!("Parcel {}", parcel.name));
        self.say_area(&parcel.area, &mut report);
        report.say(self.basis_of_bearings(parcel));
        let Courses { lines, curves, .. } = self.courses(parcel, |_| true);
        for table in [lines, curves].into_iter().filter(|own| !own.is_empty()) {
            report.gap();
            report.table(table);
        }
        report
    }

    /// The book's parcels that can be drawn.
    pub fn parcels(&self) -> Vec<ParcelFigure> {
        Parcels::of(self.view.book).figures(self.view)
    }
}
