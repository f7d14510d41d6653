//! The settings that hold for the whole book, wherever they are written. The last one written
//! stands.

use super::{Cause, EntryNo, Fault, Fields, Key, Value};
use crate::datum::{CrsSpec, Interpolation};
use crate::gsdm::Ellipsoid;
use crate::units::{Angle, Length};

/// What closures are judged against.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Standard {
    /// The book's own accuracies, at 95%.
    #[default]
    ChiSquare,
    Fgcc(&'static FgccClass),
    /// The user's limits.
    Own,
}

/// A class of the FGCC's 1984 standards for traverse.
#[derive(Debug, PartialEq)]
pub struct FgccClass {
    pub name: &'static str,
    pub title: &'static str,
    /// Arc seconds for each root of the number of angles.
    pub angle: f64,
    /// Metres for each root of a kilometre.
    pub per_root_km: f64,
    pub ratio: f64,
}

static FGCC: [FgccClass; 5] = [
    FgccClass {
        name: "first",
        title: "FGCC first order",
        angle: 1.7,
        per_root_km: 0.04,
        ratio: 100_000.0,
    },
    FgccClass {
        name: "second-1",
        title: "FGCC second order I",
        angle: 3.0,
        per_root_km: 0.08,
        ratio: 50_000.0,
    },
    FgccClass {
        name: "second-2",
        title: "FGCC second order II",
        angle: 4.5,
        per_root_km: 0.20,
        ratio: 20_000.0,
    },
    FgccClass {
        name: "third-1",
        title: "FGCC third order I",
        angle: 10.0,
        per_root_km: 0.40,
        ratio: 10_000.0,
    },
    FgccClass {
        name: "third-2",
        title: "FGCC third order II",
        angle: 12.0,
        per_root_km: 0.80,
        ratio: 5_000.0,
    },
];

impl Standard {
    pub fn parse(name: &str) -> Option<Self> {
        let mut all = [Self::ChiSquare, Self::Own]
            .into_iter()
            .chain(FGCC.iter().map(Self::Fgcc));
        all.find(|standard| standard.name().eq_ignore_ascii_case(name))
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::ChiSquare => "chi-square",
            Self::Fgcc(class) => class.name,
            Self::Own => "own",
        }
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::ChiSquare => "chi-square at 95%",
            Self::Fgcc(class) => class.title,
            Self::Own => "own limits",
        }
    }
}

/// The user's own closure limits.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Limits {
    pub ratio: Option<f64>,
    pub length: Option<Length>,
    /// For each root of the number of angles.
    pub angle: Option<Angle>,
}

/// How far the pointings of a set may spread, and how large the instrument's errors may be.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Tolerances {
    pub ha: Angle,
    pub za: Angle,
    pub sd: Length,
    pub collimation: Angle,
    pub index: Angle,
}

impl Default for Tolerances {
    fn default() -> Self {
        let spread = Angle::from_seconds(15.0);
        let error = Angle::from_seconds(30.0);
        Self {
            ha: spread,
            za: spread,
            sd: Length::from_metres(0.010),
            collimation: error,
            index: error,
        }
    }
}

/// The book's datum, grid, geoid and standards.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct BookSettings {
    pub ellipsoid: Option<Ellipsoid>,
    pub datum: Option<String>,
    pub crs: Option<(EntryNo, CrsSpec)>,
    pub geoid: Option<(EntryNo, String)>,
    pub interpolation: Interpolation,
    pub geoid_height: Option<Length>,
    pub sig_geoid: Length,
    pub sig_geoid_ppm: f64,
    pub standard: Standard,
    pub limits: Limits,
    pub tolerances: Tolerances,
}

/// A value that the word `none` takes away.
fn optional<'a, T>(
    read: impl Fn(&Value<'a>) -> Result<T, Fault>,
) -> impl Fn(&Value<'a>) -> Result<Option<T>, Fault> {
    move |value| (!value.is_word("none")).then(|| read(value)).transpose()
}

impl BookSettings {
    /// These settings after `set` line `number`.
    pub(super) fn after(&self, number: EntryNo, fields: &Fields<'_>) -> Result<Self, Fault> {
        let mut settings = self.clone();
        let refuse = |value: &Value<'_>, rule| value.fault(Cause::Rule(rule));
        fields.update(Key::Ellipsoid, &mut settings.ellipsoid, |value| {
            Ellipsoid::named(&value.text)
                .map(Some)
                .ok_or_else(|| refuse(value, "use GRS80 or WGS84"))
        })?;
        fields.update(
            Key::Datum,
            &mut settings.datum,
            optional(|value| Ok(value.text.to_string())),
        )?;
        let crs = |value: &Value<'_>| {
            Ok((
                number,
                CrsSpec::parse(&value.text, value.units).map_err(|error| value.fault(error))?,
            ))
        };
        fields.update(Key::Crs, &mut settings.crs, optional(crs))?;
        fields.update(
            Key::Geoid,
            &mut settings.geoid,
            optional(|value| Ok((number, value.text.to_string()))),
        )?;
        fields.update(
            Key::GeoidHeight,
            &mut settings.geoid_height,
            optional(Value::length),
        )?;
        match (
            fields.get(Key::Geoid).filter(|_| settings.geoid.is_some()),
            fields
                .get(Key::GeoidHeight)
                .filter(|_| settings.geoid_height.is_some()),
        ) {
            (Some(_), Some(value)) => {
                return Err(refuse(
                    value,
                    "give a geoid grid or a constant height, not both",
                ));
            }
            (Some(_), None) => settings.geoid_height = None,
            (None, Some(_)) => settings.geoid = None,
            (None, None) => {}
        }
        fields.update(
            Key::GeoidInterpolation,
            &mut settings.interpolation,
            |value| match value.text.to_ascii_lowercase().as_str() {
                "biquadratic" => Ok(Interpolation::Biquadratic),
                "bilinear" => Ok(Interpolation::Bilinear),
                _ => Err(refuse(value, "use biquadratic or bilinear")),
            },
        )?;
        fields.update(Key::SigGeoid, &mut settings.sig_geoid, Value::sigma)?;
        fields.update(Key::SigGeoidPpm, &mut settings.sig_geoid_ppm, Value::size)?;
        fields.update(Key::Standard, &mut settings.standard, |value| {
            Standard::parse(&value.text).ok_or_else(|| {
                refuse(
                    value,
                    "use chi-square, first, second-1, second-2, third-1, third-2 or own",
                )
            })
        })?;
        let ratio = |value: &Value<'_>| value.within(1.0..=1e9, "for 1:10,000 write 10000");
        fields.update(Key::LimitRatio, &mut settings.limits.ratio, optional(ratio))?;
        fields.update(
            Key::LimitLength,
            &mut settings.limits.length,
            optional(Value::sigma),
        )?;
        fields.update(
            Key::LimitAngle,
            &mut settings.limits.angle,
            optional(Value::seconds),
        )?;
        if let Some(value) = fields
            .get(Key::Standard)
            .filter(|_| settings.standard == Standard::Own)
        {
            value.require(
                settings.limits != Limits::default(),
                "needs limit-ratio=, limit-length= or limit-angle=",
            )?;
        }
        fields.update(Key::TolHa, &mut settings.tolerances.ha, Value::seconds)?;
        fields.update(Key::TolZa, &mut settings.tolerances.za, Value::seconds)?;
        fields.update(Key::TolSd, &mut settings.tolerances.sd, Value::sigma)?;
        fields.update(
            Key::TolCollimation,
            &mut settings.tolerances.collimation,
            Value::seconds,
        )?;
        fields.update(
            Key::TolIndex,
            &mut settings.tolerances.index,
            Value::seconds,
        )?;
        Ok(settings)
    }

    /// The setting that `other` states differently, of those that decide what coordinates mean.
    pub fn conflict(&self, other: &Self) -> Option<Key> {
        fn differ<T: PartialEq>(a: Option<T>, b: Option<T>) -> bool {
            a.zip(b).is_some_and(|(a, b)| a != b)
        }
        let geoid = |settings: &Self| {
            let file = settings.geoid.as_ref().and_then(|(_, name)| {
                std::path::Path::new(name)
                    .file_name()
                    .map(ToOwned::to_owned)
            });
            Some((file, settings.geoid_height)).filter(|model| *model != (None, None))
        };
        let crs = |settings: &Self| settings.crs.clone().map(|(_, crs)| crs);
        let datums = self.datum.as_ref().zip(other.datum.as_ref());
        let conflicts = [
            (Key::Crs, differ(crs(self), crs(other))),
            (Key::Geoid, differ(geoid(self), geoid(other))),
            (
                Key::Datum,
                datums.is_some_and(|(a, b)| !crate::datum::same_datum(a, b)),
            ),
        ];
        conflicts
            .into_iter()
            .find(|(_, differs)| *differs)
            .map(|(key, _)| key)
    }
}
