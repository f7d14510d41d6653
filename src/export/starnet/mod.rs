//! Observations as a STAR*NET 3D data file: a direction set for each orientation group, and vectors
//! with their covariances.
//!
//! What STAR*NET keeps in its project options, or has no notion of, goes in comments that only our
//! own reader takes up: see `import::starnet_comments`.

mod names;
mod sets;

use super::network::{Network, NetworkPoint};
use super::{Export, Written};
use crate::book::{PointId, Settings};
use crate::gsdm::Polar;
use crate::observe::{LinkObservation, Zenith};
use crate::reduce::CoordinateError;
use crate::units::{Length, LengthUnit, fixed, printable, trimmed};
use names::Names;
use std::io::Write;

struct DataFile<'a> {
    export: &'a Export<'a>,
    network: &'a Network<'a>,
    names: Names,
    lines: Vec<String>,
    /// As the comments so far have them.
    settings: Settings,
    cautions: Vec<String>,
}

impl DataFile<'_> {
    /// Names joined by `same` are one station.
    fn name(&self, point: PointId) -> String {
        self.names.of(
            &self.export.reporter.job.book,
            self.network.principal(point),
        )
    }

    fn length(&self, length: Length) -> String {
        fixed(length.in_unit(self.export.reporter.units.length), 4)
    }

    /// The standard error of a length.
    fn sigma(&self, sigma: Length) -> String {
        if sigma.metres() < 1e-6 {
            return "!".to_owned();
        }
        trimmed(sigma.in_unit(self.export.reporter.units.length), 7)
    }

    fn description(&self, point: PointId) -> String {
        match self.export.reporter.description(point) {
            text if text.is_empty() => text,
            text => format!(" '{}", printable(&text)),
        }
    }

    fn add_options(&mut self) {
        let units = self.export.reporter.units;
        let settings = self.export.reporter.job.book.settings();
        // STAR*NET's coefficient is the one in k·D/R, and so half of ours.
        let options = format!(
            "Set in the project options: refraction {}, centring {} (instrument) and {} (target), \
             heights {} and {}",
            settings.refraction / 2.0,
            units.named(settings.sig_centre),
            units.named(settings.sig_target),
            units.named(settings.sig_hi),
            units.named(settings.sig_hr)
        );
        for comment in self.export.preamble().into_iter().chain([options]) {
            self.lines.push(format!("# {comment}"));
        }
        let unit = match units.length {
            LengthUnit::Metre => "METERS",
            LengthUnit::Foot => "FEETINT",
            LengthUnit::UsFoot => "FEETUS",
        };
        let options = [
            ".3D",
            &format!(".UNITS {unit} DMS"),
            ".ORDER NE ATFROMTO",
            ".DELTA OFF",
            ".SEPARATOR ~",
            ".LONGITUDE NEGATIVE",
            ".GPS WEIGHT COVARIANCE",
        ];
        self.lines.extend(options.map(str::to_owned));
    }

    /// Control is held or weighted. Any other point's position is only a starting value.
    fn add_point(&mut self, point: &NetworkPoint) -> Result<(), CoordinateError> {
        let system = &self.export.reporter.view.coordinates.system;
        let name = self.name(point.id);
        let control = point.control.first();
        let xyz = control.map_or(point.xyz, |control| control.xyz);
        let (at, frame) = system.ellipsoid.locate(xyz);
        let mut line = if system.placed && system.grid.is_none() {
            format!(
                "PH {name} {} {} {}",
                at.lat.dashed(6),
                at.lon.dashed(6),
                self.length(at.h)
            )
        } else {
            let plane = system.plane(xyz, at)?;
            let figures = [plane.n, plane.e, system.elevation(at)?];
            format!(
                "C {name} {}",
                figures.map(|figure| self.length(figure)).join(" ")
            )
        };
        if let Some(control) = control {
            let [east, north, up] = frame
                .cov_to_enu(control.cov)
                .sigmas()
                .map(|sigma| self.sigma(sigma));
            line += &format!(" {north} {east} {up}");
        }
        if point.control.len() > 1 {
            self.cautions.push(format!(
                "{name} is control under several names, and only one is written"
            ));
        }
        self.lines.push(line + &self.description(point.id));
        Ok(())
    }

    /// A leg or vector as ΔX/ΔY/ΔZ. An unplaced book has no such thing, so its leg becomes a shot
    /// on a held azimuth.
    fn add_link(&mut self, observation: &LinkObservation<'_>) {
        let LinkObservation { entry, link } = *observation;
        let job = self.export.reporter.job;
        let system = &job.survey.coordinates.system;
        let start = self.network.position(link.from);
        let Some(start) = start.filter(|_| !job.survey.is_untied(&job.book, entry)) else {
            self.cautions.push(format!(
                "entry {entry} is left out, for it has no position to start from"
            ));
            return;
        };
        let span = observation.weighted_span(&system.ellipsoid, start);
        let from = self.name(link.from);
        let to = self.name(link.to);
        if system.placed {
            let [xx, xy, xz, yy, yz, zz] = span.cov.upper();
            let deltas = span.difference.to_array().map(|delta| fixed(delta, 5));
            self.lines.extend([
                "G0 'vector".to_owned(),
                format!("G1 {from}~{to} {}", deltas.join(" ")),
                format!("G2 {xx:.9E} {yy:.9E} {zz:.9E}"),
                format!("G3 {xy:.9E} {xz:.9E} {yz:.9E}"),
            ]);
            return;
        }
        let local = system.ellipsoid.frame(start).to_enu(span.difference);
        let line = Polar::from_enu(local);
        let zenith = Zenith::seen_along(line.zenith, local.horizontal(), self.settings.refraction);
        let slope = self.length(line.slope);
        self.lines.extend([
            format!("B {from}~{to} {} !", line.azimuth.dashed(3)),
            format!("DB {from}"),
            format!("DM {to} 0-00-00 {slope} {}", zenith.dashed(3)),
            "DE".to_owned(),
        ]);
    }
}

pub(super) fn write(export: &Export<'_>, out: &mut dyn Write) -> Written {
    let network = &Network::of(export)?;
    let names = Names::new(&export.reporter.job.book);
    let mut file = DataFile {
        export,
        network,
        cautions: Vec::from_iter(names.caution()),
        names,
        lines: Vec::new(),
        settings: Settings::default(),
    };
    file.add_options();
    for point in &network.points {
        file.add_point(point)?;
    }
    file.add_setups();
    for link in &network.links {
        file.add_link(link);
    }
    file.cautions.extend(network.lost_correlations());
    if network.has_deflections() {
        let caution = "the readings are to the plumb line, and STAR*NET is not given the \
                       deflection of the vertical; set it there";
        file.cautions.push(caution.to_owned());
    }
    for line in &file.lines {
        writeln!(out, "{line}")?;
    }
    Ok(file.cautions)
}
