//! Reference frames, and the fourteen-parameter transformations between them. The figures are from
//! the EPSG Dataset, © IOGP. A transformation changes the frame, and never the epoch.

use super::same_datum;
use crate::gsdm::{Ecef, Ellipsoid, Enu};
use crate::units::{Angle, trimmed};
use nalgebra::Vector3;

/// A moment, in decimal years.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd, serde::Serialize)]
pub struct Epoch(pub f64);

impl Epoch {
    pub const PLAUSIBLE: std::ops::RangeInclusive<f64> = 1980.0..=2100.0;

    /// Whether no plate moves more than a few millimetres between the two.
    pub fn is_like(self, other: Self) -> bool {
        (self.0 - other.0).abs() < 0.05
    }
}

impl std::fmt::Display for Epoch {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let point = if self.0.fract() == 0.0 { ".0" } else { "" };
        write!(out, "{}{point}", trimmed(self.0, 4))
    }
}

/// How far a site moves within its frame in a year.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Velocity(pub Enu);

/// Shifts in millimetres, rotations in milliarcseconds, and the scale in parts per 10⁹.
type Parameters = [f64; 7];

#[derive(Debug, Clone, Copy, PartialEq)]
enum Convention {
    CoordinateFrame,
    /// Its rotations have the other sign.
    PositionVector,
}

#[derive(Debug, Clone, Copy, PartialEq)]
struct Helmert {
    convention: Convention,
    epoch: f64,
    values: Parameters,
    yearly: Parameters,
}

impl Helmert {
    /// What it adds to a point. That changes so slowly with the point that taking it away again
    /// is the reverse, to a micrometre.
    fn shift(&self, point: Ecef, epoch: Epoch) -> Vector3<f64> {
        let at = |place: usize| self.values[place] + self.yearly[place] * (epoch.0 - self.epoch);
        let sign = if self.convention == Convention::PositionVector {
            1.0
        } else {
            -1.0
        };
        let turn = |place| sign * Angle::from_seconds(at(place) / 1000.0).radians();
        let translation = Vector3::new(at(0), at(1), at(2)) / 1000.0;
        let rotation = Vector3::new(turn(3), turn(4), turn(5));
        translation + point.0 * at(6) * 1e-9 + rotation.cross(&point.0)
    }
}

/// How a frame is reached from the one that it hangs on.
#[derive(Debug, PartialEq)]
enum Step {
    /// It is ITRF2020, or equals its parent.
    Equal,
    Forward(Helmert),
    Reverse(Helmert),
}

#[derive(Debug, PartialEq)]
pub struct ReferenceFrame {
    pub name: &'static str,
    parent: Option<&'static str>,
    /// The EPSG code of the operation between the two.
    pub operation: u32,
    step: Step,
}

#[rustfmt::skip]
static FRAMES: [ReferenceFrame; 16] = {
    use Convention::{CoordinateFrame as CF, PositionVector as PV};
    use Step::{Equal, Forward, Reverse};
    const fn helmert(
        convention: Convention, epoch: f64, values: Parameters, yearly: Parameters,
    ) -> Helmert {
        Helmert { convention, epoch, values, yearly }
    }
    const fn row(
        name: &'static str, parent: &'static str, operation: u32, step: Step,
    ) -> ReferenceFrame {
        ReferenceFrame { name, parent: Some(parent), operation, step }
    }
    const NAD83: Helmert = helmert(CF, 2010.0,
        [1003.90, -1909.61, -541.17, 26.78138, -0.42027, 10.93206, -0.05109],
        [0.79, -0.70, -1.24, 0.06667, -0.75744, -0.05133, -0.07201]);
    [
        ReferenceFrame { name: "ITRF2020", parent: None, operation: 0, step: Equal },
        row("ITRF2014", "ITRF2020", 9991, Reverse(helmert(PV, 2015.0,
            [1.4, 0.9, -1.4, 0.0, 0.0, 0.0, 0.42],
            [0.0, 0.1, -0.2, 0.0, 0.0, 0.0, 0.0]))),
        row("ITRF2008", "ITRF2020", 9992, Reverse(helmert(PV, 2015.0,
            [-0.2, -1.0, -3.3, 0.0, 0.0, 0.0, 0.29],
            [0.0, 0.1, -0.1, 0.0, 0.0, 0.0, -0.03]))),
        row("WGS84(G2296)", "ITRF2020", 10608, Equal),
        row("WGS84(G2139)", "ITRF2014", 9757, Equal),
        row("WGS84(G1762)", "ITRF2008", 7666, Equal),
        row("WGS84(G1674)", "ITRF2008", 7669, Equal),
        row("NAD83(2011)", "ITRF2020", 10334, Forward(NAD83)),
        row("NAD83(CSRS)v8", "ITRF2020", 10415, Forward(NAD83)),
        row("NAD83(CSRS)v7", "ITRF2014", 8265, Forward(helmert(CF, 2010.0,
            [1005.30, -1909.21, -541.57, 26.78138, -0.42027, 10.93206, 0.36891],
            [0.79, -0.60, -1.44, 0.06667, -0.75744, -0.05133, -0.07201]))),
        row("NAD83(PA11)", "ITRF2020", 10336, Forward(helmert(CF, 2010.0,
            [909.5, -2013.3, -585.9, 22.749, 26.560, -25.706, 1.70],
            [0.1, 0.0, -1.7, -0.384, 1.007, -2.186, 0.11]))),
        row("NAD83(MA11)", "ITRF2020", 10338, Forward(helmert(CF, 2010.0,
            [909.5, -2013.3, -585.9, 28.711, 11.785, 4.417, 1.70],
            [0.1, 0.0, -1.7, -0.020, 0.105, -0.347, 0.11]))),
        row("ETRF2000", "ITRF2020", 10586, Forward(helmert(PV, 2015.0,
            [53.8, 51.8, -82.2, 2.106, 12.740, -20.592, 2.25],
            [0.1, 0.0, -1.7, 0.081, 0.490, -0.792, 0.11]))),
        row("ETRF2014", "ITRF2020", 10587, Forward(helmert(PV, 2015.0,
            [-1.4, -0.9, 1.4, 2.210, 13.806, -20.020, -0.42],
            [0.0, -0.1, 0.2, 0.085, 0.531, -0.770, 0.0]))),
        row("GDA2020", "ITRF2014", 8049, Forward(helmert(CF, 2020.0,
            [0.0; 7],
            [0.0, 0.0, 0.0, 1.50379, 1.18346, 1.20716, 0.0]))),
        row("NATRF2022", "ITRF2020", 11485, Forward(helmert(CF, 2020.0,
            [0.0; 7],
            [0.0, 0.0, 0.0, 0.046, -0.704, -0.047, 0.0]))),
    ]
};

/// Other names for the same frames. NAD83(CSRS) has had one definition in all its versions.
const OTHER_NAMES: [(&str, &str); 9] = [
    ("NAD83(CSRS)", "NAD83(CSRS)v8"),
    ("NAD83(CSRS)v6", "NAD83(CSRS)v7"),
    ("NATRF2022e2020", "NATRF2022"),
    ("IGS20", "ITRF2020"),
    ("IGb20", "ITRF2020"),
    ("IGS14", "ITRF2014"),
    ("IGb14", "ITRF2014"),
    ("IGS08", "ITRF2008"),
    ("IGb08", "ITRF2008"),
];

impl ReferenceFrame {
    pub fn named(name: &str) -> Option<&'static Self> {
        let other = OTHER_NAMES.iter().find(|(own, _)| same_datum(own, name));
        let name = other.map_or(name, |(_, usual)| usual);
        FRAMES.iter().find(|frame| same_datum(frame.name, name))
    }

    pub fn names() -> impl Iterator<Item = &'static str> {
        FRAMES.iter().map(|frame| frame.name)
    }

    /// Whether it is fixed to no plate, as maps that say "WGS 84" take positions to be.
    pub fn is_global(&self) -> bool {
        !matches!(self.step, Step::Forward(_))
    }

    /// Itself and those that it hangs on, as far as ITRF2020.
    fn lineage(&'static self) -> impl Iterator<Item = &'static Self> {
        std::iter::successors(Some(self), |frame| {
            FRAMES.iter().find(|own| Some(own.name) == frame.parent)
        })
    }

    /// A point in this frame, less the same point in ITRF2020.
    fn offset(&'static self, point: Ecef, epoch: Epoch) -> Vector3<f64> {
        let of_step = |frame: &Self| match &frame.step {
            Step::Equal => Vector3::zeros(),
            Step::Forward(helmert) => helmert.shift(point, epoch),
            Step::Reverse(helmert) => -helmert.shift(point, epoch),
        };
        self.lineage().map(of_step).sum()
    }

    /// The EPSG codes of the operations on the way to another frame.
    pub fn operations_to(&'static self, other: &'static Self) -> Vec<u32> {
        let apart = |own: &'static Self, other: &'static Self| {
            own.lineage()
                .filter(move |frame| other.lineage().all(|shared| shared != *frame))
        };
        apart(self, other)
            .chain(apart(other, self))
            .map(|frame| frame.operation)
            .collect()
    }
}

/// A change of frame at one epoch, and a move along the site's velocity.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Reframing {
    pub change: Option<FrameChange>,
    pub motion: Enu,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct FrameChange {
    pub from: &'static ReferenceFrame,
    pub to: &'static ReferenceFrame,
    pub epoch: Epoch,
}

impl Reframing {
    /// Both steps are so small that their order does not matter.
    pub fn apply(&self, point: Ecef) -> Ecef {
        if *self == Self::default() {
            return point;
        }
        let shift = self
            .change
            .map_or(Vector3::zeros(), |FrameChange { from, to, epoch }| {
                to.offset(point, epoch) - from.offset(point, epoch)
            });
        Ecef(point.0 + shift) + Ellipsoid::GRS80.frame(point).to_ecef(self.motion)
    }

    pub fn reversed(&self) -> Self {
        Self {
            change: self.change.map(|own| FrameChange {
                from: own.to,
                to: own.from,
                ..own
            }),
            motion: Enu(-self.motion.0),
        }
    }
}

impl Velocity {
    pub fn between(self, from: Epoch, to: Epoch) -> Enu {
        Enu(self.0.0 * (to.0 - from.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn changed(xyz: [f64; 3], from: &str, to: &str, epoch: f64) -> Ecef {
        let [from, to] = [from, to].map(|name| ReferenceFrame::named(name).unwrap());
        let change = Some(FrameChange {
            from,
            to,
            epoch: Epoch(epoch),
        });
        Reframing {
            change,
            ..Reframing::default()
        }
        .apply(Ecef(xyz.into()))
    }

    /// Each answer is from PROJ's `cct`, by the EPSG operation that joins the two frames directly.
    /// Its tables round some yearly rates to a tenth of a millimetre.
    #[test]
    fn every_frame_agrees_with_proj() {
        for (from, to, wanted) in [
            (
                "ITRF2014",
                "ITRF2020",
                [1284956.8349, -4733672.8364, 4063328.1740],
            ),
            (
                "ITRF2008",
                "ITRF2014",
                [1284956.8310, -4733672.8364, 4063328.1724],
            ),
            (
                "ITRF2014",
                "NAD83(2011)",
                [1284957.7890, -4733674.2718, 4063328.1910],
            ),
            (
                "ITRF2008",
                "NAD83(2011)",
                [1284957.7869, -4733674.2721, 4063328.1879],
            ),
            (
                "ITRF2008",
                "NAD83(PA11)",
                [1284958.1622, -4733674.1864, 4063328.2365],
            ),
            (
                "ITRF2008",
                "NAD83(MA11)",
                [1284957.4815, -4733674.3058, 4063328.3126],
            ),
            (
                "ITRF2008",
                "NAD83(CSRS)v6",
                [1284957.7869, -4733674.2721, 4063328.1879],
            ),
            (
                "ITRF2014",
                "NAD83(CSRS)",
                [1284957.7890, -4733674.2718, 4063328.1910],
            ),
            (
                "ITRF2014",
                "ETRF2000",
                [1284956.6164, -4733673.0107, 4063327.9333],
            ),
            (
                "ITRF2014",
                "ETRF2014",
                [1284956.5988, -4733673.0462, 4063328.0042],
            ),
            (
                "WGS 84 (G2139)",
                "GDA2020",
                [1284956.7577, -4733672.8034, 4063328.2368],
            ),
        ] {
            let found = changed(
                [1284956.833, -4733672.836, 4063328.175],
                from,
                to,
                2021.4756,
            );
            assert!(
                (found.0 - Vector3::from(wanted)).amax() < 6e-4,
                "{from} to {to}: {found:?}"
            );
        }
    }

    /// Computed apart, from EPSG:11485.
    #[test]
    fn natrf2022_turns_with_its_plate() {
        let found = changed(
            [-690802.570, -4915307.967, 3992549.746],
            "ITRF2020",
            "NATRF2022",
            2026.5,
        );
        assert!((found.0 - Vector3::new(-690802.4741, -4915307.9622, 3992549.7685)).amax() < 1e-4);
    }

    #[test]
    fn plain_wgs84_and_plain_nad83_name_no_frame() {
        assert_eq!(
            ["WGS 84", "NAD83", "ETRS89"].map(ReferenceFrame::named),
            [None; 3]
        );
    }
}
