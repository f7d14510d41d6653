//! DynAdjust's DynaML, as one combined file: stations, direction sets, zeniths, distances, vectors
//! and weighted control.
//!
//! DynaML has no shared centring errors, so each sight is written as its mean with those errors in
//! its standard deviation. Zeniths have refraction removed.

use super::xml::{DECLARATION, comment, escaped};
use super::{Export, Written};
use crate::adjust::weighted_span;
use crate::book::{Circle, PointId, Record};
use crate::gsdm::{CovXyz, Ecef};
use crate::reduce::{Occupation, SightMean};
use crate::units::{Angle, Length, fixed};
use std::io::{Result, Write};

fn element(name: &str, content: impl std::fmt::Display) -> String {
    format!("<{name}>{content}</{name}>")
}

/// Degrees, minutes and seconds packed as `DDD.MMSSsss`.
fn packed(angle: Angle) -> String {
    angle
        .on_circle()
        .dashed(3)
        .replace('.', "")
        .replacen('-', ".", 1)
        .replace('-', "")
}

fn with_covariance(xyz: Ecef, cov: CovXyz) -> String {
    let values = ["X", "Y", "Z"]
        .into_iter()
        .zip(xyz.to_array())
        .map(|(name, value)| element(name, fixed(value, 4)));
    values
        .chain(
            ["XX", "XY", "XZ", "YY", "YZ", "ZZ"]
                .into_iter()
                .zip(cov.upper())
                .map(|(name, value)| element(&format!("Sigma{name}"), format!("{value:.9e}"))),
        )
        .collect()
}

struct Writer<'a> {
    export: &'a Export<'a>,
    out: &'a mut dyn Write,
}

impl Writer<'_> {
    fn name(&self, tag: &str, point: PointId) -> String {
        let job = self.export.reporter.job;
        element(
            tag,
            escaped(job.book.name(job.survey.principal(&job.book, point))),
        )
    }

    fn measurement(&mut self, kind: char, parts: &[String]) -> Result<()> {
        writeln!(
            self.out,
            "<DnaMeasurement><Type>{kind}</Type><Ignore/>{}</DnaMeasurement>",
            parts.concat()
        )
    }

    fn setup(&mut self, occupation: &Occupation) -> Result<()> {
        let job = self.export.reporter.job;
        let coordinates = self.export.reporter.view.coordinates;
        let station = occupation.setup.station;
        let centring = occupation.centring(&job.book).0;
        let Some(mark) = coordinates.fix(station) else {
            return Ok(());
        };
        let reach = |point| {
            coordinates
                .fix(point)
                .map(|fix| (fix.xyz - mark.xyz).length().metres())
                .filter(|reach| *reach > 0.01)
        };
        let sights: Vec<(PointId, SightMean, f64)> = occupation
            .sights
            .iter()
            .filter_map(|sight| {
                Some((
                    sight.target,
                    occupation.mean(&job.book, sight)?,
                    reach(sight.target)?,
                ))
            })
            .collect();
        let seconds = |variance: f64| {
            element(
                "StdDev",
                fixed(Angle::from_variance(variance).seconds().max(0.01), 2),
            )
        };
        let direction = |(_, mean, reach): &(PointId, SightMean, f64)| {
            element("Value", packed(mean.ha))
                + &seconds(mean.variances[0] + (centring.m11 + mean.target.0.m11) / (reach * reach))
        };
        let first = self.name("First", station);
        if let [zero, rest @ ..] = &sights[..] {
            let others: String = rest
                .iter()
                .map(|sight| {
                    element(
                        "Directions",
                        format!(
                            "<Ignore/>{}{}",
                            self.name("Target", sight.0),
                            direction(sight)
                        ),
                    )
                })
                .collect();
            if !rest.is_empty() {
                self.measurement(
                    'D',
                    &[
                        first.clone(),
                        self.name("Second", zero.0),
                        direction(zero),
                        element("Total", rest.len()),
                        others,
                    ],
                )?;
            }
            let stated = occupation.station.as_ref().filter(|found| {
                !found.stated.is_empty()
                    || (found.backsights.is_empty() && occupation.setup.circle != Circle::Free)
            });
            if let Some(line) = stated
                .and_then(|_| {
                    job.view()
                        .course(job.book.name(station), job.book.name(zero.0))
                        .ok()
                })
                .map(|course| course.local)
            {
                self.measurement(
                    'B',
                    &[
                        first.clone(),
                        self.name("Second", zero.0),
                        element("Value", packed(line.line.azimuth)),
                        seconds(line.sigma_azimuth.squared()),
                    ],
                )?;
            }
        }
        for (target, mean, reach) in &sights {
            let ends = first.clone() + &self.name("Second", *target);
            let heights = element("InstHeight", fixed(occupation.setup.hi.metres(), 4))
                + &element("TargHeight", fixed(mean.hr.metres(), 4));
            if let Some(za) = mean.za {
                self.measurement(
                    'V',
                    &[
                        ends.clone(),
                        element("Value", packed(za)),
                        seconds(
                            mean.variances[1]
                                + (centring.m33 + mean.target.0.m33) / (reach * reach),
                        ),
                        heights.clone(),
                    ],
                )?;
            }
            if let Some(sd) = mean.sd {
                let sigma =
                    Length::from_variance(mean.variances[2] + centring.m11 + mean.target.0.m11)
                        .metres()
                        .max(1e-4);
                self.measurement(
                    'S',
                    &[
                        ends,
                        element("Value", fixed(sd.metres(), 4)),
                        element("StdDev", fixed(sigma, 4)),
                        heights,
                    ],
                )?;
            }
        }
        Ok(())
    }
}

pub(super) fn write(export: &Export<'_>, out: &mut dyn Write) -> Written {
    let heights = export.require_placed()?;
    let job = export.reporter.job;
    let coordinates = export.reporter.view.coordinates;
    let system = &coordinates.system;
    let reduced = &job.survey.coordinates;
    let frame = system
        .datum
        .as_ref()
        .map(|datum| format!(" referenceframe=\"{}\"", escaped(datum)))
        .unwrap_or_default();
    let about = [
        format!(
            "Earth-centred X/Y/Z and lengths in metres. Datum: {}",
            system.describe_datum()
        ),
        "Zeniths are to the plumb line, with refraction removed.".to_owned(),
    ];
    writeln!(
        out,
        "{DECLARATION}\n<DnaXmlFormat type=\"Combined File\"{frame}>\n{}",
        comment(&about)
    )?;
    let mut writer = Writer { export, out };
    let scales = ["Vscale", "Pscale", "Lscale", "Hscale"]
        .map(|name| element(name, 1))
        .concat();
    let control = |point| {
        reduced
            .fix(point)
            .filter(|fix| fix.from.is_none())
            .map(|fix| (fix.xyz, reduced.errors.covariance(fix.node)))
    };
    let stations = || {
        coordinates
            .fixes()
            .iter()
            .filter(|(point, _)| job.survey.principal(&job.book, *point) == *point)
    };
    for (point, fix) in stations() {
        let name = writer.name("Name", *point);
        let held = control(*point).is_some_and(|(_, cov)| cov.is_zero());
        let axes: String = ["XAxis", "YAxis", "Height"]
            .into_iter()
            .zip(fix.xyz.to_array())
            .map(|(name, value)| element(name, fixed(value, 4)))
            .collect();
        let constraints = element("Constraints", if held { "CCC" } else { "FFF" });
        let description = element("Description", escaped(&export.reporter.description(*point)));
        writeln!(
            writer.out,
            "<DnaStation>{name}{constraints}<Type>XYZ</Type><StationCoord>{name}{axes}</\
             StationCoord>{description}</DnaStation>"
        )?;
    }
    for (point, (xyz, cov)) in stations()
        .filter_map(|(point, _)| Some((*point, control(*point)?)))
        .filter(|(_, (_, cov))| !cov.is_zero())
    {
        writer.measurement(
            'Y',
            &[
                scales.clone(),
                element("Coords", "XYZ"),
                element("Total", 1),
                writer.name("First", point),
                element("Clusterpoint", with_covariance(xyz, cov)),
            ],
        )?;
    }
    for occupation in &job.survey.occupations {
        writer.setup(occupation)?;
    }
    for (link, start) in job.book.records().filter_map(|(_, record)| {
        if let Record::Link(link) = record {
            Some((link, coordinates.fix(link.from)?))
        } else {
            None
        }
    }) {
        let (difference, cov) = weighted_span(&system.ellipsoid, link, start.xyz);
        writer.measurement(
            'G',
            &[
                writer.name("First", link.from),
                writer.name("Second", link.to),
                scales.clone(),
                element("GPSBaseline", with_covariance(Ecef(difference.0), cov)),
            ],
        )?;
    }
    writeln!(writer.out, "</DnaXmlFormat>")?;
    let left = job.book.names().len() - coordinates.len();
    let cautions = [
        system.datum.is_none().then(|| {
            "the book names no datum, so DynAdjust will take its own default, GDA2020; add set \
             datum="
                .to_owned()
        }),
        (left > 0).then(|| {
            format!(
                "{} with no position left out, with the observations to them",
                crate::units::count(left, "point")
            )
        }),
    ];
    Ok(cautions.into_iter().flatten().chain(heights).collect())
}
