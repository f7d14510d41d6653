//! Observations as a STAR*NET 3D data file: a direction set for each round, and vectors with their
//! covariances.

use super::{Export, Written};
use crate::adjust::weighted_span;
use crate::book::{Circle, Link, PointId, Record};
use crate::gsdm::{Polar, refraction};
use crate::reduce::{Occupation, Point};
use crate::units::{Angle, Length, LengthUnit, fixed, printable};
use rustc_hash::{FxHashMap, FxHashSet};
use std::io::Write;

struct Writer<'a> {
    export: &'a Export<'a>,
    /// The names that had to be changed to be one word.
    renamed: FxHashMap<PointId, String>,
}

impl Writer<'_> {
    /// Names joined by `same` are one station.
    fn name(&self, point: PointId) -> &str {
        let job = self.export.reporter.job;
        let point = job.survey.principal(&job.book, point);
        self.renamed
            .get(&point)
            .map_or(job.book.name(point), String::as_str)
    }

    fn length(&self, length: Length) -> String {
        fixed(length.in_unit(self.export.reporter.units.length), 4)
    }

    fn described(&self, point: PointId) -> String {
        Some(self.export.reporter.description(point))
            .filter(|text| !text.is_empty())
            .map(|text| format!(" '{}", printable(&text)))
            .unwrap_or_default()
    }

    /// Control is held or weighted. Any other point's position is only a starting value.
    fn position(&self, point: &Point) -> String {
        let reporter = &self.export.reporter;
        let system = &self.export.reporter.view.coordinates.system;
        let reduced = &reporter.job.survey.coordinates;
        let control = reduced
            .fix(point.id)
            .filter(|fix| fix.from.is_none())
            .and_then(|fix| reduced.derive(point.id, fix).ok());
        let [e, n, u] = control.map_or(Default::default(), |control| {
            control.cov_enu.sigmas().map(|sigma| {
                if sigma.metres() < 5e-5 {
                    " !".to_owned()
                } else {
                    format!(" {}", self.length(sigma))
                }
            })
        });
        let name = self.name(point.id);
        let point = control.unwrap_or(*point);
        let position = match system.placed && system.grid.is_none() {
            true => {
                format!(
                    "PH {name} {} {} {}",
                    point.at.lat.dashed(6),
                    point.at.lon.dashed(6),
                    self.length(point.at.h)
                )
            }
            false => format!(
                "C {name} {}",
                [point.plane.n, point.plane.e, point.elev]
                    .map(|length| self.length(length))
                    .join(" ")
            ),
        };
        format!("{position}{n}{e}{u}{}", self.described(point.id))
    }

    /// A held azimuth, on the grid if there is one, where the book states one for a setup.
    fn azimuth(&self, occupation: &Occupation) -> Option<String> {
        let job = self.export.reporter.job;
        let station = occupation.station.as_ref()?;
        let by_circle = occupation.setup.circle == Circle::Azimuth && station.backsights.is_empty();
        let sight = occupation
            .sights
            .get(*station.stated.first().or(by_circle.then_some(&0))?)?;
        let system = &self.export.reporter.view.coordinates.system;
        let mark = job.survey.coordinates.fix(occupation.setup.station)?.xyz;
        let (at, frame) = system.ellipsoid.locate(mark);
        let line = Polar {
            azimuth: occupation.mean(&job.book, sight)?.ha + station.orientation,
            zenith: Angle::RIGHT,
            slope: Length::from_metres(1.0),
        };
        let convergence = system
            .grid
            .as_ref()
            .and_then(|grid| grid.factors(at))
            .map(|found| found.convergence)
            .unwrap_or_default();
        let azimuth = (frame.to_enu(station.frame.to_ecef(line.to_enu())).azimuth() - convergence)
            .on_circle();
        Some(format!(
            "B {}~{} {} !",
            self.name(occupation.setup.station),
            self.name(sight.target),
            azimuth.dashed(3)
        ))
    }

    fn setup(&self, occupation: &Occupation, continues: bool, lines: &mut Vec<String>) {
        let book = &self.export.reporter.job.book;
        let station = self.name(occupation.setup.station);
        let mut sights: Vec<_> = occupation
            .sights
            .iter()
            .filter(|sight| self.name(sight.target) != station)
            .collect();
        sights.sort_by_key(|sight| !sight.backsight);
        let mut zeniths = Vec::new();
        lines.extend(self.azimuth(occupation));
        for round in 0..occupation.rounds.len() {
            match lines
                .iter()
                .rposition(|line| line == "DE")
                .filter(|_| continues && round == 0)
            {
                Some(end) => zeniths.extend(lines.drain(end..).skip(1)),
                None => lines.push(format!("DB {station}")),
            }
            for (_, pointing, ha) in sights
                .iter()
                .flat_map(|sight| occupation.in_round(book, sight, round))
            {
                let reading = pointing.face_one();
                let name = self.name(pointing.target);
                let sigma = |index: usize, text: String| {
                    if pointing.free()[index] {
                        "*".to_owned()
                    } else {
                        text
                    }
                };
                let [sig_ha, sig_za] = [0, 1].map(|index| {
                    sigma(
                        index,
                        fixed(Angle::from_variance(pointing.variances[index]).seconds(), 2),
                    )
                });
                let heights = format!(
                    "{}/{}",
                    self.length(occupation.setup.hi),
                    self.length(pointing.hr.unwrap_or_default())
                );
                if let Some((za, sd)) = reading.za.zip(reading.sd) {
                    let sig_sd =
                        sigma(2, self.length(Length::from_variance(pointing.variances[2])));
                    lines.push(format!(
                        "DM {name} {} {} {} {sig_ha} {sig_sd} {sig_za} {heights}{}",
                        ha.dashed(3),
                        self.length(sd),
                        za.dashed(3),
                        self.described(pointing.target)
                    ));
                } else {
                    lines.push(format!("DN {name} {} {sig_ha}", ha.dashed(3)));
                    zeniths.extend(reading.za.map(|za| {
                        format!("V {station}~{name} {} {sig_za} {heights}", za.dashed(3))
                    }));
                }
            }
            lines.push("DE".to_owned());
        }
        lines.extend(zeniths);
    }

    /// A leg or vector as ΔX/ΔY/ΔZ. An unplaced book has no such thing, so its leg becomes a shot
    /// on a held azimuth.
    fn link(&self, link: &Link, k: f64) -> Option<Vec<String>> {
        let coordinates = self.export.reporter.view.coordinates;
        let ellipsoid = coordinates.system.ellipsoid;
        let start = coordinates.fix(link.from)?.xyz;
        let (difference, cov) = weighted_span(&ellipsoid, link, start);
        let from = self.name(link.from);
        let to = self.name(link.to);
        if !coordinates.system.placed {
            let local = ellipsoid.frame(start).to_enu(difference);
            let line = Polar::from_enu(local);
            let shot = format!(
                "DM {to} 0-00-00 {} {}",
                self.length(line.slope),
                (line.zenith - refraction(k, local.horizontal())).dashed(3)
            );
            return Some(vec![
                format!("B {from}~{to} {} !", line.azimuth.dashed(3)),
                format!("DB {from}"),
                shot,
                "DE".to_owned(),
            ]);
        }
        let [xx, xy, xz, yy, yz, zz] = cov.upper();
        let deltas = difference.to_array().map(|delta| fixed(delta, 5)).join(" ");
        Some(vec![
            "G0 'vector".to_owned(),
            format!("G1 {from}~{to} {deltas}"),
            format!("G2 {xx:.9E} {yy:.9E} {zz:.9E}"),
            format!("G3 {xy:.9E} {xz:.9E} {yz:.9E}"),
        ])
    }
}

pub(super) fn write(export: &Export<'_>, out: &mut dyn Write) -> Written {
    let job = export.reporter.job;
    let units = export.reporter.units;
    let book = &job.book;
    let settings = job.book.settings();
    let awkward = |c: char| c.is_whitespace() || "#'\",=~/!*&".contains(c);
    let mut taken = FxHashSet::default();
    let plain = |point| {
        let stem = book.name(point).replace(awkward, "_");
        let free = (0..)
            .map(|number| {
                if number == 0 {
                    stem.clone()
                } else {
                    format!("{stem}_{number}")
                }
            })
            .find(|name| book.names().find(name).is_none() && taken.insert(name.clone()));
        (point, free.unwrap_or_default())
    };
    let writer = Writer {
        export,
        renamed: book
            .names()
            .ids()
            .filter(|point| book.name(*point).contains(awkward))
            .map(plain)
            .collect(),
    };
    let options = format!(
        "Set in the project options: refraction {}, centring {} (instrument) and {} (target), \
         heights {} and {}",
        settings.refraction,
        units.named(settings.sig_centre),
        units.named(settings.sig_target),
        units.named(settings.sig_hi),
        units.named(settings.sig_hr)
    );
    let mut lines: Vec<String> = export
        .preamble()
        .iter()
        .chain([&options])
        .map(|line| format!("# {line}"))
        .collect();
    let unit = match units.length {
        LengthUnit::Metre => "METERS",
        LengthUnit::Foot => "FEETINT",
        LengthUnit::UsFoot => "FEETUS",
    };
    lines.extend(
        [
            ".3D",
            &format!(".UNITS {unit} DMS"),
            ".ORDER NE ATFROMTO",
            ".DELTA OFF",
            ".SEPARATOR ~",
            ".LONGITUDE NEGATIVE",
            ".GPS WEIGHT COVARIANCE",
        ]
        .map(str::to_owned),
    );
    for point in export.reporter.view.points() {
        lines.extend(
            Some(point?)
                .filter(|point| job.survey.principal(book, point.id) == point.id)
                .map(|point| writer.position(&point)),
        );
    }
    for (index, occupation) in job.survey.occupations.iter().enumerate() {
        let continues = job.survey.occupations[..index]
            .last()
            .is_some_and(|before| occupation.keeps_circle_of(before) && !before.rounds.is_empty());
        writer.setup(occupation, continues, &mut lines);
    }
    let mut cautions = Vec::from_iter((!writer.renamed.is_empty()).then(|| {
        format!(
            "{} had blanks or punctuation, now written as _",
            crate::units::count(writer.renamed.len(), "name")
        )
    }));
    for (number, record) in book.records() {
        if let Record::Link(link) = record {
            let written = writer.link(link, settings.refraction);
            cautions.extend(written.is_none().then(|| {
                format!("entry {number} is left out, for its first point has no position")
            }));
            lines.extend(written.into_iter().flatten());
        }
    }
    for line in lines.iter() {
        writeln!(out, "{line}")?;
    }
    Ok(cautions)
}
