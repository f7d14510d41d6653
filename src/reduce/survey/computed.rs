//! The tasks that work points out from others: a `calc`, and the corners of a deed that is found.
//! Such a point has no error of its own, and carries those of its parents.

use super::Survey;
use crate::book::{Book, BoundaryRecord, Calc, DoubtKind, EntryNo, PointId};
use crate::boundary::{Constructed, construct};
use crate::gsdm::{Ecef, Spot, Term, widen};
use crate::reduce::{CoordinateError, DrawingPlane, Fix, HeightDatum, Provenance, Warning};
use nalgebra::{Matrix2, Matrix4};

type Done = Result<bool, CoordinateError>;

/// A point, and how it moves with each of its parents.
struct Computed {
    xyz: Ecef,
    terms: Vec<Term<4>>,
}

impl Computed {
    /// It is carried on the level of its first parent.
    fn at(
        plane: &DrawingPlane<'_>,
        spot: Spot,
        parents: &[Fix],
        partials: impl Iterator<Item = Matrix2<f64>>,
    ) -> Result<Self, CoordinateError> {
        let xyz = plane.point_at(spot, parents[0].xyz)?;
        let axes = plane.axes(xyz);
        let term = |(parent, by): (&Fix, Matrix2<f64>)| {
            (
                parent.node,
                widen(axes * by * plane.axes(parent.xyz).transpose()),
            )
        };
        Ok(Self {
            xyz,
            terms: parents.iter().zip(partials).map(term).collect(),
        })
    }
}

/// How a construction moves with one of its parents. Where circles only touch, it has no limit,
/// and is taken from the side on which they still meet.
fn partials(calc: &Calc, spots: &[Spot], scales: [f64; 2], parent: usize) -> Matrix2<f64> {
    const NUDGE: f64 = 1e-3;
    let moved = |by: Spot| {
        let mut spots = spots.to_vec();
        spots[parent] += by;
        Some(construct(calc.construction, &spots, scales).ok()?.at)
    };
    let column = |axis: Spot| {
        let [before, here, after] = [-NUDGE, 0.0, NUDGE].map(|by| moved(axis * by));
        let slope = |low: Option<Spot>, high: Option<Spot>, run: f64| Some((high? - low?) / run);
        let one_sided = slope(here, after, NUDGE).or(slope(before, here, NUDGE));
        slope(before, after, 2.0 * NUDGE)
            .or(one_sided)
            .unwrap_or_default()
    };
    Matrix2::from_columns(&[Spot::x(), Spot::y()].map(column))
}

fn solve(
    calc: &Calc,
    parents: &[Fix],
    plane: &DrawingPlane<'_>,
) -> Result<(Constructed, Computed), CoordinateError> {
    let spots = parents.iter().map(|own| plane.spot(own.xyz));
    let spots: Vec<Spot> = spots.collect::<Result<_, _>>()?;
    let starts = [parents[0].xyz, parents[parents.len().min(2) - 1].xyz];

    // The scale of a line depends, slightly, on where it ends.
    let rough = construct(
        calc.construction,
        &spots,
        starts.map(|own| plane.scale(own)),
    )?;
    let end = plane.point_at(rough.at, starts[0])?;
    let scales = starts.map(|start| plane.scale_along(start, end));
    let found = construct(calc.construction, &spots, scales).unwrap_or(rough);

    let partials = (0..parents.len()).map(|parent| partials(calc, &spots, scales, parent));
    Ok((found, Computed::at(plane, found.at, parents, partials)?))
}

fn weakness(book: &Book, calc: &Calc, found: &Constructed) -> Option<String> {
    let name = book.name(calc.point);
    if let Some(parent) = found.behind {
        let parent = book.name(calc.parents[parent]);
        return Some(format!(
            "{name} lies behind {parent}, against its azimuth; is that reversed?"
        ));
    }
    (found.strength < super::last_resort::WEAK).then(|| {
        format!(
            "the crossing at {name} is weak: its lines meet at only {:.1}°, so a small error \
             moves it far",
            found.strength.asin().to_degrees()
        )
    })
}

impl Survey {
    /// A name that stands already keeps its place, and the doubts say so.
    fn place_computed(
        &mut self,
        point: PointId,
        entry: EntryNo,
        computed: &Computed,
        height: HeightDatum,
    ) -> Result<(), CoordinateError> {
        if self.coordinates.fix(point).is_some() {
            return Ok(());
        }
        let fix = Fix {
            xyz: computed.xyz,
            node: self
                .coordinates
                .errors
                .derived(&computed.terms, Matrix4::zeros()),
            entry,
            provenance: Provenance::Computed,
            height,
        };
        self.place(point, fix, None)
    }

    fn take_calc(&mut self, book: &Book, entry: EntryNo, calc: &Calc) -> Done {
        let system = &self.coordinates.system;
        let parents = calc
            .parents
            .iter()
            .map(|own| self.coordinates.fix(*own).copied());
        let Some((parents, plane)) = parents
            .collect::<Option<Vec<Fix>>>()
            .zip(system.plane_at(entry))
        else {
            return Ok(false);
        };
        let (found, mut computed) = solve(calc, &parents, &plane)?;
        let mut height = HeightDatum::Floating(calc.point);
        if let Some(elev) = calc.elev {
            computed.xyz = plane.point_at(found.at, system.at_stated(computed.xyz, elev)?)?;
            height = HeightDatum::Stated;
        }
        let weakness = weakness(book, calc, &found).map(|text| Warning::at(entry, text));
        self.warnings
            .extend(weakness.map(|own| own.doubting(DoubtKind::Weak)));
        self.lean_on(calc.parents[0]);
        self.place_computed(calc.point, entry, &computed, height)?;
        Ok(true)
    }

    /// The deed is laid by whichever of its `found` entries is the first to have every monument.
    fn take_found(&mut self, entry: EntryNo, monument: PointId) -> Done {
        if self.coordinates.fix(monument).is_none() {
            return Ok(false);
        }
        let Some(deed) = self.deeds.holding(entry) else {
            return Ok(true);
        };
        let mut corners = deed.corners();
        corners.retain(|(corner, _)| self.coordinates.fix(corner.value).is_none());
        let Some(laid) = self.coordinates.lay(deed)? else {
            return Ok(true);
        };
        let parents: Vec<Fix> = laid.monuments.iter().map(|own| own.fix).collect();
        let compute = |record| {
            Computed::at(
                &laid.plane,
                laid.spot(record),
                &parents,
                laid.partials(record),
            )
        };
        let computed = corners.iter().map(|(_, record)| compute(*record));
        let computed: Vec<Computed> = computed.collect::<Result<_, _>>()?;
        self.lean_on(monument);
        for ((corner, _), computed) in corners.iter().zip(&computed) {
            let height = HeightDatum::Floating(corner.value);
            self.place_computed(corner.value, corner.entry, computed, height)?;
        }
        Ok(true)
    }

    pub(super) fn compute(&mut self, book: &Book, entry: EntryNo, record: &BoundaryRecord) -> Done {
        match record {
            BoundaryRecord::Calc(calc) => self.take_calc(book, entry, calc),
            BoundaryRecord::Found(found) => self.take_found(entry, found.monument),
            BoundaryRecord::Deed(_)
            | BoundaryRecord::Call(_)
            | BoundaryRecord::Parcel(_)
            | BoundaryRecord::Arc(_) => Ok(true),
        }
    }

    pub(super) fn deeds_not_turned(&self) -> impl Iterator<Item = Warning> {
        self.deeds.all.iter().filter_map(|deed| {
            let laid = self
                .coordinates
                .lay(deed)
                .ok()?
                .filter(|laid| laid.rotation.is_none())?;
            let text = format!(
                "{} lies on one monument, and is not turned: its bearings are taken for the \
                 book's until another is found",
                deed.start.name
            );
            Some(Warning::at(laid.monuments.last()?.found.entry, text))
        })
    }

    /// The first point that a `calc` or a `found` is worked from, and that has no position.
    pub fn parent_lacking(&self, book: &Book, entry: EntryNo) -> Option<PointId> {
        let mut parents = book.record(entry).points().into_iter().skip(1);
        parents.find(|parent| self.coordinates.fix(*parent).is_none())
    }
}
