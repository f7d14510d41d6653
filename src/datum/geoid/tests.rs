use super::*;
use crate::import::tests::{fuzz_runs, mutate};
use crate::reduce::simulate::Dice;
use tiff::encoder::{TiffEncoder, colortype::Gray32Float};
use tiff::tags::Tag;

/// A surface that biquadratic interpolation holds exactly, on nodes a quarter of a degree apart
/// from 42 N, 122 W.
fn surface(row: f64, column: f64) -> f64 {
    -20.0 + 0.5 * row - 0.25 * column + 0.125 * row * row
}

fn nodes(rows: impl Iterator<Item = u32>) -> Vec<f32> {
    rows.flat_map(|row| (0..6).map(move |column| surface(row.into(), column.into()) as f32))
        .collect()
}

fn flat(big_endian: bool, kind: Option<u32>) -> Vec<u8> {
    let floats = [42.0_f64, 238.0, 0.25, 0.25].map(|value| value.to_be_bytes().to_vec());
    let wholes = [5, 6]
        .into_iter()
        .chain(kind)
        .map(|value: u32| value.to_be_bytes().to_vec());
    let fields = floats.into_iter().chain(wholes).chain(
        nodes(0..5)
            .into_iter()
            .map(|value| value.to_be_bytes().to_vec()),
    );
    fields
        .flat_map(|bytes| {
            if big_endian {
                bytes
            } else {
                bytes.into_iter().rev().collect()
            }
        })
        .collect()
}

fn geotiff(kind: &str) -> Vec<u8> {
    let mut file = std::io::Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut file).unwrap();
    let mut image = encoder.new_image::<Gray32Float>(6, 5).unwrap();
    image.rows_per_strip(2).unwrap();
    image
        .encoder()
        .write_tag(Tag::ModelPixelScaleTag, &[0.25, 0.25, 0.0][..])
        .unwrap();
    image
        .encoder()
        .write_tag(
            Tag::ModelTiepointTag,
            &[0.0, 0.0, 0.0, -122.125, 43.125, 0.0][..],
        )
        .unwrap();
    image
        .encoder()
        .write_tag(
            Tag::GeoKeyDirectoryTag,
            &[
                1_u16, 1, 0, 3, 1024, 0, 1, 2, 1025, 0, 1, 1, 2048, 0, 1, 6318,
            ][..],
        )
        .unwrap();
    image
        .encoder()
        .write_tag(
            Tag::Unknown(42112),
            &*format!("<GDALMetadata><Item name=\"TYPE\">{kind}</Item></GDALMetadata>"),
        )
        .unwrap();
    image.write_data(&nodes((0..5).rev())).unwrap();
    file.into_inner()
}

fn files() -> [Vec<u8>; 4] {
    [
        flat(false, Some(1)),
        flat(true, Some(1)),
        flat(true, None),
        geotiff("VERTICAL_OFFSET_GEOGRAPHIC_TO_VERTICAL"),
    ]
}

fn at(lat: f64, lon: f64) -> Geodetic {
    Geodetic {
        lat: Angle::from_degrees(lat),
        lon: Angle::from_degrees(lon),
        h: Length::ZERO,
    }
}

fn open(folder: &tempfile::TempDir, bytes: &[u8]) -> Result<std::sync::Arc<Geoid>, GeoidError> {
    std::fs::write(folder.path().join("grid"), bytes).unwrap();
    GeoidShelf::new(vec![folder.path().into()], Vec::new()).open("grid")
}

#[test]
fn every_format_gives_the_surface_and_its_slope_from_nine_nodes() {
    for bytes in files() {
        let geoid = open(&tempfile::tempdir().unwrap(), &bytes).unwrap();
        let found = geoid
            .at(at(42.6, -121.2), Interpolation::Biquadratic)
            .unwrap();
        assert!(
            (found.height.metres() - surface(2.4, 3.2)).abs() < 1e-9
                && geoid.kept().nodes.len() == 9
        );
        // It rises 1.1 m in the 27,771 m between rows there, and falls 0.25 m in the 20,515 m
        // between columns.
        assert!(
            (found.xi.radians() + 1.1 / 27_771.0).abs() < 1e-8
                && (found.eta.radians() - 0.25 / 20_515.0).abs() < 1e-8
        );
        assert!(
            (geoid
                .at(at(42.6, -121.2), Interpolation::Bilinear)
                .unwrap()
                .height
                .metres()
                - surface(2.4, 3.2)
                - 0.03)
                .abs()
                < 1e-9
        );
        assert!(
            geoid
                .at(at(42.6, 121.2), Interpolation::Bilinear)
                .unwrap_err()
                .to_string()
                .contains("minus sign")
        );
    }
}

#[test]
fn kept_nodes_serve_with_no_file() {
    let geoid = open(&tempfile::tempdir().unwrap(), &flat(true, None)).unwrap();
    let wanted = geoid
        .at(at(42.1, -121.9), Interpolation::Biquadratic)
        .unwrap()
        .height;
    let kept = GeoidShelf::new(Vec::new(), vec![geoid.kept()])
        .open("grid")
        .unwrap();
    assert_eq!(
        kept.at(at(42.1, -121.9), Interpolation::Biquadratic)
            .unwrap()
            .height,
        wanted
    );
    assert!(matches!(
        kept.at(at(42.9, -121.0), Interpolation::Biquadratic),
        Err(GeoidError::NotKept { .. })
    ));
}

#[test]
fn a_short_or_wrong_file_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let short = files().map(|bytes| (bytes[..bytes.len() - 30].to_vec(), "cut short"));
    for (bytes, cause) in short.into_iter().chain([
        (geotiff("HORIZONTAL_OFFSET"), "not a geoid"),
        (b"hello".to_vec(), "not an NGS"),
    ]) {
        assert!(
            open(&folder, &bytes)
                .err()
                .unwrap()
                .to_string()
                .contains(cause),
            "{cause}"
        );
    }
}

#[test]
fn fuzz_every_grid_reader() {
    let folder = tempfile::tempdir().unwrap();
    let mut read = 0;
    for (original, seed) in files()
        .iter()
        .flat_map(|bytes| (0..fuzz_runs()).map(move |seed| (bytes, seed)))
    {
        let mut bytes = original.clone();
        let mut dice = Dice(seed);
        match seed % 4 {
            0 => mutate(&mut bytes, &mut dice),
            bytes_changed => (0..bytes_changed).for_each(|_| {
                bytes[dice.below(original.len())] =
                    [0, 255, 127, dice.below(256) as u8][dice.below(4)]
            }),
        }
        if let Ok(found) = open(&folder, &bytes)
            .and_then(|geoid| geoid.at(at(42.6, -121.2), Interpolation::Biquadratic))
        {
            assert!(
                found.height.metres().is_finite() && found.xi.radians().is_finite(),
                "seed {seed}"
            );
            read += 1;
        }
    }
    assert!(read > 100);
}
