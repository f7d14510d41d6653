//! The one table of keys: each one's name, what a page calls it, and the type of its value.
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
    /// Lengths of either sign, with commas between.
    Lengths,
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

const LEVEL_CLASSES: &[&str] = &[
    "none", "first-1", "first-2", "second-1", "second-2", "third",
];

macro_rules! keys {
    ($($key:ident $name:literal $title:literal $value:expr;)*) => {
        words! {
            /// The name of a value. `Other` stands for any word on a `job` line.
            Key { $($key $name)* }
        }

        impl Key {
            /// What a page calls it, in the middle of a sentence.
            pub const fn title(self) -> &'static str {
                match self { $(Self::$key => $title),* }
            }

            pub const fn value_type(self) -> ValueType {
                use ValueType::{Choice, Covariances, Lengths, Sigmas};
                match self { $(Self::$key => $value),* }
            }
        }
    };
}

keys! {
    // Setups and pointings.
    Hr "hr" "HR" HEIGHT;
    Ha "ha" "H angle" CIRCLE;
    Za "za" "zenith" ZENITH;
    Sd "sd" "slope" DISTANCE;
    Hd "hd" "level distance" DISTANCE;
    Vd "vd" "rise" LENGTH;
    Code "code" "code" TEXT;
    Desc "desc" "description" TEXT;
    Hi "hi" "HI" HEIGHT;
    Az "az" "azimuth" AZIMUTH;
    Circle "circle" "circle" Choice(&["azimuth", "kept"]);
    North "north" "north" Choice(&["grid"]);
    Round "round" "set" NUMBER;
    Setup "setup" "from the setup at entry" NUMBER;
    Free "free" "unweighted" TEXT;
    OffAlong "off-along" "offset beyond" LENGTH;
    OffRight "off-right" "offset right" LENGTH;
    OffUp "off-up" "offset up" LENGTH;
    OffHa "off-ha" "H angle to it" CIRCLE;

    // Levels.
    Line "line" "line" TEXT;
    Test "test" "test" Choice(&["peg"]);
    Rod "rod" "rod reading" HEIGHT;
    Wires "wires" "wires" Lengths;
    Grade "grade" "grade" LENGTH;
    SigRod "sig-rod" "σ rod" SIZE;
    SigDh "sig-dh" "σ rise" SIZE;
    SigLevel "sig-level" "σ of 1 km of levels" SIZE;
    Collimation "collimation" "collimation, in seconds" NUMBER;
    Stadia "stadia" "stadia factor" NUMBER;
    LevelClass "level-class" "level class" Choice(LEVEL_CLASSES);
    LevelLimit "level-limit" "level limit" SIZE;
    LevelPer "level-per" "for each root of a" Choice(&["km", "mile"]);
    // GNSS.
    Quality "quality" "solution" Choice(&["fixed", "float", "dgps", "single"]);
    Epochs "epochs" "epochs" NUMBER;
    Centring "centring" "centring errors of" Choice(&["both", "rover"]);
    Epoch "epoch" "epoch" NUMBER;
    Velocity "velocity" "velocity e,n,u in mm a year" TEXT;
    TolEn "tol-en" "rover's σ in plan within" SIZE;
    TolElev "tol-elev" "rover's σ in height within" SIZE;
    // Boundaries.
    Station "station" "station" LENGTH;
    Offset "offset" "offset right" LENGTH;
    Side "side" "to the" Choice(&["right", "left"]);
    Pick "pick" "crossing" Choice(&["near", "far"]);
    Turn "turn" "turning" Choice(&["right", "left"]);
    Radius "radius" "radius" DISTANCE;
    Arc "arc" "arc" DISTANCE;
    Delta "delta" "central angle" CIRCLE;
    Radial "radial" "radial to the centre" AZIMUTH;
    Part "part" "part of the" Choice(&["boundary", "tie"]);
    Words "words" "in the deed's words" TEXT;
    Area "area" "stated area" TEXT;

    // Stamps and amendments.
    Time "time" "time" TEXT;
    By "by" "by" TEXT;
    Src "src" "source" TEXT;
    Supplied "supplied" "supplied by hand" TEXT;
    Why "why" "reason" TEXT;
    Point "point" "point" TEXT;
    From "from" "from" TEXT;
    At "at" "at" TEXT;
    Without "without" "without" TEXT;

    // Doubts and stakes.
    Kind "kind" "kind" TEXT;
    Size "size" "size" NUMBER;
    Miss "miss" "off target" SIZE;
    Fill "fill" "fill" LENGTH;
    // Positions and their differences.
    X "x" "X" LENGTH;
    Y "y" "Y" LENGTH;
    Z "z" "Z" LENGTH;
    Lat "lat" "latitude" LATITUDE;
    Lon "lon" "longitude" LONGITUDE;
    H "h" "ellipsoid h" LENGTH;
    N "n" "north" LENGTH;
    E "e" "east" LENGTH;
    Elev "elev" "elevation" LENGTH;
    Dx "dx" "ΔX" LENGTH;
    Dy "dy" "ΔY" LENGTH;
    Dz "dz" "ΔZ" LENGTH;
    De "de" "Δe" LENGTH;
    Dn "dn" "Δn" LENGTH;
    Du "du" "Δu" LENGTH;
    Dlat "dlat" "Δ latitude" LATITUDE;
    Dlon "dlon" "Δ longitude" LONGITUDE;
    Dh "dh" "Δh" LENGTH;

    // Accuracies.
    SigEnu "sig-enu" "σ e/n/u" Sigmas;
    SigXyz "sig-xyz" "σ x/y/z" Sigmas;
    SigEn "sig-en" "σ e/n" Sigmas;
    SigElev "sig-elev" "σ elevation" SIZE;
    CovEnu "cov-enu" "covariance e/n/u" Covariances;
    CovXyz "cov-xyz" "covariance x/y/z" Covariances;
    Factor "factor" "σ factors" TEXT;
    SigHa "sig-ha" "σ H angle" SECONDS;
    SigZa "sig-za" "σ zenith" SECONDS;
    SigAz "sig-az" "σ azimuth" SECONDS;
    SigSd "sig-sd" "σ distance" SIZE;
    SigHd "sig-hd" "σ level distance" SIZE;
    SigVd "sig-vd" "σ rise" SIZE;
    SigPpm "sig-ppm" "σ ppm" NUMBER;
    SigCentre "sig-centre" "σ centring" SIZE;
    SigHi "sig-hi" "σ HI" SIZE;
    SigTarget "sig-target" "σ target" SIZE;
    SigHr "sig-hr" "σ HR" SIZE;
    SigRefraction "sig-refraction" "σ refraction" NUMBER;

    // Settings from their line on.
    Reset "reset" "defaults" Choice(&["all"]);
    Length "length" "lengths" Choice(&["m", "ft", "usft"]);
    Angle "angle" "angles" Choice(&["dms", "deg", "gon"]);
    Refraction "refraction" "refraction" NUMBER;
    Xi "xi" "deflection xi" NUMBER;
    Eta "eta" "deflection eta" NUMBER;
    Prism "prism" "prism constant" LENGTH;
    Ppm "ppm" "distance ppm" NUMBER;
    Temp "temp" "temperature °C" NUMBER;
    Pressure "pressure" "pressure hPa" NUMBER;
    Humidity "humidity" "humidity %" NUMBER;
    EdmC "edm-c" "EDM constant C" NUMBER;
    EdmD "edm-d" "EDM constant D" NUMBER;

    // Settings for the whole book.
    Ellipsoid "ellipsoid" "ellipsoid" Choice(&["GRS80", "WGS84"]);
    Datum "datum" "datum" TEXT;
    Crs "crs" "grid" TEXT;
    Geoid "geoid" "geoid file" TEXT;
    GeoidInterpolation "geoid-interpolation" "geoid interpolation" Choice(&["biquadratic", "bilinear"]);
    GeoidHeight "geoid-height" "geoid constant" LENGTH;
    ProjectElev "project-elev" "project elevation" LENGTH;
    SigGeoid "sig-geoid" "σ geoid" SIZE;
    SigGeoidPpm "sig-geoid-ppm" "σ geoid ppm" NUMBER;
    Directions "directions" "directions as" Choice(&["azimuths", "bearings"]);
    LineStart "line-start" "lines start at" Choice(&["usual", "point"]);
    Standard "standard" "closures by" Choice(STANDARDS);
    LimitRatio "limit-ratio" "own ratio" NUMBER;
    LimitLength "limit-length" "own limit" SIZE;
    LimitAngle "limit-angle" "own angle" SECONDS;
    TolHa "tol-ha" "H angle spread" SECONDS;
    TolZa "tol-za" "zenith spread" SECONDS;
    TolSd "tol-sd" "distance spread" SIZE;
    TolCollimation "tol-collimation" "collimation limit" SECONDS;
    TolIndex "tol-index" "index limit" SECONDS;

    // An accepted adjustment.
    Method "method" "method" Choice(&["least-squares", "compass"]);
    Hold "hold" "holding" TEXT;
    Sigmas "sigmas" "sigmas" Choice(&["a-priori", "scaled"]);
    Network "network" "network" Choice(&["held", "free"]);
    Inner "inner" "datum points" TEXT;
    Dof "dof" "degrees of freedom" NUMBER;
    VarianceFactor "variance-factor" "variance factor" NUMBER;

    Other "" "" TEXT;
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
            Self::Lengths => "lengths, with commas between",
            Self::Sigmas => "sigmas, with commas between",
            Self::Covariances => "in the square of the book's unit, with commas between",
        }
    }
}
