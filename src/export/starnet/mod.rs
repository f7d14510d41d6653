//! Observations as a STAR*NET data file: a direction set for each orientation group, and vectors
//! with their covariances.
//!
//! What STAR*NET keeps in its project options, or has no notion of, goes in comments that only our
//! own reader takes up: see `import::starnet_comments`.

mod names;
mod plan;
mod sets;

use super::network::{Network, NetworkPoint};
use super::{Export, Written};
use crate::book::{Parts, PointId, Settings};
use crate::gsdm::Polar;
use crate::observe::{LinkObservation, Zenith};
use crate::reduce::CoordinateError;
use crate::units::{Length, LengthUnit, fixed, printable, trimmed};
use names::Names;
use std::io::Write;

/// How STAR*NET is to read a data line.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Flat,
    /// Slope distances and zeniths.
    Slope,
    /// Level distances and elevation differences.
    Delta,
}

struct DataFile<'a> {
    export: &'a Export<'a>,
    network: &'a Network<'a>,
    names: Names,
    lines: Vec<String>,
    /// As the options so far have them.
    is_flat: bool,
    is_delta: bool,
    /// As the comments so far have them.
    settings: Settings,
    cautions: Vec<String>,
}

impl DataFile<'_> {
    /// Writes whatever options it takes for the next lines to be read in this form.
    fn switch_to(&mut self, form: Form) {
        let is_flat = form == Form::Flat;
        if std::mem::replace(&mut self.is_flat, is_flat) != is_flat {
            self.lines
                .push(if is_flat { ".2D" } else { ".3D" }.to_owned());
        }
        let is_delta = form == Form::Delta;
        if !is_flat && std::mem::replace(&mut self.is_delta, is_delta) != is_delta {
            self.lines
                .push(if is_delta { ".DELTA ON" } else { ".DELTA OFF" }.to_owned());
        }
    }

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
            if self.is_flat { ".2D" } else { ".3D" },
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
        let at = system.ellipsoid.geodetic(xyz);
        let has_height =
            point.height.is_known() || control.is_some_and(|control| control.parts.height);
        if has_height == self.is_flat {
            self.switch_to(if has_height { Form::Slope } else { Form::Flat });
        }
        let (mut line, height) = if system.placed && system.grid.is_none() {
            let code = if has_height { "PH" } else { "P" };
            (
                format!("{code} {name} {} {}", at.lat.dashed(6), at.lon.dashed(6)),
                at.h,
            )
        } else {
            let plane = system.plane(xyz, at)?;
            (
                format!("C {name} {} {}", self.length(plane.n), self.length(plane.e)),
                system.elevation(at)?,
            )
        };
        if has_height {
            line += &format!(" {}", self.length(height));
        }
        if let Some(control) = control {
            let sigmas = control.parts.keep(control.cov.sigmas());
            let [east, north, up] =
                sigmas.map(|sigma| sigma.map_or("*".to_owned(), |sigma| self.sigma(sigma)));
            for sigma in (Parts {
                plan: true,
                height: has_height,
            })
            .keep([north, east, up])
            .into_iter()
            .flatten()
            {
                line += &format!(" {sigma}");
            }
        }
        if point.control.len() > 1 {
            self.cautions.push(format!(
                "{name} has several fixes, or is control under several names, and only one is \
                 written"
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
        self.switch_to(Form::Slope);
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
    let has_heights = network.points.iter().any(|point| point.height.is_known())
        || network
            .setups
            .iter()
            .any(|setup| setup.occupation.setup.hi.is_some())
        || !network.links.is_empty()
        || !network.heights.is_empty()
        || !network.rises.is_empty();
    let mut file = DataFile {
        is_flat: !has_heights,
        is_delta: false,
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
    file.add_heights();
    file.add_setups();
    for plan in &network.plans {
        file.add_plan(plan);
    }
    for link in &network.links {
        file.add_link(link);
    }
    file.add_rises();
    file.cautions.extend(network.lost_correlations());
    file.cautions.extend(network.lost_backsights());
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
