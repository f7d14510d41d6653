//! Questions put to a set of coordinates: inverses, areas, volumes and relative precision.

use super::elevations::Share;
use super::{Coordinates, Fix, Location, Point, QueryError, Survey};
use crate::book::{Book, Label, Parts, PointId};
use crate::gsdm::{self, AreaError, CovXyz, Enu, Inverse, VolumeError};
use crate::units::{Angle, Length};
use nalgebra::Vector3;

/// East, north and elevation, or a gradient by them.
type Triple = Vector3<f64>;

/// The standard deviation of a quantity, from its gradient at each of some points.
type Sigma<'a> = Box<dyn Fn(&[Triple]) -> f64 + 'a>;

/// A book, and one set of coordinates for its points.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub book: &'a Book,
    pub coordinates: &'a Coordinates,
}

/// The line between two points, in every kind of distance and azimuth.
#[derive(Debug, Clone, Copy)]
pub struct Course {
    pub from: Point,
    pub to: Point,
    /// With the points' correlation: the local accuracy. If the two heights cannot be compared, it
    /// runs to the second point's plumb line on the first's level.
    pub local: Inverse,
    /// Without it: the network accuracy.
    pub network: Inverse,
    /// H₂ − H₁.
    pub delev: Option<Length>,
    pub sigma_delev: Option<Length>,
    pub ellipsoid_distance: Length,
    /// Distance and azimuth between the northings and eastings on view.
    pub plane_distance: Length,
    pub plane_azimuth: Angle,
}

impl Course {
    /// The line with its slope, if both ends have heights.
    pub fn in_space(&self) -> Option<&Inverse> {
        self.delev.map(|_| &self.local)
    }

    /// The parts that both ends have.
    pub fn parts(&self) -> Parts {
        Parts {
            plan: true,
            height: self.delev.is_some(),
        }
    }

    /// The 95% semi-major axis of the relative error ellipse.
    pub fn rpp95(&self) -> Length {
        self.local.cov_enu.ellipse().major_95()
    }
}

/// All that two points have between them when one is known in height alone.
#[derive(Debug, Clone, Copy)]
pub struct HeightDifference {
    pub from: Point,
    pub to: Point,
    pub delev: Length,
    pub sigma_delev: Length,
}

/// An area in the tangent plane of its first corner, in square metres.
#[derive(Debug, Clone, Copy, serde::Serialize)]
pub struct Area {
    pub area: f64,
    pub sigma_area: f64,
    pub perimeter: Length,
}

/// A net volume in cubic metres, and the plan area under it in square metres.
#[derive(Debug, Clone, Copy, serde::Serialize)]
pub struct Volume {
    pub volume: f64,
    pub sigma_volume: f64,
    pub plan_area: f64,
}

/// The ALTA/NSPS relative positional precision of two adjacent corners.
#[derive(Debug, Clone, Copy)]
pub struct Precision {
    pub course: Course,
    /// 2 cm + 50 ppm.
    pub allowed: Length,
    /// Whether the first corner is control, or lies on a route that closes.
    pub checked: bool,
}

impl<'a> View<'a> {
    pub fn name(&self, point: PointId) -> &'a str {
        self.book.name(point)
    }

    pub fn label(&self, point: PointId) -> Option<&'a Label> {
        let entry = match self.coordinates.fix(point) {
            Some(fix) => fix.entry,
            None => self.coordinates.entry_of_height_alone(point)?,
        };
        self.book.record(entry).label()
    }

    /// A point's field code; empty if it has none.
    pub fn code(&self, point: PointId) -> &'a str {
        self.label(point).map_or("", |label| &label.code)
    }

    pub fn desc(&self, point: PointId) -> &'a str {
        self.label(point).map_or("", |label| &label.desc)
    }

    fn id_of(&self, name: &str) -> Result<PointId, QueryError> {
        self.book
            .names()
            .find(name)
            .ok_or_else(|| QueryError::NoSuchPoint(name.to_owned()))
    }

    /// A point that is known in plan.
    pub fn find(&self, name: &str) -> Result<(PointId, &'a Fix), QueryError> {
        let id = self.id_of(name)?;
        match self.coordinates.fix(id) {
            Some(fix) => Ok((id, fix)),
            None if self.coordinates.entry_of_height_alone(id).is_some() => {
                Err(QueryError::NoPlan(name.to_owned()))
            }
            None => Err(QueryError::NoPosition(name.to_owned())),
        }
    }

    pub fn locate(&self, id: PointId, fix: &Fix) -> Result<Location, QueryError> {
        self.coordinates
            .locate(fix)
            .map_err(|cause| QueryError::Coordinate(self.name(id).to_owned(), cause))
    }

    pub fn derive(&self, id: PointId, fix: &Fix) -> Result<Point, QueryError> {
        self.coordinates
            .derive(id, fix)
            .map_err(|cause| QueryError::Coordinate(self.name(id).to_owned(), cause))
    }

    pub fn point(&self, name: &str) -> Result<Point, QueryError> {
        let id = self.id_of(name)?;
        match self.coordinates.in_height_alone(id) {
            Some(point) => Ok(point),
            None => self.derive(id, self.find(name)?.1),
        }
    }

    /// The point at a place: they are in the order in which they were fixed, and then come those
    /// known in height alone.
    pub fn point_at(&self, place: usize) -> Result<Point, QueryError> {
        match self.coordinates.fixes().get(place) {
            Some((id, fix)) => self.derive(*id, fix),
            None => {
                let coordinates = self.coordinates;
                let alone = coordinates.heights.alone.get(place - coordinates.len());
                alone
                    .and_then(|id| coordinates.in_height_alone(*id))
                    .ok_or_else(|| QueryError::NoSuchPoint(place.to_string()))
            }
        }
    }

    #[cfg(test)]
    pub fn points(self) -> impl ExactSizeIterator<Item = Result<Point, QueryError>> + 'a {
        (0..self.coordinates.count()).map(move |place| self.point_at(place))
    }

    /// None unless one of the two is known in height alone. The other must then have a height.
    pub fn height_difference(
        &self,
        from: &str,
        to: &str,
    ) -> Result<Option<HeightDifference>, QueryError> {
        let [from, to] = [self.point(from)?, self.point(to)?];
        if from.plan.is_some() && to.plan.is_some() {
            return Ok(None);
        }
        let height = |point: &Point| {
            point
                .elev
                .ok_or_else(|| QueryError::NoHeight(self.name(point.id).to_owned()))
        };
        let [low, high] = [height(&from)?, height(&to)?];
        let variance = self.coordinates.rise_variance(from.id, to.id);
        let sigma_delev = Length::from_variance(variance);
        Ok(Some(HeightDifference {
            from,
            to,
            delev: high - low,
            sigma_delev,
        }))
    }

    pub fn course(&self, from: &str, to: &str) -> Result<Course, QueryError> {
        let system = &self.coordinates.system;
        let ellipsoid = &system.ellipsoid;
        let fixes = [self.find(from)?.1, self.find(to)?.1];
        let from = self.point(from)?;
        let to = self.point(to)?;
        let [start, end] = [
            self.locate(from.id, fixes[0])?,
            self.locate(to.id, fixes[1])?,
        ];
        let far_end = fixes[0].far_end(ellipsoid, fixes[1]);
        let inverse = |cov| Inverse::new(ellipsoid, start.carried, far_end, cov);
        let local = inverse(
            self.coordinates
                .errors
                .difference(fixes[0].node, fixes[1].node),
        );
        let network = inverse(CovXyz(start.cov_xyz.0 + end.cov_xyz.0));
        let rise = self.coordinates.rise_variance(from.id, to.id);
        let foot = |end: &Location| ellipsoid.raised(end.carried, -end.at.h);
        let chord = (foot(&end) - foot(&start)).length().metres();
        let radii = ellipsoid.radii((start.at.lat + end.at.lat) * 0.5);
        let radius = radii.toward(local.line.azimuth).metres();
        let plane = Enu::new(
            end.plane.e - start.plane.e,
            end.plane.n - start.plane.n,
            Length::ZERO,
        );
        let delev = from.elev.zip(to.elev).map(|(from, to)| to - from);
        Ok(Course {
            from,
            to,
            local,
            network,
            delev,
            sigma_delev: delev
                .map(|_| Length::from_variance(rise + system.difference_variance(local.hd))),
            ellipsoid_distance: Length::from_metres(
                2.0 * radius * (chord / (2.0 * radius)).min(1.0).asin(),
            ),
            plane_distance: plane.horizontal(),
            plane_azimuth: plane.azimuth(),
        })
    }

    /// The named points in the first one's tangent plane, with elevations, if any, for heights, and
    /// a function that gives the standard deviation of a quantity from its gradient by those three
    /// components.
    fn in_plan(&self, names: &[String]) -> Result<(Vec<Triple>, Sigma<'_>), QueryError> {
        let fixes = names
            .iter()
            .map(|name| self.find(name))
            .collect::<Result<Vec<_>, _>>()?;
        let ellipsoid = self.coordinates.system.ellipsoid;
        let (_, first) = *fixes
            .first()
            .filter(|_| fixes.len() >= 3)
            .ok_or(QueryError::TooFew(3))?;
        let frame = ellipsoid.frame(first.xyz);
        let place = |(id, fix): &(PointId, &Fix)| {
            let elev = self.derive(*id, fix)?.elev.unwrap_or_default();
            Ok(first.line_to(&ellipsoid, fix).0.xy().push(elev.metres()))
        };
        let places = fixes.iter().map(place).collect::<Result<_, _>>()?;
        let sigma = move |gradient: &[Vector3<f64>]| {
            let mut terms = Vec::new();
            let mut shares = Vec::new();
            for (&(point, fix), by) in fixes.iter().zip(gradient) {
                terms.push(fix.node.times(frame.0 * by.xy().push(0.0)));
                shares.push(Share {
                    point,
                    weight: by.z,
                });
            }
            terms.extend(self.coordinates.elevation_terms(&shares));
            self.coordinates.errors.variance(&terms).x.max(0.0).sqrt()
        };
        Ok((places, Box::new(sigma)))
    }

    /// The area inside corners taken in order. The first may be repeated at the end.
    pub fn area(&self, corners: &[String]) -> Result<Area, QueryError> {
        let corners = open_ring(corners);
        let (places, sigma) = self.in_plan(corners)?;
        let name = |index: usize| corners[index % corners.len()].clone();
        let found = gsdm::plane_area(&places.iter().map(Vector3::xy).collect::<Vec<_>>()).map_err(
            |error| match error {
                AreaError::TooFew => QueryError::TooFew(3),
                AreaError::Coincide(a, b) => QueryError::Coincide(name(a), name(b)),
                AreaError::Crossing(a, b) => {
                    let [side, other] =
                        [a, b].map(|side| format!("{} to {}", name(side), name(side + 1)));
                    QueryError::Crossing { side, other }
                }
            },
        )?;
        let gradient: Vec<_> = found.gradient.iter().map(|by| by.push(0.0)).collect();
        Ok(Area {
            area: found.area,
            sigma_area: sigma(&gradient),
            perimeter: Length::from_metres(found.perimeter),
        })
    }

    /// The net volume between the elevation `base` and the points' Delaunay surface.
    pub fn volume(&self, points: &[String], base: Length) -> Result<Volume, QueryError> {
        for name in points {
            self.point(name)?
                .elev
                .ok_or_else(|| QueryError::NoHeight(name.clone()))?;
        }
        let (mut places, sigma) = self.in_plan(points)?;
        for place in places.iter_mut() {
            place.z -= base.metres();
        }
        let found = gsdm::net_volume(&places).map_err(|error| match error {
            VolumeError::NoSurface => QueryError::NoSurface,
            VolumeError::Coincide(a, b) => {
                QueryError::Coincide(points[a].clone(), points[b].clone())
            }
        })?;
        let geoid = found.plan_area * self.coordinates.system.elevation_variance().sqrt();
        Ok(Volume {
            volume: found.volume,
            sigma_volume: sigma(&found.gradient).hypot(geoid),
            plan_area: found.plan_area,
        })
    }

    /// The precision of each side of a boundary.
    pub fn precisions(
        &self,
        survey: &Survey,
        corners: &[String],
    ) -> Result<Vec<Precision>, QueryError> {
        let corners = open_ring(corners);
        if corners.len() < 2 {
            return Err(QueryError::TooFew(2));
        }
        // A check along a single leg, there and back, repeats the same angle and so proves little.
        let closures = survey.closures(self.book).filter(|closure| {
            !closure.is_loop() || closure.legs() > 2 || closure.from == closure.route.start
        });
        let closed = survey.points_on_any(closures);
        let side = |(from, to): (&String, &String)| {
            let course = self.course(from, to)?;
            let control = survey
                .coordinates
                .fix(course.from.id)
                .is_some_and(|fix| fix.is_control());
            Ok(Precision {
                course,
                allowed: Length::from_metres(0.02) + course.local.hd * 50e-6,
                checked: control || closed.contains(&course.from.id),
            })
        };
        corners
            .iter()
            .zip(corners.iter().cycle().skip(1))
            .map(side)
            .collect()
    }
}

fn open_ring(corners: &[String]) -> &[String] {
    match corners {
        [first, .., last] if first == last => &corners[..corners.len() - 1],
        _ => corners,
    }
}

impl Precision {
    pub fn passes(&self) -> bool {
        self.course.rpp95() <= self.allowed
    }
}
