//! Where geoid models come from: the nodes that a book keeps, and files in a list of folders.

use super::{
    FileFault, Geoid, GeoidError, Lattice, NodeCache, NodeIndex, OpenedGrid, flat, geotiff,
};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::fs::File;
use std::io::{Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

/// The part of a model that a book has used.
#[derive(Debug, Clone, PartialEq)]
pub struct KeptGeoid {
    pub name: String,
    pub datum: Option<String>,
    /// Where the file was last found.
    pub path: PathBuf,
    pub layers: Vec<Lattice>,
    pub nodes: Vec<KeptNode>,
}

/// N in metres at one node.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct KeptNode {
    pub layer: usize,
    pub row: u32,
    pub column: u32,
    pub height: f64,
}

/// Finds geoid models by name, and opens each once.
#[derive(Clone, Default)]
pub struct GeoidShelf {
    folders: Vec<PathBuf>,
    kept: Vec<KeptGeoid>,
    opened: Arc<Mutex<Vec<Arc<Geoid>>>>,
}

fn open_file(path: &Path) -> Result<OpenedGrid, FileFault> {
    let mut file = File::open(path)?;
    let mut head = Vec::new();
    file.by_ref().take(44).read_to_end(&mut head)?;
    file.rewind()?;
    match head.get(..4) {
        Some(b"II*\0" | b"MM\0*" | b"II+\0" | b"MM\0+") => geotiff::open(file),
        _ => flat::open(file, &head),
    }
}

/// The flat formats do not state their datum, but the published file names do.
fn datum_by_name(path: &Path) -> Option<String> {
    let name = path.file_name()?.to_string_lossy().to_lowercase();
    let known = [
        ("g2018", "NAD83(2011)"),
        ("g2012bu", "NAD83(2011)"),
        ("g2012bp", "NAD83(2011)"),
        ("g2012ba", "NAD83(2011)"),
        ("egm", "WGS 84"),
    ];
    known
        .iter()
        .find(|(start, _)| name.starts_with(start))
        .map(|(_, datum)| (*datum).to_owned())
}

/// A model from the nodes that a book keeps. The file gives any others, if it is the same grid.
fn from_kept(kept: &KeptGeoid, path: Option<PathBuf>) -> Geoid {
    let mut source = None;
    if let Some(path) = &path
        && let Ok(file) = open_file(path)
        && file.layers == kept.layers
    {
        source = Some(file.source);
    }
    let mut read = FxHashMap::default();
    for node in &kept.nodes {
        let index = NodeIndex {
            layer: node.layer,
            row: node.row,
            column: node.column,
        };
        read.insert(index, node.height);
    }
    Geoid {
        name: kept.name.clone(),
        datum: kept.datum.clone(),
        path: path.unwrap_or(kept.path.clone()),
        layers: kept.layers.clone(),
        nodes: Mutex::new(NodeCache { read, source }),
    }
}

fn from_file(name: &str, path: PathBuf) -> Result<Geoid, GeoidError> {
    let file = open_file(&path).map_err(|fault| GeoidError::BadFile {
        name: name.to_owned(),
        fault,
    })?;
    Ok(Geoid {
        name: name.to_owned(),
        datum: file.datum.or_else(|| datum_by_name(&path)),
        path,
        layers: file.layers,
        nodes: Mutex::new(NodeCache {
            read: FxHashMap::default(),
            source: Some(file.source),
        }),
    })
}

impl GeoidShelf {
    /// Files are looked for in `folders`, in order.
    pub fn new(folders: Vec<PathBuf>, kept: Vec<KeptGeoid>) -> Self {
        Self {
            folders,
            kept,
            opened: Arc::default(),
        }
    }

    /// This shelf, looking at another's folders and kept nodes after its own.
    pub fn with(&self, other: &Self) -> Self {
        let mut shelf = self.clone();
        for folder in &other.folders {
            if !self.folders.contains(folder) {
                shelf.folders.push(folder.clone());
            }
        }
        shelf.kept.extend(other.kept.iter().cloned());
        shelf
    }

    fn find(&self, name: &str, last_seen: Option<&Path>) -> Option<PathBuf> {
        let bare = Path::new(name).file_name()?;
        let places = self
            .folders
            .iter()
            .flat_map(|folder| [folder.join(name), folder.join(bare)]);
        places
            .chain(last_seen.map(Path::to_owned))
            .find(|path| path.is_file())
            .map(|path| path.canonicalize().unwrap_or(path))
    }

    /// The model called `name`. Kept nodes come before the file's, so a book's elevations never
    /// change under it.
    pub fn open(&self, name: &str) -> Result<Arc<Geoid>, GeoidError> {
        let mut opened = self.opened.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(geoid) = opened.iter().find(|geoid| geoid.name == name) {
            return Ok(geoid.clone());
        }
        let kept = self
            .kept
            .iter()
            .find(|kept| kept.name == name && kept.layers.iter().all(Lattice::is_plausible));
        let path = self.find(name, kept.map(|kept| kept.path.as_path()));
        let geoid = match (kept, path) {
            (Some(kept), path) => from_kept(kept, path),
            (None, Some(path)) => from_file(name, path)?,
            (None, None) => {
                let mut folders = self.folders.iter().map(|folder| folder.display());
                return Err(GeoidError::NotFound {
                    name: name.to_owned(),
                    folders: folders.join(" or "),
                });
            }
        };
        let geoid = Arc::new(geoid);
        opened.push(geoid.clone());
        Ok(geoid)
    }
}
