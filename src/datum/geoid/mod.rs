//! Geoid models: N at the nodes of a grid, read only as they are needed.

mod flat;
mod geotiff;
mod lattice;
mod shelf;

pub use lattice::{Interpolation, Lattice};
pub use shelf::{GeoidShelf, KeptGeoid, KeptNode};

use crate::gsdm::{Ellipsoid, Geodetic};
use crate::units::{Angle, Axis, Length};
use lattice::Neighbourhood;
use rustc_hash::FxHashMap;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Why a geoid model cannot be used, or has no value at a point.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum GeoidError {
    #[error("the geoid grid {name} was not found; put it in {folders}")]
    NotFound { name: String, folders: String },
    #[error("the geoid grid {name} cannot be used: {fault}")]
    BadFile { name: String, fault: FileFault },
    #[error("{place} is off the geoid grid {name}; {hint}")]
    OffGrid {
        name: String,
        place: String,
        hint: &'static str,
    },
    #[error(
        "{place} is outside the part of {name} that the book keeps; put the grid file beside the \
         book"
    )]
    NotKept { name: String, place: String },
}

/// What is wrong with a grid file.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum FileFault {
    #[error(
        "it is cut short or padded, with {found} bytes where its header promises {wanted}; \
         download it again"
    )]
    WrongSize { found: u64, wanted: u64 },
    #[error("it is not an NGS .bin, a .gtx or a GeoTIFF geoid grid")]
    Unknown,
    #[error("it is not a geoid grid, but {0}")]
    OtherKind(String),
    #[error("it is damaged or cut short ({0}); download it again")]
    Damaged(String),
}

impl From<std::io::Error> for FileFault {
    fn from(error: std::io::Error) -> Self {
        Self::Damaged(error.to_string())
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct NodeIndex {
    layer: usize,
    /// Counted from the south.
    row: u32,
    /// Counted from the west.
    column: u32,
}

/// No geoid is this many metres from its ellipsoid, so such a value marks a gap in the data.
const LARGEST_HEIGHT: f64 = 1000.0;

/// An open grid file.
trait GridFile: Send {
    /// N in metres, or none where the grid has no data.
    fn read(&mut self, node: NodeIndex) -> Result<Option<f64>, FileFault>;
}

/// What opening a file yields.
struct OpenedGrid {
    layers: Vec<Lattice>,
    datum: Option<String>,
    source: Box<dyn GridFile>,
}

struct NodeCache {
    read: FxHashMap<NodeIndex, f64>,
    source: Option<Box<dyn GridFile>>,
}

/// N at a point, and the deflection of the vertical that its slope implies.
#[derive(Debug, Clone, Copy)]
pub struct Undulation {
    pub height: Length,
    pub xi: Angle,
    pub eta: Angle,
}

/// A geoid model: the nodes a book keeps, and the file for any others.
pub struct Geoid {
    pub name: String,
    /// The datum that it belongs to, where the file or its published name tells.
    pub datum: Option<String>,
    path: PathBuf,
    layers: Vec<Lattice>,
    nodes: Mutex<NodeCache>,
}

/// The slip of sign or order that would make `fits` true of a position.
pub(super) fn likely_slip(at: Geodetic, fits: impl Fn(Geodetic) -> bool) -> Option<&'static str> {
    let Geodetic { lat, lon, h } = at;
    let fits = |lat, lon| fits(Geodetic { lat, lon, h });
    if fits(lat, -lon) {
        Some("the longitude has the wrong sign (west needs its minus sign)")
    } else if fits(-lat, lon) {
        Some("the latitude has the wrong sign (south needs its minus sign)")
    } else if fits(lon, lat) {
        Some("latitude and longitude look swapped")
    } else {
        None
    }
}

/// A position, for a message.
pub(super) fn place_text(at: Geodetic) -> String {
    let lat = at.lat.geographic(Axis::Latitude);
    let lon = at.lon.geographic(Axis::Longitude);
    format!("{lat} {lon}")
}

impl Geoid {
    fn nodes(&self) -> MutexGuard<'_, NodeCache> {
        self.nodes.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn off_grid(&self, at: Geodetic, hint: &'static str) -> GeoidError {
        GeoidError::OffGrid {
            name: self.name.clone(),
            place: place_text(at),
            hint,
        }
    }

    /// The finest layer that covers a position, and its nodes about it.
    fn finest_layer(&self, at: Geodetic, method: Interpolation) -> Option<(usize, Neighbourhood)> {
        let step = |layer: usize| self.layers[layer].lat_step;
        self.layers
            .iter()
            .enumerate()
            .filter_map(|(layer, lattice)| Some((layer, lattice.neighbourhood(at, method)?)))
            .min_by(|(one, _), (other, _)| step(*one).total_cmp(&step(*other)))
    }

    /// N at a node that the position `at` needs, read from the file if it is not known yet.
    fn node_height(
        &self,
        nodes: &mut NodeCache,
        node: NodeIndex,
        at: Geodetic,
    ) -> Result<f64, GeoidError> {
        if let Some(height) = nodes.read.get(&node) {
            return Ok(*height);
        }
        let name = self.name.clone();
        let Some(file) = &mut nodes.source else {
            let place = place_text(at);
            return Err(GeoidError::NotKept { name, place });
        };
        match file.read(node) {
            Ok(Some(height)) if height.abs() <= LARGEST_HEIGHT => {
                nodes.read.insert(node, height);
                Ok(height)
            }
            Ok(_) => Err(self.off_grid(at, "the model has no data there")),
            Err(fault) => Err(GeoidError::BadFile { name, fault }),
        }
    }

    /// The model at a position. Where layers overlap, the finest applies.
    ///
    /// The deflection is the geoid's slope, negated: Heiskanen and Moritz, *Physical Geodesy*.
    pub fn at(&self, at: Geodetic, method: Interpolation) -> Result<Undulation, GeoidError> {
        let Some((layer, around)) = self.finest_layer(at, method) else {
            let slip = likely_slip(at, |other| self.finest_layer(other, method).is_some());
            return Err(self.off_grid(at, slip.unwrap_or("use the grid for that region")));
        };
        let lattice = &self.layers[layer];
        let mut nodes = self.nodes();
        let mut height = 0.0;
        let mut per_row = 0.0;
        let mut per_column = 0.0;
        for row in around.rows() {
            for column in around.columns() {
                let node = NodeIndex {
                    layer,
                    row: row.index,
                    column: column.index,
                };
                let value = self.node_height(&mut nodes, node, at)?;
                height += value * row.weight * column.weight;
                per_row += value * row.slope * column.weight;
                per_column += value * row.weight * column.slope;
            }
        }
        let crate::gsdm::Radii {
            meridian,
            prime_vertical: prime,
        } = Ellipsoid::GRS80.radii(at.lat);
        let row_spacing = meridian.metres() * lattice.lat_step.to_radians();
        let column_spacing =
            (prime.metres() * at.lat.radians().cos() * lattice.lon_step.to_radians()).max(1.0);
        Ok(Undulation {
            height: Length::from_metres(height),
            xi: Angle::from_radians(-per_row / row_spacing),
            eta: Angle::from_radians(-per_column / column_spacing),
        })
    }

    /// Every node read so far, for a book to keep.
    pub fn kept(&self) -> KeptGeoid {
        let nodes = self
            .nodes()
            .read
            .iter()
            .map(|(node, &height)| KeptNode {
                layer: node.layer,
                row: node.row,
                column: node.column,
                height,
            })
            .collect();
        KeptGeoid {
            name: self.name.clone(),
            datum: self.datum.clone(),
            path: self.path.clone(),
            layers: self.layers.clone(),
            nodes,
        }
    }
}

#[cfg(test)]
mod tests;
