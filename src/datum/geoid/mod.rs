//! Geoid models: N at the nodes of a grid, read only as they are needed.

mod flat;
mod geotiff;
mod lattice;
mod shelf;

pub use lattice::{Interpolation, Lattice};
pub use shelf::{GeoidShelf, KeptGeoid, KeptNode};

use crate::gsdm::{Ellipsoid, Geodetic};
use crate::units::{Angle, Axis, Length};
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

/// A node: its layer, its row from the south, and its column from the west.
type Node = (usize, u32, u32);

/// An open grid file.
trait Source: Send {
    /// N in metres, or none where the grid has no data.
    fn read(&mut self, node: Node) -> Result<Option<f64>, FileFault>;
}

/// What opening a file yields.
struct Opened {
    layers: Vec<Lattice>,
    datum: Option<String>,
    source: Box<dyn Source>,
}

struct Nodes {
    read: FxHashMap<Node, f64>,
    source: Option<Box<dyn Source>>,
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
    nodes: Mutex<Nodes>,
}

/// The slip of sign or order that would make `fits` true of a position.
pub(super) fn likely_slip(at: Geodetic, fits: impl Fn(Geodetic) -> bool) -> Option<&'static str> {
    let slips = [
        (
            Geodetic { lon: -at.lon, ..at },
            "the longitude has the wrong sign (west needs its minus sign)",
        ),
        (
            Geodetic { lat: -at.lat, ..at },
            "the latitude has the wrong sign (south needs its minus sign)",
        ),
        (
            Geodetic {
                lat: at.lon,
                lon: at.lat,
                ..at
            },
            "latitude and longitude look swapped",
        ),
    ];
    slips
        .into_iter()
        .find(|(other, _)| fits(*other))
        .map(|(_, slip)| slip)
}

impl Geoid {
    fn nodes(&self) -> MutexGuard<'_, Nodes> {
        self.nodes.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The model at a position. Where layers overlap, the finest applies.
    pub fn at(&self, at: Geodetic, method: Interpolation) -> Result<Undulation, GeoidError> {
        let place = || {
            format!(
                "{} {}",
                at.lat.geographic(Axis::Latitude),
                at.lon.geographic(Axis::Longitude)
            )
        };
        let off = |hint| GeoidError::OffGrid {
            name: self.name.clone(),
            place: place(),
            hint,
        };
        let covers = |at| {
            self.layers
                .iter()
                .any(|layer| layer.window(at, method).is_some())
        };
        let windows = self
            .layers
            .iter()
            .enumerate()
            .filter_map(|(index, layer)| Some((index, layer, layer.window(at, method)?)));
        let Some((layer, lattice, window)) =
            windows.min_by(|a, b| a.1.lat_step.total_cmp(&b.1.lat_step))
        else {
            return Err(off(
                likely_slip(at, covers).unwrap_or("use the grid for that region")
            ));
        };
        let mut nodes = self.nodes();
        let mut height = 0.0;
        let mut per_row = 0.0;
        let mut per_column = 0.0;
        for row in window.rows() {
            for column in window.columns() {
                let node = (layer, row.index, column.index);
                let value = match (nodes.read.get(&node).copied(), &mut nodes.source) {
                    (Some(value), _) => value,
                    (None, None) => {
                        return Err(GeoidError::NotKept {
                            name: self.name.clone(),
                            place: place(),
                        });
                    }
                    (None, Some(source)) => {
                        let bad = |fault| GeoidError::BadFile {
                            name: self.name.clone(),
                            fault,
                        };
                        let value = source
                            .read(node)
                            .map_err(bad)?
                            .filter(|value| value.abs() <= 1000.0);
                        let value = value.ok_or_else(|| off("the model has no data there"))?;
                        nodes.read.insert(node, value);
                        value
                    }
                };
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
            .map(|(&(layer, row, column), &height)| KeptNode {
                layer,
                row,
                column,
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
