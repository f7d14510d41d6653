//! The inverse, area, volume, stakeout and ALTA/NSPS reports.

use super::{Listing, Report, Reporter, Table, Tone};
use crate::reduce::{Aim, Area, Course, HeightDifference, Precision, QueryError, Volume};
use crate::units::{Angle, Directions, Length, LengthUnit, capitalized, fixed};
use itertools::{Itertools, izip};

/// Whether a quantity is in square or in cubic units.
#[derive(Clone, Copy)]
enum Dimension {
    Area,
    Volume,
}

/// A unit that surveyors quote large quantities in.
struct LargerUnit {
    name: &'static str,
    /// In the square or cube of the length unit.
    size: f64,
    decimals: usize,
}

impl Dimension {
    fn larger_unit(self, unit: LengthUnit) -> Option<LargerUnit> {
        match (self, unit) {
            (Self::Area, _) => {
                let (square_metres, name) = unit.land_unit();
                Some(LargerUnit {
                    name,
                    size: square_metres / unit.metres().powi(2),
                    decimals: 4,
                })
            }
            (Self::Volume, LengthUnit::Metre) => None,
            (Self::Volume, _) => Some(LargerUnit {
                name: "cubic yards",
                size: 27.0,
                decimals: 1,
            }),
        }
    }
}

impl Reporter<'_> {
    fn plus_or_minus(&self, sigma: Length) -> String {
        format!("±{}", self.units.len(sigma))
    }

    fn distance_rows(&self, course: &Course, table: &mut Table) {
        let units = self.units;
        let system = &self.view.coordinates.system;
        let local = &course.local;
        table.row([
            "Ground distance".to_owned(),
            units.len(local.hd),
            self.plus_or_minus(local.sigma_hd),
            self.plus_or_minus(course.network.sigma_hd),
        ]);
        let mut row = |name: &str, length| table.row([name.to_owned(), units.len(length)]);
        if system.grid.is_some() {
            row("Grid distance", course.plane_distance);
        }
        if system.placed {
            row("Ellipsoid distance", course.ellipsoid_distance);
        }
        if let Some(in_space) = course.in_space() {
            row("Slope distance, mark to mark", in_space.line.slope);
        }
    }

    fn angle_rows(&self, course: &Course, table: &mut Table) {
        let units = self.units;
        let system = &self.view.coordinates.system;
        let local = &course.local;
        let seconds = |sigma: Angle| format!("±{}\"", fixed(sigma.seconds(), 1));
        let azimuth = local.line.azimuth;
        table.row([
            self.direction_title(self.directions),
            self.direction(azimuth),
            seconds(local.sigma_azimuth),
            seconds(course.network.sigma_azimuth),
        ]);
        table.row(match self.directions {
            Directions::Azimuths => ["  as a bearing".to_owned(), azimuth.bearing()],
            Directions::Bearings => ["  as an azimuth".to_owned(), units.dir(azimuth)],
        });
        let noun = self.directions.noun();
        if system.placed {
            let plane = capitalized(system.plane_kind());
            table.row([
                format!("{plane} {noun}"),
                self.direction(course.plane_azimuth),
            ]);
        }
        let to = self.view.name(course.to.id);
        table.row([
            format!("Back {noun}, at {to}"),
            self.direction(local.back_azimuth),
        ]);
        if let Some(in_space) = course.in_space() {
            table.row([
                "Zenith, mark to mark".to_owned(),
                units.dir(in_space.line.zenith),
            ]);
        }
    }

    fn height_rows(&self, course: &Course, table: &mut Table) {
        let units = self.units;
        let Some((delev, sigma)) = course.delev.zip(course.sigma_delev) else {
            return table.row(["Elevation difference".to_owned(), "not known".to_owned()]);
        };
        let curvature = course.local.curvature_and_refraction();
        let rise = course.local.denu.u() + curvature;
        table.row([
            "Elevation difference".to_owned(),
            units.signed(delev),
            self.plus_or_minus(sigma),
        ]);
        table.row([
            "Curvature and refraction (c&r)".to_owned(),
            units.len(curvature),
        ]);
        table.row(["Δu + c&r (approximate)".to_owned(), units.signed(rise)]);
    }

    fn component_rows(&self, course: &Course, table: &mut Table) {
        let Course { local, network, .. } = course;
        let mut components: Vec<_> = izip!(
            ["Δe", "Δn", "Δu"],
            local.denu.lengths(),
            local.cov_enu.sigmas(),
            network.cov_enu.sigmas(),
        )
        .collect();
        if course.in_space().is_none() {
            components.pop();
        } else if self.view.coordinates.system.placed {
            components.extend(izip!(
                ["ΔX", "ΔY", "ΔZ"],
                local.dxyz.lengths(),
                local.cov_xyz.sigmas(),
                network.cov_xyz.sigmas(),
            ));
        }
        for (name, value, local_sigma, network_sigma) in components {
            table.row([
                name.to_owned(),
                self.units.signed(value),
                self.plus_or_minus(local_sigma),
                self.plus_or_minus(network_sigma),
            ]);
        }
    }

    fn height_difference(&self, difference: &HeightDifference) -> Result<Report, QueryError> {
        let ends = [difference.from.id, difference.to.id];
        let [from, to] = ends.map(|end| self.view.name(end));
        let mut report = self.framed(format!("Inverse from {from} to {to}"));
        let delev = self.units.signed(difference.delev);
        report.say(format!(
            "Elevation difference  {delev} {}",
            self.plus_or_minus(difference.sigma_delev)
        ));
        report.say("There is no distance or azimuth, for one of them is known in height alone.");
        report.gap();
        report.table(self.point_table(Listing::Plane, |point| ends.contains(&point))?);
        Ok(report)
    }

    /// All that two points have between them.
    pub fn inverse(&self, from: &str, to: &str) -> Result<Report, QueryError> {
        match self.view.height_difference(from, to)? {
            Some(difference) => self.height_difference(&difference),
            None => self.course(&self.view.course(from, to)?),
        }
    }

    /// The courses through some points, one after another.
    pub fn chained_inverses(&self, points: &[String]) -> Result<Report, QueryError> {
        let units = self.units;
        let mut report = self.framed("Inverses");
        let direction = &format!(">{}", self.direction_title(self.directions));
        let mut table = Table::new(["From", "To", direction, ">Ground distance", ">Δelev"]);
        let mut total = Length::ZERO;
        for (from, to) in points.iter().tuple_windows() {
            let course = self.view.course(from, to)?;
            total = total + course.local.hd;
            table.row([
                from.clone(),
                to.clone(),
                self.direction(course.local.line.azimuth),
                units.len(course.local.hd),
                course
                    .delev
                    .map(|rise| units.signed(rise))
                    .unwrap_or_default(),
            ]);
        }
        table.row(["In all", "", "", &units.len(total)].map(str::to_owned));
        report.table(table);
        Ok(report)
    }

    fn course(&self, course: &Course) -> Result<Report, QueryError> {
        let system = &self.view.coordinates.system;
        let from = self.view.name(course.from.id);
        let to = self.view.name(course.to.id);
        let mut report = self.framed(format!("Inverse from {from} to {to}"));

        let mut table = Table::new(["", ">", ">Local", ">Network"]);
        self.distance_rows(course, &mut table);
        self.angle_rows(course, &mut table);
        self.height_rows(course, &mut table);
        let precision = self.units.len(course.rpp95());
        table.row(["Relative precision at 95%".to_owned(), precision]);
        self.component_rows(course, &mut table);
        report.table(table);

        let mut listings = vec![Listing::Plane];
        if system.placed {
            listings.extend([Listing::Geodetic, Listing::Geocentric]);
        }
        if system.grid.is_some() {
            listings.push(Listing::Factors);
        }
        let is_an_end = |point| point == course.from.id || point == course.to.id;
        for listing in listings {
            report.gap();
            report.table(self.point_table(listing, is_an_end)?);
        }
        Ok(report)
    }

    /// A quantity in square or cubic metres, in the book's unit and in the larger unit that
    /// surveyors quote it in.
    fn measure(&self, value: f64, sigma: f64, dimension: Dimension) -> String {
        let unit = self.units.length;
        let (power, mark) = match dimension {
            Dimension::Area => (2, '²'),
            Dimension::Volume => (3, '³'),
        };
        let value = value / unit.metres().powi(power);
        let sigma = sigma / unit.metres().powi(power);
        let mut text = format!(
            "{} ±{} {}{mark}",
            fixed(value, 2),
            fixed(sigma, 2),
            unit.name()
        );
        if let Some(larger) = dimension.larger_unit(unit) {
            let value = fixed(value / larger.size, larger.decimals);
            let sigma = fixed(sigma / larger.size, larger.decimals);
            text += &format!(", or {value} ±{sigma} {}", larger.name);
        }
        text
    }

    pub(super) fn say_area(&self, area: &Area, report: &mut Report) {
        let size = self.measure(area.area, area.sigma_area, Dimension::Area);
        report.say(format!("Area       {size}"));
        report.say(format!("Perimeter  {}", self.units.named(area.perimeter)));
    }

    pub fn area(&self, corners: &[String], area: &Area) -> Result<Report, QueryError> {
        let mut report = self.framed("Area");
        self.say_area(area, &mut report);
        report.say(format!(
            "Both are at ground, in the tangent plane of {}.",
            corners.first().map_or("", String::as_str)
        ));
        let bearing = &format!(">{}", self.direction_title(Directions::Bearings));
        let mut table = Table::new(["From", "To", bearing, ">Ground distance"]);
        for (from, to) in corners.iter().circular_tuple_windows() {
            if from == to {
                continue;
            }
            let side = self.view.course(from, to)?.local;
            table.row([
                from.clone(),
                to.clone(),
                side.line.azimuth.bearing(),
                self.units.len(side.hd),
            ]);
        }
        report.gap();
        report.table(table);
        Ok(report)
    }

    pub fn volume(&self, base: Length, volume: &Volume) -> Report {
        let mut report = self.framed("Volume");
        report.say(format!(
            "Net volume above elevation {}:  {}",
            self.units.len(base),
            self.measure(volume.volume, volume.sigma_volume, Dimension::Volume)
        ));
        report.say(format!(
            "Plan area at ground:  {} {}²",
            fixed(volume.plan_area / self.units.length.metres().powi(2), 2),
            self.units.length.name()
        ));
        report.say(
            "The surface is the points' Delaunay triangles, out to their convex hull. The sigma \
             is from the points' errors, and not from how well triangles fit the ground.",
        );
        report
    }

    /// The corners that no independent observation checks.
    pub(super) fn unchecked_corners(&self, sides: &[Precision]) -> Vec<&str> {
        sides
            .iter()
            .filter(|side| !side.checked)
            .map(|side| self.view.name(side.course.from.id))
            .collect()
    }

    fn precision_table(&self, sides: &[Precision]) -> Table {
        let mut table = Table::new([
            "From",
            "To",
            ">Ground distance",
            ">95% major",
            ">Allowed",
            "Result",
        ]);
        for side in sides {
            let (word, tone) = if side.passes() {
                ("PASS", Tone::Plain)
            } else {
                ("FAIL", Tone::Alert)
            };
            let cells = [
                self.view.name(side.course.from.id).to_owned(),
                self.view.name(side.course.to.id).to_owned(),
                self.units.len(side.course.local.hd),
                self.units.len(side.course.rpp95()),
                self.units.len(side.allowed),
                word.to_owned(),
            ];
            table.linked(cells, tone, None);
        }
        table
    }

    pub fn alta(&self, sides: &[Precision]) -> Report {
        let mut report = self.framed("ALTA/NSPS relative positional precision");
        report.table(self.precision_table(sides));
        report.gap();
        report.say(
            "Allowed is 2 cm + 50 ppm between adjacent corners. The standard asks for a \
             least-squares adjustment.",
        );
        if let Some(doubt) = self.doubts().open.first() {
            let text = format!("DO NOT CERTIFY these figures yet: {}", doubt.text);
            report.linked(text, Tone::Alert, None);
        }
        let unchecked = self.unchecked_corners(sides);
        if !unchecked.is_empty() {
            let corners = unchecked.join(", ");
            let text = format!("NO INDEPENDENT CHECK, so a blunder would not show: {corners}");
            report.linked(text, Tone::Alert, None);
        }
        report
    }

    pub fn stakeout(&self, station: &str, target: &str, aim: &Aim) -> Report {
        let mut report = Report::new(format!("Stakeout of {target} from {station}"));
        self.count_doubts(&mut report);
        report.say(format!(
            "Turn the circle to  {}",
            self.units.dir(aim.circle)
        ));
        report.say(format!("Ground distance     {}", self.units.named(aim.hd)));
        report
    }
}
