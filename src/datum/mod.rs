//! Map projections, geoid models and reference frames. Each is a view of the stored X/Y/Z.

mod area_of_use;
mod catalogue;
mod crs;
mod frames;
mod geoid;
mod grid;

pub use catalogue::{Listed, search};
pub use crs::CrsSpec;
pub use frames::{Epoch, FrameChange, ReferenceFrame, Reframing, Velocity};
pub use geoid::{Geoid, GeoidError, GeoidShelf, Interpolation, KeptGeoid, KeptNode, Lattice};
pub use grid::{Grid, GridError, Plane};

/// Whether two names stand for one datum, whatever their case, spaces and punctuation.
pub fn same_datum(a: &str, b: &str) -> bool {
    let bare = |name: &str| {
        name.chars()
            .filter(|c| c.is_alphanumeric())
            .collect::<String>()
            .to_lowercase()
    };
    bare(a) == bare(b)
}
