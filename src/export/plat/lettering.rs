//! Lettering a drawing so that nothing is written over a line or over other letters.

use crate::export::sheet::{Lettering, PITCH, Pen, Sheet};
use crate::gsdm::{Spot, azimuth_of, right_of, toward};
use crate::units::{Angle, printable};
use itertools::Itertools;
use rustc_hash::FxHashSet;

pub(super) const SIZE: f64 = 7.0;

/// The paper is watched in squares of so many points.
const CELL: f64 = 2.0;

#[derive(Default)]
pub(super) struct Drawing {
    pub sheet: Sheet,
    inked: FxHashSet<[i64; 2]>,
}

pub(super) fn width_of(text: &str) -> f64 {
    PITCH * SIZE * text.chars().count() as f64
}

/// The squares under a band from one spot to another.
fn cells(from: Spot, to: Spot, half_width: f64) -> impl Iterator<Item = [i64; 2]> {
    let steps = ((to - from).norm() / CELL * 2.0).ceil().clamp(1.0, 2000.0);
    let across = right_of(to - from).try_normalize(0.0).unwrap_or_default() * half_width;
    (0..=steps as u32)
        .cartesian_product(-2..=2)
        .map(move |(step, side)| {
            let spot = from.lerp(&to, f64::from(step) / steps) + across * f64::from(side) / 2.0;
            [spot.x, spot.y].map(|own| (own / CELL).floor() as i64)
        })
}

fn cells_of(text: &str, middle: Spot, way: Spot) -> impl Iterator<Item = [i64; 2]> + use<> {
    let half = way * width_of(text) / 2.0;
    cells(middle - half, middle + half, SIZE * 0.45)
}

impl Drawing {
    pub fn line(&mut self, pen: Pen, spots: &[Spot]) {
        for (from, to) in spots.iter().tuple_windows() {
            self.inked.extend(cells(*from, *to, pen.width / 2.0));
        }
        self.sheet
            .line(pen, spots.iter().copied().map(Into::into).collect_vec());
    }

    pub fn ring(&mut self, centre: Spot) {
        let spot = |step: u8| centre + toward(Angle::FULL * (f64::from(step) / 12.0)) * 2.2;
        self.line(Pen::INK, &(0..=12).map(spot).collect_vec());
    }

    /// Text whose middle is at a spot, running along `way` or against it so as to be upright.
    pub fn centred(&mut self, middle: Spot, way: Spot, text: &str) {
        let way = if way.x < -1e-9 { -way } else { way };
        self.inked.extend(cells_of(text, middle, way));
        let at = middle - way * width_of(text) / 2.0 + right_of(way) * SIZE * 0.35;
        self.sheet.letterings.push(Lettering {
            at: at.into(),
            size: SIZE,
            slope: Angle::from_radians(way.y.atan2(way.x)),
            text: printable(text).into_owned(),
        });
    }

    /// Level text near a spot: in the direction `outward` if there is room, or else where there is
    /// most.
    pub fn beside(&mut self, spot: Spot, outward: Spot, text: &str) {
        let turns = [
            0.0, 30.0, -30.0, 60.0, -60.0, 90.0, -90.0, 135.0, -135.0, 180.0,
        ];
        let middles = [8.0, 13.0]
            .into_iter()
            .cartesian_product(turns)
            .map(|(reach, turn)| {
                let way = toward(azimuth_of(outward) + Angle::from_degrees(turn));
                spot + way * reach + Spot::x() * way.x * width_of(text) / 2.0
            });
        let crowding = |middle: &Spot| {
            cells_of(text, *middle, Spot::x())
                .filter(|cell| self.inked.contains(cell))
                .count()
        };
        let middle = middles.min_by_key(crowding).unwrap_or(spot);
        self.centred(middle, Spot::x(), text);
    }
}
