//! The one table of keys: each one's name and the type of its value.
//!
//! The reader, the forms, corrections and their hints all go by it.

/// How a value is written, and what it may be.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ValueType {
    Text,
    /// A plain number, which no unit changes.
    Number,
    /// One of a few words.
    Choice(&'static [&'static str]),
    Length(LengthType),
    Angle(AngleType),
    /// Standard deviations, with commas between.
    Sigmas,
    /// Variances and covariances in the square of the length unit, with commas between.
    Covariances,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LengthType {
    /// A coordinate, difference or constant, of either sign.
    Signed,
    /// Of an instrument or a rod.
    Height,
    /// Measured, so more than zero.
    Distance,
    /// A sigma or a limit, so never negative.
    Size,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum AngleType {
    Circle,
    Zenith,
    /// May be a bearing.
    Azimuth,
    Latitude,
    Longitude,
    /// A sigma or a limit, in arc seconds whatever the angle unit.
    Seconds,
}

const TEXT: ValueType = ValueType::Text;
const NUMBER: ValueType = ValueType::Number;
const LENGTH: ValueType = ValueType::Length(LengthType::Signed);
const HEIGHT: ValueType = ValueType::Length(LengthType::Height);
const DISTANCE: ValueType = ValueType::Length(LengthType::Distance);
const SIZE: ValueType = ValueType::Length(LengthType::Size);
const CIRCLE: ValueType = ValueType::Angle(AngleType::Circle);
const ZENITH: ValueType = ValueType::Angle(AngleType::Zenith);
const AZIMUTH: ValueType = ValueType::Angle(AngleType::Azimuth);
const LATITUDE: ValueType = ValueType::Angle(AngleType::Latitude);
const LONGITUDE: ValueType = ValueType::Angle(AngleType::Longitude);
const SECONDS: ValueType = ValueType::Angle(AngleType::Seconds);
const STANDARDS: &[&str] = &[
    "chi-square",
    "first",
    "second-1",
    "second-2",
    "third-1",
    "third-2",
    "own",
];

macro_rules! keys {
    ($($key:ident $name:literal $value:expr;)*) => {
        words! {
            /// The name of a value. `Other` stands for any word on a `job` line.
            Key { $($key $name)* }
        }

        impl Key {
            pub const fn value_type(self) -> ValueType {
                use ValueType::{Choice, Covariances, Sigmas};
                match self { $(Self::$key => $value),* }
            }
        }
    };
}

keys! {
    // Setups and pointings.
    Hr "hr" HEIGHT;
    Ha "ha" CIRCLE;
    Za "za" ZENITH;
    Sd "sd" DISTANCE;
    Hd "hd" DISTANCE;
    Vd "vd" LENGTH;
    Code "code" TEXT;
    Desc "desc" TEXT;
    Hi "hi" HEIGHT;
    Az "az" AZIMUTH;
    Circle "circle" Choice(&["azimuth", "kept"]);
    North "north" Choice(&["grid"]);
    Round "round" NUMBER;
    Free "free" TEXT;
    OffAlong "off-along" LENGTH;
    OffRight "off-right" LENGTH;
    OffUp "off-up" LENGTH;
    OffHa "off-ha" CIRCLE;

    // Stamps and amendments.
    Time "time" TEXT;
    By "by" TEXT;
    Src "src" TEXT;
    Supplied "supplied" TEXT;
    Why "why" TEXT;
    Point "point" TEXT;
    From "from" TEXT;
    At "at" TEXT;
    Without "without" TEXT;

    // Doubts and stakes.
    Kind "kind" TEXT;
    Size "size" NUMBER;
    Miss "miss" SIZE;
    Fill "fill" LENGTH;
    // Positions and their differences.
    X "x" LENGTH;
    Y "y" LENGTH;
    Z "z" LENGTH;
    Lat "lat" LATITUDE;
    Lon "lon" LONGITUDE;
    H "h" LENGTH;
    N "n" LENGTH;
    E "e" LENGTH;
    Elev "elev" LENGTH;
    Dx "dx" LENGTH;
    Dy "dy" LENGTH;
    Dz "dz" LENGTH;
    De "de" LENGTH;
    Dn "dn" LENGTH;
    Du "du" LENGTH;
    Dlat "dlat" LATITUDE;
    Dlon "dlon" LONGITUDE;
    Dh "dh" LENGTH;

    // Accuracies.
    SigEnu "sig-enu" Sigmas;
    SigXyz "sig-xyz" Sigmas;
    SigEn "sig-en" Sigmas;
    SigElev "sig-elev" SIZE;
    CovEnu "cov-enu" Covariances;
    CovXyz "cov-xyz" Covariances;
    Factor "factor" TEXT;
    SigHa "sig-ha" SECONDS;
    SigZa "sig-za" SECONDS;
    SigAz "sig-az" SECONDS;
    SigSd "sig-sd" SIZE;
    SigHd "sig-hd" SIZE;
    SigVd "sig-vd" SIZE;
    SigPpm "sig-ppm" NUMBER;
    SigCentre "sig-centre" SIZE;
    SigHi "sig-hi" SIZE;
    SigTarget "sig-target" SIZE;
    SigHr "sig-hr" SIZE;
    SigRefraction "sig-refraction" NUMBER;

    // Settings from their line on.
    Reset "reset" Choice(&["all"]);
    Length "length" Choice(&["m", "ft", "usft"]);
    Angle "angle" Choice(&["dms", "deg", "gon"]);
    Refraction "refraction" NUMBER;
    Xi "xi" NUMBER;
    Eta "eta" NUMBER;
    Prism "prism" LENGTH;
    Ppm "ppm" NUMBER;
    Temp "temp" NUMBER;
    Pressure "pressure" NUMBER;
    Humidity "humidity" NUMBER;
    EdmC "edm-c" NUMBER;
    EdmD "edm-d" NUMBER;

    // Settings for the whole book.
    Ellipsoid "ellipsoid" Choice(&["GRS80", "WGS84"]);
    Datum "datum" TEXT;
    Crs "crs" TEXT;
    Geoid "geoid" TEXT;
    GeoidInterpolation "geoid-interpolation" Choice(&["biquadratic", "bilinear"]);
    GeoidHeight "geoid-height" LENGTH;
    ProjectElev "project-elev" LENGTH;
    SigGeoid "sig-geoid" SIZE;
    SigGeoidPpm "sig-geoid-ppm" NUMBER;
    Standard "standard" Choice(STANDARDS);
    LimitRatio "limit-ratio" NUMBER;
    LimitLength "limit-length" SIZE;
    LimitAngle "limit-angle" SECONDS;
    TolHa "tol-ha" SECONDS;
    TolZa "tol-za" SECONDS;
    TolSd "tol-sd" SIZE;
    TolCollimation "tol-collimation" SECONDS;
    TolIndex "tol-index" SECONDS;

    // An accepted adjustment.
    Method "method" Choice(&["least-squares", "compass"]);
    Hold "hold" TEXT;
    Sigmas "sigmas" Choice(&["a-priori", "scaled"]);
    Network "network" Choice(&["held", "free"]);
    Inner "inner" TEXT;
    Dof "dof" NUMBER;
    VarianceFactor "variance-factor" NUMBER;

    Other "" TEXT;
}

impl Key {
    /// The keys that any entry may carry: when, by whom, from which file, and which values were
    /// supplied by hand.
    pub const STAMPS: [Self; 4] = [Self::Time, Self::By, Self::Src, Self::Supplied];

    /// The keys by which a correction replaces point names. A verb has the last few.
    pub const NAMES: [Self; 3] = [Self::At, Self::From, Self::Point];

    /// The words that its value may be. Empty unless it is a choice.
    pub fn choices(self) -> &'static [&'static str] {
        if let ValueType::Choice(choices) = self.value_type() {
            choices
        } else {
            &[]
        }
    }
}

impl ValueType {
    /// How to write such a value, for a hint beside its field.
    pub fn hint(self) -> &'static str {
        match self {
            Self::Text | Self::Choice(_) => "",
            Self::Number => "a number",
            Self::Length(_) => "in the book's unit, or with its own: 1.55m, 5.1ft, 5.1usft",
            Self::Angle(AngleType::Circle | AngleType::Zenith) => {
                "in the book's unit, or 86-09-50.2, 86.164d, 95.738g"
            }
            Self::Angle(AngleType::Azimuth) => "an angle, or a bearing such as N34-11-07E",
            Self::Angle(AngleType::Latitude) => "42-15-17.0N, or 42.25472d",
            Self::Angle(AngleType::Longitude) => "121-47-09.4W, or -121.78593d",
            Self::Angle(AngleType::Seconds) => "arc seconds",
            Self::Sigmas => "sigmas, with commas between",
            Self::Covariances => "in the square of the book's unit, with commas between",
        }
    }
}
