//! Second determinations of points that already stand. They move nothing; they are compared.

use super::{Occupation, SightMean, Survey, link};
use crate::book::{Book, EntryNo, PointId, Record};
use crate::gsdm::{CovEnu, CovXyz, Ecef, Enu, NodeId, Polar, refraction, shot_partials};
use crate::units::{Angle, Length};
use nalgebra::Matrix3x4;

/// What made a check.
#[derive(Debug, Clone, Copy)]
pub(super) enum Source {
    /// An occupation, and a sight's place in it.
    Sight(usize, usize),
    /// A leg or vector from this point.
    Link(PointId),
    /// This point is the checked one under another name.
    Same(PointId),
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Check {
    pub entry: EntryNo,
    pub point: PointId,
    pub source: Source,
    /// How many points stood when it was made.
    pub points_before: usize,
}

/// A position as a check observed it: a linear function of one node, plus errors of its own.
pub(super) struct Observed {
    pub xyz: Ecef,
    pub node: NodeId,
    pub partials: Matrix3x4<f64>,
    pub noise: CovXyz,
}

/// Observed less established, with the size that the book's accuracies lead one to expect.
#[derive(Debug, Clone, Copy)]
pub struct Miss<T> {
    pub value: T,
    pub sigma: T,
}

/// A miss of more than this many sigmas comes by chance once in a thousand times.
pub const ALARM: f64 = 3.29;

impl Miss<Length> {
    /// Whether the miss is within its expected error of `explained`. The last half millimetre is
    /// rounding.
    pub fn fits(&self, explained: Length) -> bool {
        (self.value - explained).abs() <= self.sigma * ALARM + Length::from_metres(0.0005)
    }
}

impl Miss<Angle> {
    pub fn fits(&self) -> bool {
        self.value.abs() <= self.sigma * ALARM + Angle::from_seconds(1.0)
    }
}

/// How a sight to a known point agrees with it.
#[derive(Debug, Clone, Copy)]
pub struct SightCheck {
    pub entry: EntryNo,
    pub setup: EntryNo,
    pub station: PointId,
    pub target: PointId,
    pub backsight: bool,
    pub mean: SightMean,
    /// From mark to mark, as the two points stand.
    pub known: Enu,
    /// None where this sight alone orients the setup, and so cannot miss.
    pub angle: Option<Miss<Angle>>,
    pub distance: Option<Miss<Length>>,
    pub height: Option<Miss<Length>>,
}

impl SightCheck {
    pub fn passes(&self) -> bool {
        self.angle.is_none_or(|miss| miss.fits())
            && [self.distance, self.height]
                .iter()
                .flatten()
                .all(|miss| miss.fits(Length::ZERO))
    }
}

impl Survey {
    pub(super) fn observed(&self, book: &Book, check: &Check) -> Option<Observed> {
        let ellipsoid = &self.coordinates.system.ellipsoid;
        match check.source {
            Source::Sight(index, place) => {
                let occupation = &self.occupations[index];
                self.shot_from(
                    occupation,
                    &occupation.mean(book, &occupation.sights[place])?,
                )
            }
            Source::Link(from) | Source::Same(from) => {
                let start = self.coordinates.fix(from)?;
                let (difference, noise) = match book.record(check.entry) {
                    Record::Link(link) => link::span(ellipsoid, link, start.xyz),
                    _ => Default::default(),
                };
                Some(Observed {
                    xyz: start.xyz + difference,
                    node: start.node,
                    partials: Matrix3x4::identity(),
                    noise,
                })
            }
        }
    }

    fn shot_from(&self, occupation: &Occupation, mean: &SightMean) -> Option<Observed> {
        let station = occupation.station.as_ref()?;
        let shot = station.shoot(&self.coordinates.system.ellipsoid, mean)?;
        Some(Observed {
            xyz: shot.xyz,
            node: station.node,
            partials: shot_partials(shot.swing).fixed_resize(0.0),
            noise: shot.noise,
        })
    }

    /// Observed less established, and its covariance, in the established point's frame.
    pub(super) fn misclosure(&self, observed: &Observed, point: PointId) -> Option<(Enu, CovEnu)> {
        let fix = self.coordinates.fix(point)?;
        let frame = self.coordinates.system.ellipsoid.frame(fix.xyz);
        let cov = self.coordinates.errors.variance(&[
            (observed.node, observed.partials),
            (fix.node, -Matrix3x4::identity()),
        ]);
        Some((
            frame.to_enu(observed.xyz - fix.xyz),
            frame.cov_to_enu(CovXyz(cov + observed.noise.0)),
        ))
    }

    /// Compares a sight with any known point, as if that were its target.
    pub(super) fn compare(
        &self,
        book: &Book,
        occupation: &Occupation,
        place: usize,
        target: PointId,
    ) -> Option<SightCheck> {
        let station = occupation.station.as_ref()?;
        let sight = &occupation.sights[place];
        let ellipsoid = &self.coordinates.system.ellipsoid;
        let mean = occupation.mean(book, sight)?;
        let fix = self.coordinates.fix(target)?;
        let mark = self.coordinates.fix(occupation.setup.station)?;
        let line = station.line_to(ellipsoid, fix.xyz, mean.hr);
        let computed = Polar::from_enu(line);
        // The expected errors are those of a shot that lands on the point, whatever the blunder in
        // this one.
        let ideal = SightMean {
            ha: computed.azimuth - station.orientation,
            za: Some(computed.zenith),
            sd: Some(computed.slope),
            ..mean
        };
        let (_, cov) = self.misclosure(&self.shot_from(occupation, &ideal)?, target)?;
        let (along, right) = line.along_and_right();
        let level = mean.level().unwrap_or(line.horizontal());
        let owed = if mean.sd.is_none() {
            refraction(occupation.settings(book).refraction, level)
        } else {
            Angle::ZERO
        };
        let rise = mean.za.map(|za| {
            mean.sd
                .map_or(level * (za + owed).radians().tan().recip(), |sd| {
                    sd * za.radians().cos()
                })
        });
        let turn = (mean.ha - ideal.ha).nearest_zero();
        let free = (station.backsights != [place] || station.resection.is_some())
            && line.horizontal().metres() > super::station::NEAREST_BACKSIGHT;
        Some(SightCheck {
            entry: sight.first(),
            setup: occupation.entry,
            station: occupation.setup.station,
            target,
            backsight: sight.backsight,
            mean,
            known: ellipsoid.frame(mark.xyz).to_enu(fix.xyz - mark.xyz),
            angle: free.then(|| Miss {
                value: turn,
                sigma: Angle::from_radians(cov.along(right).metres() / line.horizontal().metres()),
            }),
            distance: mean.level().map(|level| Miss {
                value: level - line.horizontal(),
                sigma: cov.along(along),
            }),
            height: rise
                .filter(|rise| rise.metres().is_finite())
                .map(|rise| Miss {
                    value: rise - line.u(),
                    sigma: cov.sigmas()[2],
                }),
        })
    }

    fn sight_check(&self, book: &Book, check: &Check) -> Option<SightCheck> {
        let Source::Sight(index, place) = check.source else {
            return None;
        };
        self.compare(book, &self.occupations[index], place, check.point)
    }

    /// The checks on every backsight that has a position.
    pub fn backsights(&self, book: &Book) -> Vec<SightCheck> {
        let on_backsight = |check: &&Check| matches!(check.source, Source::Sight(index, place) if self.occupations[index].sights[place].backsight);
        self.checks
            .iter()
            .filter(on_backsight)
            .filter_map(|check| self.sight_check(book, check))
            .collect()
    }

    /// The checks made from one setup, by backsight or foresight.
    pub fn checks_from(&self, book: &Book, setup: EntryNo) -> Vec<SightCheck> {
        let own = |check: &&Check| matches!(check.source, Source::Sight(index, _) if self.occupations[index].entry == setup);
        self.checks
            .iter()
            .filter(own)
            .filter_map(|check| self.sight_check(book, check))
            .collect()
    }
}
