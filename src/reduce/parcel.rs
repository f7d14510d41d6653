//! Parcels, and a point's station and offset from a line. Both are at ground, and from the north of
//! the plane on view.

use super::{Area, Fix, QueryError, View};
use crate::book::{Book, BoundaryRecord, CurvedSide, Parcel, PointId, Stated};
use crate::gsdm::{self, AreaError, Bend, CurveParts, Side, Spot, clockwise_area, right_of};
use crate::units::Length;
use indexmap::IndexMap;
use itertools::Itertools;
use nalgebra::Matrix3x2;
use rustc_hash::FxHashMap;

/// A book's parcels and arcs. A later one of the same name, or the same ends, replaces an earlier.
pub struct Parcels<'a> {
    pub all: Vec<Stated<&'a Parcel>>,
    arcs: FxHashMap<[&'a str; 2], Stated<&'a CurvedSide>>,
}

pub struct ParcelFigure {
    pub name: String,
    pub corners: Vec<PointId>,
    /// Each from its corner to the next, with the first corner at 0, 0.
    pub sides: Vec<Side>,
    /// The same, between the corners' eastings and northings.
    pub on_plan: Vec<Side>,
    pub area: Area,
}

#[derive(Debug, Clone, Copy, serde::Serialize)]
pub struct StationOffset {
    pub station: Length,
    /// To the right.
    pub offset: Length,
    pub sigma_station: Length,
    pub sigma_offset: Length,
}

fn either_way<'a>(a: &'a str, b: &'a str) -> [&'a str; 2] {
    [a.min(b), a.max(b)]
}

impl<'a> Parcels<'a> {
    pub fn of(book: &'a Book) -> Self {
        let mut named = IndexMap::new();
        let mut arcs = FxHashMap::default();
        for Stated { entry, value } in book.boundary_records() {
            if let BoundaryRecord::Parcel(value) = value {
                named.insert(&value.name, Stated { entry, value });
            } else if let BoundaryRecord::Arc(value) = value {
                arcs.insert(
                    either_way(&value.ends[0], &value.ends[1]),
                    Stated { entry, value },
                );
            }
        }
        Self {
            all: named.into_values().collect(),
            arcs,
        }
    }

    pub fn named(&self, name: &str) -> Result<&'a Parcel, QueryError> {
        let parcel = self.all.iter().find(|own| own.value.name == name);
        Ok(parcel
            .ok_or_else(|| QueryError::NoSuchParcel(name.to_owned()))?
            .value)
    }

    /// The arcs whose ends are not neighbours in any parcel.
    pub fn idle_arcs(&self) -> impl Iterator<Item = Stated<&'a CurvedSide>> {
        let mut idle = self.arcs.clone();
        for parcel in &self.all {
            for (from, to) in parcel.value.corners.iter().circular_tuple_windows() {
                idle.remove(&either_way(from, to));
            }
        }
        idle.into_values()
    }

    fn bend(&self, from: &str, to: &str, chord: Length) -> Result<Option<Bend>, QueryError> {
        let Some(Stated { value: arc, .. }) = self.arcs.get(&either_way(from, to)) else {
            return Ok(None);
        };
        // The corners of a half circle are a little over a diameter apart as often as under it.
        let diameter = arc.radius * 2.0;
        let is_half = chord > diameter && (chord - diameter).metres() < 0.002;
        let parts = CurveParts {
            radius: Some(arc.radius),
            chord: Some(if is_half { diameter } else { chord }),
            ..CurveParts::default()
        };
        let refusal = |cause| QueryError::Arc(from.to_owned(), to.to_owned(), cause);
        Ok(Some(Bend {
            curve: parts.solve().map_err(refusal)?,
            turn: if arc.ends[0] == from {
                arc.turn
            } else {
                arc.turn.other()
            },
        }))
    }

    pub fn figure(&self, parcel: &Parcel, view: View<'_>) -> Result<ParcelFigure, QueryError> {
        let names = &parcel.corners;
        let ground = Ground::of(view, names.iter().map(|name| name.as_str()))?;
        let mut sides = Vec::new();
        let mut on_plan = Vec::new();
        for (from, to) in (0..names.len()).circular_tuple_windows() {
            let straight = Side {
                from: ground.spots[from],
                to: ground.spots[to],
                bend: None,
            };
            if straight.chord().metres() < 1e-6 {
                return Err(QueryError::Coincide(
                    names[from].to_string(),
                    names[to].to_string(),
                ));
            }
            let bend = self.bend(&names[from], &names[to], straight.chord())?;
            sides.push(Side { bend, ..straight });
            on_plan.push(Side {
                from: ground.on_plan[from],
                to: ground.on_plan[to],
                bend,
            });
        }
        refuse_crossing(parcel, &sides)?;
        Ok(ParcelFigure {
            name: parcel.name.clone(),
            corners: ground.points.iter().map(|(id, _)| *id).collect(),
            area: Area {
                area: clockwise_area(&sides).abs(),
                sigma_area: ground.sigma(&area_gradient(&sides)),
                perimeter: sides.iter().map(Side::length).sum(),
            },
            sides,
            on_plan,
        })
    }

    /// Those that can be drawn. The doubts name the others.
    pub fn figures(&self, view: View<'_>) -> Vec<ParcelFigure> {
        self.all
            .iter()
            .filter_map(|own| self.figure(own.value, view).ok())
            .collect()
    }
}

fn refuse_crossing(parcel: &Parcel, sides: &[Side]) -> Result<(), QueryError> {
    let along = sides.iter().enumerate();
    let along = along.flat_map(|(place, side)| side.spots().map(move |spot| (place, spot)));
    let (places, spots): (Vec<usize>, Vec<Spot>) = along.unzip();
    let name = |place: usize| &parcel.corners[place % sides.len()];
    match gsdm::plane_area(&spots) {
        Ok(_) => Ok(()),
        Err(AreaError::TooFew) => Err(QueryError::TooFew(3)),
        Err(AreaError::Coincide(a, b) | AreaError::Crossing(a, b)) => {
            let [side, other] = [places[a], places[b]]
                .map(|place| format!("{} to {}", name(place), name(place + 1)));
            Err(QueryError::Crossing { side, other })
        }
    }
}

/// How the area changes with each corner. A curve keeps its radius.
fn area_gradient(sides: &[Side]) -> Vec<Spot> {
    let mut gradient = vec![Spot::zeros(); sides.len()];
    for (place, side) in sides.iter().enumerate() {
        let chord = side.to - side.from;
        let growth = side
            .bend
            .map_or(0.0, |bend| bend.curve.segment_by_chord() * bend.turn.sign());
        let outward = -right_of(chord) / 2.0;
        gradient[place] += outward - chord.normalize() * growth;
        gradient[(place + 1) % sides.len()] += outward + chord.normalize() * growth;
    }
    gradient
}

/// Some points on the level of the first, in its tangent plane.
struct Ground<'a> {
    view: View<'a>,
    points: Vec<(PointId, &'a Fix)>,
    axes: Matrix3x2<f64>,
    spots: Vec<Spot>,
    on_plan: Vec<Spot>,
}

impl<'a> Ground<'a> {
    fn of<'n>(view: View<'a>, names: impl Iterator<Item = &'n str>) -> Result<Self, QueryError> {
        let system = &view.coordinates.system;
        let points: Vec<_> = names.map(|name| view.find(name)).try_collect()?;
        let ((_, first), plane) = points
            .first()
            .zip(system.plane_on_view())
            .ok_or(QueryError::TooFew(2))?;
        let axes = plane.axes(first.xyz);
        let spot = |fix: &Fix| {
            axes.tr_mul(&(system.ellipsoid.level_with(fix.xyz, first.xyz) - first.xyz).0)
        };
        let on_plan = |(id, fix): &(PointId, &Fix)| {
            plane
                .spot(fix.xyz)
                .map_err(|cause| QueryError::Coordinate(view.name(*id).to_owned(), cause))
        };
        Ok(Self {
            view,
            axes,
            spots: points.iter().map(|(_, fix)| spot(fix)).collect(),
            on_plan: points.iter().map(on_plan).try_collect()?,
            points,
        })
    }

    /// The standard deviation of a quantity, from how it changes with each point.
    fn sigma(&self, gradient: &[Spot]) -> f64 {
        let terms = self.points.iter().zip(gradient);
        let terms = terms
            .map(|((_, fix), by)| fix.node.times(self.axes * by))
            .collect_vec();
        self.view
            .coordinates
            .errors
            .variance(&terms)
            .x
            .max(0.0)
            .sqrt()
    }
}

impl View<'_> {
    pub fn station_offset(
        &self,
        [from, to]: [&str; 2],
        point: &str,
    ) -> Result<StationOffset, QueryError> {
        let ground = Ground::of(*self, [from, to, point].into_iter())?;
        let line = ground.spots[1];
        let along = line.try_normalize(1e-3).ok_or(QueryError::Plumb)?;
        let right = right_of(along);
        let station = ground.spots[2].dot(&along);
        let offset = ground.spots[2].dot(&right);
        let sigma = |by_end: Spot, by_point: Spot| {
            Length::from_metres(ground.sigma(&[-by_end - by_point, by_end, by_point]))
        };
        Ok(StationOffset {
            station: Length::from_metres(station),
            offset: Length::from_metres(offset),
            sigma_station: sigma(right * offset / line.norm(), along),
            sigma_offset: sigma(-right * station / line.norm(), right),
        })
    }
}
