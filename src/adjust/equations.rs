//! The observation equations, linearized at the current values and scaled to unit weight.

use super::network::Weighted;
use super::unknowns::{Column, Eccentricity, Stand, Unknowns};
use super::{AdjustError, Kind};
use crate::book::{Difference, EntryNo, Link, PointId};
use crate::gsdm::{CovXyz, DeltaXyz, Ecef, Ellipsoid, Frame, Polar, refraction};
use crate::reduce::{correlated_groups, span};
use crate::units::{Angle, Length};
use nalgebra::{DMatrix, DVector, Matrix3, Vector3};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// The variance that stands in for zero, (0.01 mm)²: an errorless observation cannot have a weight.
const LEAST_VARIANCE: f64 = 1e-10;
const LEAST_ANGLE: Angle = Angle::from_seconds(0.001);

/// A link's ΔX/ΔY/ΔZ from `start`, and the covariance that weights it: its own, or else 5 mm + 1
/// ppm in each component.
pub fn weighted_span(ellipsoid: &Ellipsoid, link: &Link, start: Ecef) -> (DeltaXyz, CovXyz) {
    let (difference, cov) = span(ellipsoid, link, start);
    let default = Length::from_metres(0.005) + difference.length() * 1e-6;
    (
        difference,
        if cov.is_zero() {
            CovXyz(Matrix3::identity() * default.squared())
        } else {
            cov
        },
    )
}

/// What a row of equations observes.
#[derive(Debug, Clone, Copy)]
pub(super) struct Observed {
    pub entry: EntryNo,
    pub from: PointId,
    pub to: PointId,
    pub kind: Kind,
}

/// Observations that are correlated with one another and with no others. Three-component ones are
/// in east, north and up.
pub(super) struct Group {
    pub rows: SmallVec<[Observed; 3]>,
    pub columns: SmallVec<[Column; 6]>,
    /// The inverse of the Cholesky factor of their covariance. `design` and `misses` are already
    /// multiplied by it.
    pub whitening: DMatrix<f64>,
    pub design: DMatrix<f64>,
    /// Observed less computed.
    pub misses: DVector<f64>,
}

/// One reading: what it is, its variance, its miss, and its partials by the line of sight and by
/// the orientation.
type Row = (Observed, f64, f64, Vector3<f64>, f64);

impl Group {
    /// Independent readings of one line. `partials` say how the line changes with each unknown.
    fn of_line(
        rows: &[Row],
        partials: &[(Column, Vector3<f64>)],
        orientation: Option<Column>,
    ) -> Self {
        let weights =
            DVector::from_iterator(rows.len(), rows.iter().map(|row| row.1.sqrt().recip()));
        let entry = |row: usize, column: usize| {
            weights[row]
                * partials
                    .get(column)
                    .map_or(rows[row].4, |(_, partial)| rows[row].3.dot(partial))
        };
        let columns: SmallVec<_> = partials
            .iter()
            .map(|(column, _)| *column)
            .chain(orientation)
            .collect();
        Self {
            rows: rows.iter().map(|row| row.0).collect(),
            design: DMatrix::from_fn(rows.len(), columns.len(), entry),
            misses: DVector::from_fn(rows.len(), |row, _| rows[row].2 * weights[row]),
            whitening: DMatrix::from_diagonal(&weights),
            columns,
        }
    }

    /// What a change of the unknowns does to each row.
    pub fn effect(&self, change: &[f64]) -> DVector<f64> {
        &self.design
            * DVector::from_iterator(
                self.columns.len(),
                self.columns.iter().map(|column| change[*column as usize]),
            )
    }
}

fn negated((column, partial): (Column, Vector3<f64>)) -> (Column, Vector3<f64>) {
    (column, -partial)
}

/// The inverse Cholesky factor of a covariance. One that is singular, or indefinite by rounding, is
/// first made a little rounder.
fn whitening(cov: DMatrix<f64>) -> DMatrix<f64> {
    let size = cov.nrows();
    let largest = cov.diagonal().max();
    let sound = |factor: &nalgebra::Cholesky<f64, nalgebra::Dyn>| {
        factor.l_dirty().diagonal().min().powi(2) >= LEAST_VARIANCE / 2.0
    };
    let mut slacks = [0.0, LEAST_VARIANCE, LEAST_VARIANCE + largest * 1e-5].into_iter();
    let factor = slacks.find_map(|slack| {
        (&cov + DMatrix::identity(size, size) * slack)
            .cholesky()
            .filter(sound)
    });
    factor
        .and_then(|factor| {
            factor
                .l_dirty()
                .solve_lower_triangular(&DMatrix::identity(size, size))
        })
        .unwrap_or_else(|| DMatrix::zeros(size, size))
}

impl Unknowns<'_> {
    fn link(&self, entry: EntryNo, link: &Link) -> Group {
        let ellipsoid = self.network.job.survey.coordinates.system.ellipsoid;
        let start = self.position(link.from);
        let frame = ellipsoid.frame(start);
        let (difference, cov) = weighted_span(&ellipsoid, link, start);
        let cov = frame.cov_to_enu(cov).0;
        let kind = if matches!(link.difference, Difference::Geocentric(_)) {
            Kind::Vector
        } else {
            Kind::Leg
        };
        let partials: SmallVec<[_; 6]> = self
            .partials(link.to, None)
            .chain(self.partials(link.from, None).map(negated))
            .collect();
        let whitening = whitening(DMatrix::from_column_slice(3, 3, cov.as_slice()));
        let scaled = whitening.fixed_view::<3, 3>(0, 0) * frame.0.transpose();
        Group {
            rows: [0, 1, 2]
                .map(|axis| Observed {
                    entry,
                    from: link.from,
                    to: link.to,
                    kind: kind(axis),
                })
                .into(),
            columns: partials.iter().map(|(column, _)| *column).collect(),
            design: DMatrix::from_fn(3, partials.len(), |row, column| {
                scaled.row(row).transpose().dot(&partials[column].1)
            }),
            misses: DVector::from_column_slice(
                (scaled * (difference - (self.position(link.to) - start)).0).as_slice(),
            ),
            whitening,
        }
    }

    /// Control points observed together, with their joint X/Y/Z covariance.
    fn control(&self, controls: &[&Weighted], cov: &DMatrix<f64>) -> Group {
        let ellipsoid = self.network.job.survey.coordinates.system.ellipsoid;
        let size = 3 * controls.len();
        let mut columns: SmallVec<[Column; 6]> = controls
            .iter()
            .flat_map(|control| self.partials(control.point, None))
            .map(|(column, _)| column)
            .collect();
        columns.sort_unstable();
        columns.dedup();
        let mut to_local = DMatrix::zeros(size, size);
        let mut design = DMatrix::zeros(size, columns.len());
        let mut misses = DVector::zeros(size);
        for (at, control) in (0..).step_by(3).zip(controls) {
            let frame = ellipsoid.frame(control.xyz);
            to_local
                .fixed_view_mut::<3, 3>(at, at)
                .copy_from(&frame.0.transpose());
            misses
                .fixed_rows_mut::<3>(at)
                .copy_from(&frame.to_enu(control.xyz - self.position(control.point)).0);
            if let Some(place) = self
                .first_column(control.point)
                .and_then(|first| columns.binary_search(&first).ok())
            {
                design
                    .fixed_view_mut::<3, 3>(at, place)
                    .copy_from(&frame.0.transpose());
            }
        }
        let whitening = whitening(&to_local * cov * to_local.transpose());
        let rows = controls.iter().flat_map(|control| {
            [0, 1, 2].map(|axis| Observed {
                entry: control.entry,
                from: control.point,
                to: control.point,
                kind: Kind::Control(axis),
            })
        });
        Group {
            rows: rows.collect(),
            columns,
            design: &whitening * design,
            misses: &whitening * misses,
            whitening,
        }
    }

    fn all_control(&self, groups: &mut Vec<Group>) -> Result<(), AdjustError> {
        let job = self.network.job;
        let mut alone: FxHashMap<PointId, &Weighted> = self
            .network
            .weighted
            .iter()
            .map(|control| (control.point, control))
            .collect();
        let own = |point| {
            job.survey
                .coordinates
                .fix(point)
                .map(|fix| job.survey.coordinates.errors.covariance(fix.node))
        };
        for group in correlated_groups(&job.book, own)? {
            let (places, members): (Vec<usize>, Vec<&Weighted>) = group
                .points
                .iter()
                .enumerate()
                .filter_map(|(place, point)| Some((place, alone.remove(point)?)))
                .unzip();
            let rows: Vec<usize> = places
                .iter()
                .flat_map(|place| 3 * place..3 * place + 3)
                .collect();
            groups.extend((!rows.is_empty()).then(|| {
                self.control(
                    &members,
                    &group.cov.select_rows(&rows).select_columns(&rows),
                )
            }));
        }
        let single = |CovXyz(cov): CovXyz| DMatrix::from_column_slice(3, 3, cov.as_slice());
        groups.extend(
            self.network
                .weighted
                .iter()
                .filter(|control| alone.contains_key(&control.point))
                .map(|control| self.control(&[control], &single(control.cov))),
        );
        Ok(())
    }

    /// That an eccentricity is zero is itself an observation, so a wrong HI or HR gets a residual
    /// of its own.
    fn eccentricity_prior(
        &self,
        off: &Eccentricity,
        observed: impl Fn(usize) -> Observed,
    ) -> Group {
        let axes = || (0..3).filter_map(|axis| Some((axis, off.columns[axis]?)));
        let rows: Vec<Row> = axes()
            .map(|(axis, column)| {
                (
                    observed(axis),
                    off.sigmas[axis].squared(),
                    -self.value(Some(column)),
                    Vector3::ith(axis, 1.0),
                    0.0,
                )
            })
            .collect();
        Group::of_line(
            &rows,
            &axes()
                .map(|(axis, column)| (column, Vector3::ith(axis, 1.0)))
                .collect::<Vec<_>>(),
            None,
        )
    }

    /// A stated azimuth runs from mark to mark, and is held.
    fn azimuth(&self, stand: &Stand<'_>, observed: Observed, azimuth: Angle) -> Option<Group> {
        let system = &self.network.job.survey.coordinates.system;
        let mark = self.position(observed.from);
        let frame = system.ellipsoid.frame(mark);
        let line = frame.to_enu(self.position(observed.to) - mark);
        let miss = (azimuth + system.north(stand.occupation, mark) - line.azimuth())
            .nearest_zero()
            .radians();
        let row = (
            observed,
            LEAST_VARIANCE / line.horizontal().squared().max(1e-8),
            miss,
            frame.0 * Polar::gradients(line).row(0).transpose(),
            0.0,
        );
        let partials: Vec<_> = self
            .partials(observed.to, None)
            .chain(self.partials(observed.from, None).map(negated))
            .collect();
        (!partials.is_empty()).then(|| Group::of_line(&[row], &partials, None))
    }

    fn sight(
        &self,
        stand: &Stand<'_>,
        (frame, instrument): (Frame, Ecef),
        place: usize,
        target: Option<&Eccentricity>,
        groups: &mut Vec<Group>,
    ) {
        let job = self.network.job;
        let occupation = stand.occupation;
        let sight = &occupation.sights[place];
        let from = occupation.setup.station;
        let observed = |entry, kind| Observed {
            entry,
            from,
            to: sight.target,
            kind,
        };
        let stated = self.network.stated(occupation, place);
        let mut partials = Vec::new();
        if let Some(target) = target {
            partials.extend(
                self.partials(sight.target, Some(target))
                    .chain(self.partials(from, Some(&stand.centring)).map(negated)),
            );
            groups.push(
                self.eccentricity_prior(target, |axis| observed(sight.first(), Kind::Target(axis))),
            );
            groups.extend(stated.and_then(|azimuth| {
                self.azimuth(stand, observed(sight.first(), Kind::Azimuth), azimuth)
            }));
        }
        for round in 0..stand.rounds.len() {
            for (entry, pointing, ha) in occupation.in_round(&job.book, sight, round) {
                let (orientation, column) = self.orientation(stand, round, &frame);
                let reading = pointing.face_one();
                let line = target.map(|target| {
                    frame.to_enu(
                        self.above(sight.target, pointing.hr.unwrap_or_default(), target)
                            - instrument,
                    )
                });
                let (computed, gradients) = line
                    .map(|line| {
                        (
                            Polar::from_enu(line),
                            frame.0 * Polar::gradients(line).transpose(),
                        )
                    })
                    .unwrap_or_else(|| {
                        let azimuth = job.survey.coordinates.system.levelled(
                            occupation,
                            self.position(from),
                            &frame,
                            stated.unwrap_or_default(),
                            reading.za,
                        );
                        (
                            Polar {
                                azimuth,
                                ..Polar::default()
                            },
                            Matrix3::zeros(),
                        )
                    });
                let bent = |za: Angle| {
                    za + refraction(
                        job.book.settings_at(entry).refraction,
                        reading.sd.unwrap_or(computed.slope) * za.radians().sin(),
                    )
                };
                let misses = [
                    (
                        Kind::Direction,
                        Some(
                            (ha + orientation - computed.azimuth)
                                .nearest_zero()
                                .radians(),
                        ),
                        LEAST_ANGLE.squared(),
                        -1.0,
                    ),
                    (
                        Kind::Zenith,
                        line.and(reading.za)
                            .map(|za| (bent(za) - computed.zenith).radians()),
                        LEAST_ANGLE.squared(),
                        0.0,
                    ),
                    (
                        Kind::Distance,
                        line.and(reading.sd)
                            .map(|sd| (sd - computed.slope).metres()),
                        LEAST_VARIANCE,
                        0.0,
                    ),
                ];
                let row = |(index, (kind, miss, least, turning)): (
                    usize,
                    (Kind, Option<f64>, f64, f64),
                )| {
                    let miss = miss.filter(|_| !pointing.free()[index])?;
                    Some((
                        observed(entry, kind),
                        pointing.variances[index].max(least),
                        miss,
                        gradients.column(index).into(),
                        turning,
                    ))
                };
                groups.push(Group::of_line(
                    &misses
                        .into_iter()
                        .enumerate()
                        .filter_map(row)
                        .collect::<SmallVec<[Row; 3]>>(),
                    &partials,
                    column,
                ));
            }
        }
    }

    /// Every observation of the network, at the current values.
    pub fn equations(&self) -> Result<Vec<Group>, AdjustError> {
        let mut groups: Vec<Group> = self
            .network
            .links
            .iter()
            .map(|(entry, link)| self.link(*entry, link))
            .collect();
        self.all_control(&mut groups)?;
        for stand in &self.stands {
            let station = stand.occupation.setup.station;
            let instrument = self.instrument(stand)?;
            let observed = |axis| Observed {
                entry: stand.occupation.entry,
                from: station,
                to: station,
                kind: Kind::Instrument(axis),
            };
            groups.push(self.eccentricity_prior(&stand.centring, observed));
            for (place, target) in &stand.targets {
                self.sight(stand, instrument, *place, target.as_ref(), &mut groups);
            }
        }
        Ok(groups)
    }
}
