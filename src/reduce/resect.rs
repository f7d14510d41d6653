//! Resection: a setup on an unknown point, fixed from its backsights by weighted least squares.

use super::station::Resection;
use super::{CoordinateError, Coordinates, Fix, Provenance, Station};
use crate::book::Book;
use crate::gsdm::{CovEnu, Ecef, Enu, Frame, NodeId, widen};
use crate::observe::{CircleUse, Occupation, Orientation, SightLine, SightMean};
use crate::units::{Angle, Length};
use nalgebra::{Matrix3, Matrix3x4, Matrix4, Matrix4x3, Vector3, Vector4};

/// A backsight to a known point.
struct Known {
    sight: usize,
    mean: SightMean,
    prism: Ecef,
    node: NodeId,
}

/// A first position and orientation, with no iteration. In the instrument's own plane a known point
/// is at (c·e − s·n + tx, s·e + c·n + ty), which is linear in c, s, tx and ty. A distance gives
/// both of those components, and a bare direction their ratio.
fn first_guess(
    known: &[Known],
    frame: &Frame,
    orientation: Option<Angle>,
) -> Option<(Ecef, Angle)> {
    let origin = known.first()?.prism;
    let local: Vec<Enu> = known
        .iter()
        .map(|known| frame.to_enu(known.prism - origin))
        .collect();
    let size = local
        .iter()
        .map(|point| point.horizontal().metres())
        .fold(1.0, f64::max);
    let mut normal = Matrix4::<f64>::zeros();
    let mut right = Vector4::<f64>::zeros();
    let mut equations = 0;
    let mut add = |row: Vector4<f64>, value: f64| {
        normal += row * row.transpose();
        right += row * value;
        equations += 1;
    };
    let rows = |point: &Enu| {
        (
            Vector4::new(point.0.x / size, -point.0.y / size, 1.0, 0.0),
            Vector4::new(point.0.y / size, point.0.x / size, 0.0, 1.0),
        )
    };
    for (known, point) in known.iter().zip(&local) {
        let (x, y) = rows(point);
        let (sin, cos) = known.mean.ha.sin_cos();
        add(x * cos - y * sin, 0.0);
        if let Some(level) = known.mean.level() {
            add(x * sin + y * cos, level.metres() / size);
        }
    }
    if let Some((sin, cos)) = orientation.map(Angle::sin_cos) {
        add(Vector4::x(), cos);
        add(Vector4::y(), sin);
    }
    let solution = if right != Vector4::zeros() && equations >= 4 {
        normal.cholesky()?.solve(&right)
    } else if right == Vector4::zeros() && equations >= 3 {
        let eigen = normal.try_symmetric_eigen(1e-14, 200)?;
        let line: Vector4<f64> = eigen.eigenvectors.column(eigen.eigenvalues.imin()).into();
        let (x, y) = rows(&local[0]);
        let (sin, cos) = known[0].mean.ha.sin_cos();
        line * ((x * sin + y * cos).dot(&line).signum() / line.xy().norm())
    } else {
        return None;
    };
    let [c, s, tx, ty] = solution.into();
    let plan = Vector3::new(-(c * tx + s * ty), s * tx - c * ty, 0.0) * (size / (c * c + s * s));
    let height = |(known, point): (&Known, &Enu)| {
        Some(point.0.z - (point.0 - plan).xy().norm() / known.mean.za()?.radians().tan())
    };
    let up = known
        .iter()
        .zip(&local)
        .filter_map(height)
        .find(|up| up.is_finite())?;
    let guess = Vector3::new(plan.x, plan.y, up);
    (guess.norm() < 1e6).then(|| {
        (
            origin + frame.to_ecef(Enu(guess)),
            Angle::from_radians(s.atan2(c)),
        )
    })
}

/// One backsight's equations. A reading that was not made has a row of zeros.
struct Equations {
    by_prism: Matrix3<f64>,
    design: Matrix3x4<f64>,
    weights: Matrix3<f64>,
    misclosures: Vector3<f64>,
}

fn equations(known: &Known, line: &SightLine) -> Option<Equations> {
    let mut by_prism = Matrix3::zeros();
    let mut design = Matrix3x4::zeros();
    let mut misclosures = Vector3::zeros();
    let mut variances = Vector3::repeat(1e-16);
    for (row, observation) in known.mean.observations().enumerate() {
        let equation = observation.quantity.linearize(line);
        by_prism.set_row(row, &equation.by_line.transpose());
        design.set_row(
            row,
            &(-equation.by_line)
                .push(equation.by_orientation)
                .transpose(),
        );
        misclosures[row] = equation.misclosure;
        variances[row] = observation.variance.max(1e-16);
    }
    let shared = by_prism * known.mean.target.0 * by_prism.transpose();
    let weights = (Matrix3::from_diagonal(&variances) + shared)
        .cholesky()?
        .inverse();
    Some(Equations {
        by_prism,
        design,
        weights,
        misclosures,
    })
}

/// A resected setup.
pub(super) struct Resected {
    pub station: Station,
    pub orientation: Orientation,
    pub mark: Fix,
}

/// Resects a setup. None while the known backsights are too few, or do not converge.
pub(super) fn resect(
    book: &Book,
    occupation: &Occupation,
    coordinates: &mut Coordinates,
    any_sight: bool,
) -> Result<Option<Resected>, CoordinateError> {
    let ellipsoid = coordinates.system.ellipsoid;
    let settings = occupation.settings(book);
    let mut known = Vec::new();
    for (place, sight) in occupation.sights.iter().enumerate() {
        if let Some(fix) = coordinates
            .fix(sight.target)
            .filter(|_| sight.backsight || any_sight)
            && let Some(mean) = occupation.mean(book, sight)
        {
            let prism = ellipsoid.raised(fix.xyz, mean.hr);
            known.push(Known {
                sight: place,
                mean,
                prism,
                node: fix.node,
            });
        }
    }
    let places = known.iter().map(|known| known.sight).collect();
    let oriented_by = Orientation::by_resection(book, occupation, places);
    // One backsight is enough where its azimuth is stated, or the circle reads azimuths.
    let stated = match &known[..] {
        [only] => occupation
            .stated_azimuth(book, only.sight)
            .map(|az| (az.value, only.mean.ha)),
        _ => None,
    };
    let reads_azimuths = oriented_by.circle == CircleUse::ReadsAzimuths;
    let held = stated.or(reads_azimuths.then_some((Angle::ZERO, Angle::ZERO)));
    let Some((mut instrument, mut orientation)) = known.first().and_then(|first| {
        first_guess(
            &known,
            &ellipsoid.frame(first.prism),
            held.map(|(az, ha)| az - ha),
        )
    }) else {
        return Ok(None);
    };
    for _ in 0..30 {
        let frame = coordinates.system.level_frame(instrument, settings)?;
        let each = known.iter().map(|known| {
            equations(
                known,
                &SightLine::new(frame.to_enu(known.prism - instrument), orientation),
            )
        });
        let Some(each) = each.collect::<Option<Vec<_>>>() else {
            break;
        };
        let mut normal: Matrix4<f64> = each
            .iter()
            .map(|rows| rows.design.tr_mul(&rows.weights) * rows.design)
            .sum();
        let mut right: Vector4<f64> = each
            .iter()
            .map(|rows| rows.design.tr_mul(&rows.weights) * rows.misclosures)
            .sum();
        if let Some((az, ha)) = held {
            let weight = stated.map_or(1e20, |_| {
                known[0].mean.variances.horizontal.max(1e-20).recip()
            });
            normal.m44 += weight;
            right.w += weight
                * (coordinates
                    .system
                    .levelled(occupation, instrument, &frame, az, None)
                    - ha
                    - orientation)
                    .nearest_zero()
                    .radians();
        }
        let Some(cofactors) = normal.cholesky().map(|factor| factor.inverse()) else {
            break;
        };
        let step = cofactors * right;
        if !(0.0..1e5).contains(&step.norm()) {
            break;
        }
        instrument = instrument + frame.to_ecef(Enu(step.xyz()));
        orientation = orientation + Angle::from_radians(step.w);
        if step.xyz().norm() > 1e-6 {
            continue;
        }
        let mut to_xyz = widen(frame.0);
        to_xyz.m44 = 1.0;
        let gain = |Equations {
                        by_prism,
                        design,
                        weights,
                        ..
                    }: &Equations|
         -> Matrix4x3<f64> {
            -(to_xyz * cofactors * design.tr_mul(weights) * by_prism * frame.0.transpose())
        };
        let parents: Vec<_> = known
            .iter()
            .zip(&each)
            .map(|(known, rows)| (known.node, gain(rows).fixed_resize(0.0)))
            .collect();
        let node = coordinates
            .errors
            .derived(&parents, to_xyz * cofactors * to_xyz.transpose());
        let centring = widen(frame.cov_to_xyz(occupation.centring(book)).0);
        let fix = Fix {
            xyz: ellipsoid.raised(instrument, -occupation.setup.hi),
            node: coordinates
                .errors
                .derived(&[(node, widen(Matrix3::identity()))], centring),
            entry: occupation.entry,
            provenance: Provenance::Measured(occupation.sights[known[0].sight].target),
        };
        let resection = Some(strength(
            &known,
            instrument,
            CovEnu(cofactors.fixed_resize(0.0)),
            held.is_some(),
        ));
        let station = Station {
            instrument,
            frame,
            orientation: orientation.on_circle(),
            node,
            resection,
        };
        return Ok(Some(Resected {
            station,
            orientation: oriented_by,
            mark: fix,
        }));
    }
    Ok(None)
}

fn strength(known: &[Known], instrument: Ecef, cov: CovEnu, oriented: bool) -> Resection {
    let one_shot = |known: &Known| {
        (known.prism - instrument).length().squared() * known.mean.variances.horizontal
            + known.mean.variances.distance
            + known.mean.target.0.m11
    };
    let readings: usize = known
        .iter()
        .map(|known| {
            1 + usize::from(known.mean.zenith.is_some()) + usize::from(known.mean.sd.is_some())
        })
        .sum();
    let sigma = cov.ellipse().major;
    Resection {
        redundancy: (readings + usize::from(oriented)).saturating_sub(4),
        sigma,
        dilution: sigma.metres()
            / Length::from_variance(known.iter().map(one_shot).fold(1e-8, f64::max)).metres(),
    }
}
