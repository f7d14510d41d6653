//! The inverse, area, volume, stakeout and ALTA/NSPS reports.

use super::{Listing, Report, Reporter, Table, Tone};
use crate::reduce::{Aim, Area, Course, Precision, QueryError, Volume};
use crate::units::{Angle, Length, LengthUnit, fixed};

impl Reporter<'_> {
    pub fn inverse(&self, course: &Course) -> Result<Report, QueryError> {
        let units = self.units;
        let system = &self.view.coordinates.system;
        let local = &course.local;
        let from = self.view.name(course.from.id);
        let to = self.view.name(course.to.id);
        let kind = system.plane_kind();
        let mut report = self.framed(format!("Inverse from {from} to {to}"));
        let spread = |sigma: Length| format!("±{}", units.len(sigma));
        let seconds = |sigma: Angle| format!("±{}\"", fixed(sigma.seconds(), 1));
        let mut table = Table::new(["", ">", ">Local", ">Network"]);
        let mut row = |name: &str, value: String, sigmas: &[String]| {
            table.row(
                [name.to_owned(), value]
                    .into_iter()
                    .chain(sigmas.iter().cloned()),
            )
        };
        row(
            "Ground distance",
            units.len(local.hd),
            &[local, &course.network].map(|line| spread(line.sigma_hd)),
        );
        if system.grid.is_some() {
            row("Grid distance", units.len(course.plane_distance), &[]);
        }
        if system.placed {
            row(
                "Ellipsoid distance",
                units.len(course.ellipsoid_distance),
                &[],
            );
        }
        row(
            "Slope distance, mark to mark",
            units.len(local.line.slope),
            &[],
        );
        row(
            if system.placed {
                "True azimuth"
            } else {
                "Azimuth (site north)"
            },
            units.dir(local.line.azimuth),
            &[local, &course.network].map(|line| seconds(line.sigma_azimuth)),
        );
        row("  as a bearing", local.line.azimuth.bearing(), &[]);
        if system.placed {
            row(
                &format!("{}{} azimuth", kind[..1].to_uppercase(), &kind[1..]),
                units.dir(course.plane_azimuth),
                &[],
            );
        }
        row(
            &format!("Back azimuth, at {to}"),
            units.dir(local.back_azimuth),
            &[],
        );
        row("Zenith, mark to mark", units.dir(local.line.zenith), &[]);
        row(
            "Elevation difference",
            units.signed(course.delev),
            &[spread(course.sigma_delev)],
        );
        row(
            "Curvature and refraction (c&r)",
            units.len(local.curvature_and_refraction()),
            &[],
        );
        row(
            "Δu + c&r (approximate)",
            units.signed(local.denu.u() + local.curvature_and_refraction()),
            &[],
        );
        row("Relative precision at 95%", units.len(course.rpp95()), &[]);
        let local_parts = ["Δe", "Δn", "Δu"]
            .into_iter()
            .zip(local.denu.lengths())
            .zip(
                local
                    .cov_enu
                    .sigmas()
                    .into_iter()
                    .zip(course.network.cov_enu.sigmas()),
            );
        let global_parts = ["ΔX", "ΔY", "ΔZ"]
            .into_iter()
            .zip(local.dxyz.lengths())
            .zip(
                local
                    .cov_xyz
                    .sigmas()
                    .into_iter()
                    .zip(course.network.cov_xyz.sigmas()),
            );
        for ((name, value), sigmas) in local_parts.chain(global_parts.filter(|_| system.placed)) {
            row(
                name,
                units.signed(value),
                &[spread(sigmas.0), spread(sigmas.1)],
            );
        }
        report.table(table);
        let listings = [
            (Listing::Plane, true),
            (Listing::Geodetic, system.placed),
            (Listing::Geocentric, system.placed),
            (Listing::Factors, system.grid.is_some()),
        ];
        for (listing, _) in listings.into_iter().filter(|(_, applies)| *applies) {
            report.gap();
            report.table(self.point_table(listing, |point| {
                [course.from.id, course.to.id].contains(&point)
            })?);
        }
        Ok(report)
    }

    /// A quantity in metres to some power, in the book's unit and in the larger unit that surveyors
    /// quote it in.
    fn measure(&self, value: f64, sigma: f64, power: i32) -> String {
        let unit = self.units.length;
        let mark = if power == 2 { '²' } else { '³' };
        let [value, sigma] = [value, sigma].map(|figure| figure / unit.metres().powi(power));
        let larger = match (unit, power) {
            (LengthUnit::Metre, 2) => Some((1e4, 4, "hectares")),
            (LengthUnit::Metre, _) => None,
            (_, 2) => Some((43_560.0, 4, "acres")),
            _ => Some((27.0, 1, "cubic yards")),
        };
        let larger = larger
            .map(|(size, decimals, name)| {
                format!(
                    ", or {} ±{} {name}",
                    fixed(value / size, decimals),
                    fixed(sigma / size, decimals)
                )
            })
            .unwrap_or_default();
        format!(
            "{} ±{} {}{mark}{larger}",
            fixed(value, 2),
            fixed(sigma, 2),
            unit.name()
        )
    }

    pub fn area(&self, corners: &[String], area: &Area) -> Result<Report, QueryError> {
        let mut report = self.framed("Area");
        report.say(format!(
            "Area       {}",
            self.measure(area.area, area.sigma_area, 2)
        ));
        report.say(format!("Perimeter  {}", self.units.named(area.perimeter)));
        report.say(format!(
            "Both are at ground, in the tangent plane of {}.",
            corners.first().map_or("", String::as_str)
        ));
        let mut table = Table::new(["From", "To", ">True bearing", ">Ground distance"]);
        for (from, to) in corners
            .iter()
            .zip(corners.iter().cycle().skip(1))
            .filter(|(from, to)| from != to)
        {
            let line = self.view.course(from, to)?.local;
            table.row([
                from.clone(),
                to.clone(),
                line.line.azimuth.bearing(),
                self.units.len(line.hd),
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
            self.measure(volume.volume, volume.sigma_volume, 3)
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

    pub fn alta(&self, sides: &[Precision]) -> Report {
        let mut report = self.framed("ALTA/NSPS relative positional precision");
        let units = self.units;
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
            let names = [side.course.from.id, side.course.to.id]
                .map(|point| self.view.name(point).to_owned());
            table.linked(
                names
                    .into_iter()
                    .chain(
                        [side.course.local.hd, side.course.rpp95(), side.allowed]
                            .map(|length| units.len(length)),
                    )
                    .chain([word.to_owned()]),
                tone,
                None,
            );
        }
        report.table(table);
        report.gap();
        report.say(
            "Allowed is 2 cm + 50 ppm between adjacent corners. The standard asks for a \
             least-squares adjustment.",
        );
        if let Some(doubt) = self.doubt() {
            report.linked(
                format!("DO NOT CERTIFY these figures yet: {doubt}"),
                Tone::Alert,
                None,
            );
        }
        let unchecked: Vec<&str> = sides
            .iter()
            .filter(|side| !side.checked)
            .map(|side| self.view.name(side.course.from.id))
            .collect();
        if !unchecked.is_empty() {
            report.linked(
                format!(
                    "NO INDEPENDENT CHECK, so a blunder would not show: {}",
                    unchecked.join(", ")
                ),
                Tone::Alert,
                None,
            );
        }
        report
    }

    pub fn stakeout(&self, station: &str, target: &str, aim: &Aim) -> Report {
        let mut report = Report::new(format!("Stakeout of {target} from {station}"));
        report.say(format!(
            "Turn the circle to  {}",
            self.units.dir(aim.circle)
        ));
        report.say(format!("Ground distance     {}", self.units.named(aim.hd)));
        report
    }
}
