//! PROJ's Geodetic TIFF Grid. Only the tiles or strips that hold a wanted node are decoded.

use super::{FileFault, GridFile, Lattice, NodeIndex, OpenedGrid};
use rustc_hash::FxHashMap;
use std::fs::File;
use std::io::BufReader;
use tiff::decoder::{Decoder, DecodingResult};
use tiff::tags::Tag;

const GEOID_TYPE: &str = "VERTICAL_OFFSET_GEOGRAPHIC_TO_VERTICAL";
const GDAL_METADATA: u16 = 42112;
// GeoTIFF keys and their values.
const MODEL_TYPE_KEY: u16 = 1024;
const MODEL_GEOGRAPHIC: u16 = 2;
const RASTER_TYPE_KEY: u16 = 1025;
const PIXEL_IS_POINT: u16 = 2;
const GEOGRAPHIC_SYSTEM_KEY: u16 = 2048;

const MOST_IMAGES: usize = 1000;
const MOST_CHUNKS_HELD: usize = 16;

impl From<tiff::TiffError> for FileFault {
    fn from(error: tiff::TiffError) -> Self {
        Self::Damaged(error.to_string())
    }
}

type TiffDecoder = Decoder<BufReader<File>>;

/// How an image's raw samples become metres.
#[derive(Clone, Copy)]
struct Coding {
    scale: f64,
    offset: f64,
    no_data: Option<f64>,
}

/// One layer of the grid.
#[derive(Clone, Copy)]
struct Image {
    lattice: Lattice,
    coding: Coding,
    /// The EPSG code of its geographic system.
    system: Option<u16>,
}

struct GeoTiff {
    reader: TiffDecoder,
    images: Vec<Image>,
    /// Where each stands among all the images of the file.
    places: Vec<usize>,
    /// Decoded tiles or strips, by layer and chunk number.
    chunks: FxHashMap<(usize, u32), DecodingResult>,
}

fn other_kind(what: &str) -> FileFault {
    FileFault::OtherKind(what.to_owned())
}

/// The GDAL metadata items of the first sample, by role or else by name.
fn metadata(reader: &mut TiffDecoder) -> FxHashMap<String, String> {
    let text = reader
        .get_tag_ascii_string(Tag::from_u16_exhaustive(GDAL_METADATA))
        .unwrap_or_default();
    let Ok(document) = roxmltree::Document::parse(&text) else {
        return FxHashMap::default();
    };
    let mut items = FxHashMap::default();
    for item in document.root_element().children() {
        let is_first_sample = item.attribute("sample").is_none_or(|sample| sample == "0");
        let name = item.attribute("role").or(item.attribute("name"));
        if is_first_sample
            && let Some(name) = name
            && let Some(text) = item.text()
        {
            items.insert(name.to_owned(), text.trim().to_owned());
        }
    }
    items
}

/// The value of a key in a GeoTIFF key directory, if it is held in the directory itself.
fn geo_key(directory: &[u16], wanted: u16) -> Option<u16> {
    let (entries, _) = directory.as_chunks::<4>();
    // The first entry is the directory's header.
    for &[key, location, _count, value] in entries.iter().skip(1) {
        if key == wanted && location == 0 {
            return Some(value);
        }
    }
    None
}

/// The current image, if it is a geoid grid.
fn describe(reader: &mut TiffDecoder, first: bool) -> Result<Image, FileFault> {
    let keys = reader
        .get_tag_u16_vec(Tag::GeoKeyDirectoryTag)
        .map_err(|_| other_kind("a picture with no position"))?;
    let key = |wanted: u16| geo_key(&keys, wanted);
    let items = metadata(reader);
    match (items.get("TYPE"), items.get("description")) {
        (Some(kind), _) if kind != GEOID_TYPE => {
            return Err(other_kind(&format!("a grid of type {kind}")));
        }
        (None, what) if first && what.is_none_or(|what| what != "geoid_undulation") => {
            return Err(other_kind("a GeoTIFF that does not say what it holds"));
        }
        _ if key(MODEL_TYPE_KEY) != Some(MODEL_GEOGRAPHIC) => {
            return Err(other_kind("a grid that is not on latitude and longitude"));
        }
        _ if items.get("unittype").is_some_and(|unit| unit != "metre") => {
            return Err(other_kind("a grid that is not in metres"));
        }
        _ => {}
    }
    let number =
        |tag| -> Result<u16, FileFault> { Ok(reader.find_tag_unsigned(tag)?.unwrap_or(1)) };
    if let [Ok(2..), Ok(1)] = [Tag::SamplesPerPixel, Tag::PlanarConfiguration].map(number) {
        return Err(other_kind("a grid with interleaved samples"));
    }
    let (columns, rows) = reader.dimensions()?;
    let steps = reader.get_tag_f64_vec(Tag::ModelPixelScaleTag)?;
    let tie = reader.get_tag_f64_vec(Tag::ModelTiepointTag)?;
    let (&[lon_step, lat_step, ..], &[column, row, _, lon, lat, ..]) = (&steps[..], &tie[..])
    else {
        return Err(FileFault::Unknown);
    };
    let half = if key(RASTER_TYPE_KEY) == Some(PIXEL_IS_POINT) {
        0.0
    } else {
        0.5
    };
    let south = lat - (f64::from(rows) - 1.0 + half - row) * lat_step;
    let lattice = Lattice {
        south,
        west: lon + (half - column) * lon_step,
        lat_step,
        lon_step,
        rows,
        columns,
    };
    let item = |name: &str, default: f64| {
        items.get(name).map_or(Ok(default), |text| {
            text.parse().map_err(|_| FileFault::Unknown)
        })
    };
    let no_data = reader
        .get_tag_ascii_string(Tag::GdalNodata)
        .ok()
        .and_then(|text| text.trim().parse().ok());
    let coding = Coding {
        scale: item("scale", 1.0)?,
        offset: item("offset", 0.0)?,
        no_data,
    };
    if lattice.is_plausible() {
        Ok(Image {
            lattice,
            coding,
            system: key(GEOGRAPHIC_SYSTEM_KEY),
        })
    } else {
        Err(FileFault::Unknown)
    }
}

/// Refuses a file that ends before its last tile or strip, though the job might never need that
/// one.
fn check_whole(reader: &mut TiffDecoder, found: u64) -> Result<(), FileFault> {
    let mut either = |tile, strip| {
        reader
            .get_tag_u64_vec(tile)
            .or_else(|_| reader.get_tag_u64_vec(strip))
    };
    let starts = either(Tag::TileOffsets, Tag::StripOffsets)?;
    let sizes = either(Tag::TileByteCounts, Tag::StripByteCounts)?;
    let wanted = starts
        .iter()
        .zip(sizes)
        .map(|(start, size)| start.saturating_add(size))
        .max()
        .unwrap_or(0);
    if wanted > found {
        Err(FileFault::WrongSize { found, wanted })
    } else {
        Ok(())
    }
}

pub(super) fn open(file: File) -> Result<OpenedGrid, FileFault> {
    let size = file.metadata()?.len();
    let mut reader = Decoder::new(BufReader::new(file))?;
    let mut images = Vec::new();
    let mut places = Vec::new();
    let mut place = 0;
    let mut datum = None;
    loop {
        // Overviews and masks are marked as such, and hold no nodes of their own.
        if reader.get_tag_u32(Tag::NewSubfileType).unwrap_or(0) & 0b101 == 0 {
            let image = describe(&mut reader, images.is_empty())?;
            check_whole(&mut reader, size)?;
            if datum.is_none()
                && let Some(code) = image.system
            {
                datum = proj_core::lookup_epsg(code.into()).map(|crs| crs.name().to_owned());
            }
            images.push(image);
            places.push(place);
        }
        place += 1;
        if !reader.more_images() || place == MOST_IMAGES {
            break;
        }
        reader.next_image()?;
    }
    let layers = images.iter().map(|image| image.lattice).collect();
    Ok(OpenedGrid {
        layers,
        datum,
        source: Box::new(GeoTiff {
            reader,
            images,
            places,
            chunks: FxHashMap::default(),
        }),
    })
}

impl GridFile for GeoTiff {
    fn read(&mut self, node: NodeIndex) -> Result<Option<f64>, FileFault> {
        let NodeIndex { layer, row, column } = node;
        let &Image {
            lattice, coding, ..
        } = self.images.get(layer).ok_or(FileFault::Unknown)?;
        self.reader.seek_to_image(self.places[layer])?;
        let (width, height) = self.reader.chunk_dimensions();
        if width == 0 || height == 0 {
            return Err(FileFault::Unknown);
        }
        let from_north = lattice.rows - 1 - row;
        let chunk = (from_north / height)
            .checked_mul(lattice.columns.div_ceil(width))
            .and_then(|first| first.checked_add(column / width));
        let chunk = chunk.ok_or(FileFault::Unknown)?;
        if !self.chunks.contains_key(&(layer, chunk)) {
            if self.chunks.len() == MOST_CHUNKS_HELD {
                self.chunks.clear();
            }
            self.chunks
                .insert((layer, chunk), self.reader.read_chunk(chunk)?);
        }
        let stride = width.min(lattice.columns - column / width * width);
        let at = (from_north % height) as usize * stride as usize + (column % width) as usize;
        let raw = match self.chunks.get(&(layer, chunk)) {
            Some(DecodingResult::F32(values)) => values.get(at).map(|&value| f64::from(value)),
            Some(DecodingResult::F64(values)) => values.get(at).copied(),
            Some(DecodingResult::I16(values)) => values.get(at).map(|&value| f64::from(value)),
            Some(DecodingResult::U16(values)) => values.get(at).map(|&value| f64::from(value)),
            Some(DecodingResult::I32(values)) => values.get(at).map(|&value| f64::from(value)),
            Some(DecodingResult::U32(values)) => values.get(at).map(|&value| f64::from(value)),
            _ => return Err(other_kind("a picture with 8-bit or 64-bit whole samples")),
        };
        let raw = raw.ok_or(FileFault::Unknown)?;
        let missing = coding
            .no_data
            .is_some_and(|mark| raw == mark || raw == f64::from(mark as f32));
        Ok((!missing).then_some(coding.offset + coding.scale * raw))
    }
}
