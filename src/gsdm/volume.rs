//! The volume under a Delaunay surface, as a sum of prisms.

use super::crossing::coinciding;
use nalgebra::Vector3;
use spade::{DelaunayTriangulation, Point2, Triangulation};

/// Why points make no surface. The numbers count the points from 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum VolumeError {
    NoSurface,
    Coincide(usize, usize),
}

/// A net volume in cubic metres, the plan area under it, and how the volume changes with each
/// point.
#[derive(Debug)]
pub struct NetVolume {
    pub volume: f64,
    pub plan_area: f64,
    pub gradient: Vec<Vector3<f64>>,
}

/// The volume between height zero and the surface through `points` (east, north, height, in
/// metres).
pub fn net_volume(points: &[Vector3<f64>]) -> Result<NetVolume, VolumeError> {
    let in_plan = |point: &Vector3<f64>| spade::mitigate_underflow(Point2::new(point.x, point.y));
    let surface = DelaunayTriangulation::<Point2<f64>>::bulk_load_stable(
        points.iter().map(in_plan).collect(),
    );
    let surface = surface.map_err(|_| VolumeError::NoSurface)?;
    if surface.num_vertices() < points.len() {
        let spots: Vec<_> = points.iter().map(Vector3::xy).collect();
        let [first, second] = coinciding(&spots).ok_or(VolumeError::NoSurface)?;
        return Err(VolumeError::Coincide(first, second));
    }
    let mut found = NetVolume {
        volume: 0.0,
        plan_area: 0.0,
        gradient: vec![Vector3::zeros(); points.len()],
    };
    for face in surface.inner_faces() {
        let corners = face.vertices().map(|vertex| vertex.fix().index());
        let area = face.area();
        let height = corners.iter().map(|&corner| points[corner].z).sum::<f64>() / 3.0;
        found.volume += area * height;
        found.plan_area += area;
        for i in 0..3 {
            let opposite = points[corners[(i + 1) % 3]] - points[corners[(i + 2) % 3]];
            found.gradient[corners[i]] += Vector3::new(
                opposite.y * height / 2.0,
                -opposite.x * height / 2.0,
                area / 3.0,
            );
        }
    }
    if found.plan_area > 1e-6 {
        Ok(found)
    } else {
        Err(VolumeError::NoSurface)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pyramid_is_a_third_of_its_box() {
        let points = [
            (0.0, 0.0, 0.0),
            (6.0, 0.0, 0.0),
            (6.0, 6.0, 0.0),
            (0.0, 6.0, 0.0),
            (3.0, 3.0, 5.0),
        ];
        let found = net_volume(&points.map(|(e, n, h)| Vector3::new(e, n, h))).unwrap();
        assert!((found.volume - 60.0).abs() < 1e-9);
        assert!((found.gradient[4] - Vector3::new(0.0, 0.0, 12.0)).amax() < 1e-9);
        assert!((found.gradient[2].x - 5.0).abs() < 1e-9);
    }
}
