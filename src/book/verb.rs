//! The one table of verbs: each one's point names, its keys, and how much of a survey it changes.

use super::Key;

words! {
    /// What an entry records.
    Verb {
        Job "job"
        Remark "remark"
        Set "set"
        Origin "origin"
        Control "control"
        Approx "approx"
        Grid "grid"
        Benchmark "benchmark"
        Setup "setup"
        Bs "bs"
        Fs "fs"
        Ss "ss"
        Level "level" Rise "rise" Leg "leg"
        Gnss "gnss"
        Fix "fix"
        Place "place"
        Dist "dist"
        Azimuth "azimuth"
        Angle "angle"
        Calc "calc" Deed "deed" Call "call" Found "found" Parcel "parcel" Arc "arc"
        Same "same"
        Correlate "correlate"
        Accept "accept"
        Doubt "doubt"
        Waive "waive"
        Correct "correct"
        Strike "strike"
    }
}

/// What adding an entry can change.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Effect {
    /// No number.
    Nothing,
    /// Its own setup and what follows, so the reduction can go on from there.
    Onward,
    /// Any point, wherever in the book it stands.
    Everywhere,
    /// What earlier entries say.
    Amendment,
}

/// A row of the table.
struct Grammar {
    /// How many point names follow the verb.
    points: usize,
    effect: Effect,
    /// Beside the stamps.
    keys: &'static [Key],
}

impl Verb {
    #[rustfmt::skip]
    const fn grammar(self) -> Grammar {
        use Effect::*;
        use Key::*;
        const fn row(points: usize, effect: Effect, keys: &'static [Key]) -> Grammar {
            Grammar { points, effect, keys }
        }
        match self {
            Self::Job | Self::Remark => row(0, Nothing, &[]),
            Self::Set => row(0, Everywhere, &[
                Length, Angle, Reset, Refraction, Xi, Eta,
                SigHa, SigZa, SigSd, SigPpm, SigCentre, SigHi, SigTarget, SigHr, SigRefraction,
                Prism, Ppm, Temp, Pressure, Humidity, EdmC, EdmD,
                Ellipsoid, Datum, Crs, Geoid, GeoidInterpolation, GeoidHeight,
                ProjectElev, SigGeoid, SigGeoidPpm,
                Standard, LimitRatio, LimitLength, LimitAngle,
                TolHa, TolZa, TolSd, TolCollimation, TolIndex, Directions, LineStart,
                SigRod, SigLevel, Collimation, Stadia, LevelClass, LevelLimit, LevelPer,
                Epoch, Velocity, Epochs, TolEn, TolElev,
            ]),
            Self::Origin => row(0, Everywhere, &[Lat, Lon, N, E, Elev]),
            Self::Control | Self::Approx => row(1, Everywhere, &[
                X, Y, Z, Lat, Lon, H, N, E, Elev,
                SigEnu, SigXyz, CovEnu, CovXyz, SigEn, SigElev,
                Datum, Epoch, Code, Desc,
            ]),
            Self::Grid => row(1, Everywhere, &[N, E, Elev]),
            Self::Benchmark => row(1, Everywhere, &[Elev, Code, Desc]),
            Self::Setup => row(1, Onward, &[Hi, Circle, North, Code, Desc]),
            Self::Bs => row(1, Onward, &[
                Hr, Ha, Za, Sd, Hd, Vd, Code, Desc, Az,
                SigHa, SigZa, SigSd, SigHd, SigVd, SigPpm, Round, Prism, Ppm, Free, Setup, Rod, Wires, SigRod,
            ]),
            Self::Fs | Self::Ss => row(1, Onward, &[
                Hr, Ha, Za, Sd, Hd, Vd, Code, Desc,
                SigHa, SigZa, SigSd, SigHd, SigVd, SigPpm, Round, Prism, Ppm, Free,
                OffAlong, OffRight, OffUp, OffHa, Miss, Fill, Setup,
                Rod, Wires, SigRod, Grade,
            ]),
            Self::Level => row(0, Onward, &[Line, Test]),
            Self::Rise => row(2, Onward, &[Dh, Hd, SigDh, Free, Code, Desc]),
            Self::Leg => row(2, Onward, &[
                Az, Za, Sd, SigAz, SigZa, SigSd, De, Dn, Du, Dlat, Dlon, Dh,
                SigEnu, CovEnu, Code, Desc,
            ]),
            Self::Gnss => row(2, Onward, &[
                Dx, Dy, Dz, SigEnu, SigXyz, CovEnu, CovXyz, Factor, Centring, Quality, Code, Desc,
            ]),
            Self::Fix => row(1, Onward, &[
                Hr, X, Y, Z, Lat, Lon, H, SigEnu, SigXyz, CovEnu, CovXyz, SigEn, SigElev,
                SigTarget, SigHr, Quality, Epochs, Datum, Epoch, Miss, Fill, Code, Desc, Why,
            ]),
            Self::Place => row(0, Everywhere, &[]),
            Self::Dist => row(2, Onward, &[Hd, SigHd, Free, Code, Desc]),
            Self::Azimuth => row(2, Onward, &[Az, SigAz, North, Free, Code, Desc]),
            Self::Angle => row(3, Onward, &[Ha, SigHa, Free, Code, Desc]),
            Self::Calc => row(0, Onward, &[Az, Hd, Station, Offset, Side, Pick, Elev, Code, Desc]),
            Self::Deed => row(0, Everywhere, &[Area, Words, Code, Desc]),
            Self::Call => row(1, Everywhere, &[
                Az, Hd, Turn, Radius, Arc, Delta, Radial, Part, Words, Code, Desc,
            ]),
            Self::Found => row(2, Everywhere, &[]),
            Self::Parcel => row(0, Nothing, &[]),
            Self::Arc => row(2, Nothing, &[Radius, Turn]),
            Self::Same => row(2, Onward, &[Why]),
            Self::Correlate => row(2, Everywhere, &[CovXyz]),
            Self::Accept => row(0, Nothing, &[
                Method, Hold, Free, Sigmas, Network, Inner, Dof, VarianceFactor,
            ]),
            Self::Doubt => row(0, Nothing, &[Kind]),
            Self::Waive => row(0, Nothing, &[Kind, Size, Why]),
            Self::Correct => row(0, Amendment, &[Why, Point, From, At, Without]),
            Self::Strike => row(0, Amendment, &[Why]),
        }
    }

    /// How many point names follow the verb.
    pub fn points(self) -> usize {
        self.grammar().points
    }

    /// The place among its words of the first that names a point. All that follow do too.
    pub fn first_point(self) -> Option<usize> {
        match self {
            Self::Place | Self::Calc => Some(0),
            Self::Deed | Self::Parcel => Some(1),
            _ => (self.points() > 0).then_some(0),
        }
    }

    /// The keys by which a correction replaces each of its point names, in order.
    pub fn name_keys(self) -> &'static [Key] {
        &Key::NAMES[Key::NAMES.len() - self.points()..]
    }

    /// The keys of this verb, beside the stamps.
    pub fn keys(self) -> &'static [Key] {
        self.grammar().keys
    }

    pub fn effect(self) -> Effect {
        self.grammar().effect
    }

    pub fn is_amendment(self) -> bool {
        self.effect() == Effect::Amendment
    }

    pub fn is_pointing(self) -> bool {
        matches!(self, Self::Bs | Self::Fs | Self::Ss)
    }

    pub fn is_of_a_deed(self) -> bool {
        matches!(self, Self::Deed | Self::Call)
    }

    pub fn takes(self, key: Key) -> bool {
        self == Self::Job || self.keys().contains(&key) || Key::STAMPS.contains(&key)
    }
}
