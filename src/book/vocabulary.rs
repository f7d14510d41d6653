//! The verbs and keys of the notes notation, and which keys each verb takes.

macro_rules! words {
    ($(#[$doc:meta])* $name:ident { $($variant:ident $text:literal)* }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum $name { $($variant),* }

        impl $name {
            pub const fn name(self) -> &'static str {
                match self { $(Self::$variant => $text),* }
            }

            /// Reads the word in any letter case.
            pub fn parse(word: &str) -> Option<Self> {
                match word {
                    $($text => Some(Self::$variant),)*
                    _ if word.bytes().any(|byte| byte.is_ascii_uppercase()) => Self::parse(&word.to_ascii_lowercase()),
                    _ => None,
                }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                out.write_str(self.name())
            }
        }
    };
}

words! {
    /// What an entry records.
    Verb {
        Job "job" Remark "remark" Set "set" Origin "origin" Control "control" Approx "approx" Benchmark "benchmark"
        Setup "setup" Bs "bs" Fs "fs" Ss "ss" Leg "leg" Gnss "gnss" Same "same" Correlate "correlate" Accept "accept"
        Correct "correct" Strike "strike"
    }
}

words! {
    /// The name of a value. `Other` stands for any word on a `job` line, which is free text.
    Key {
        Hr "hr" Ha "ha" Za "za" Sd "sd" Code "code" Desc "desc" Hi "hi" Az "az" Circle "circle" North "north" Round "round" Free "free"
        Time "time" By "by" Src "src" Supplied "supplied" Why "why" Point "point" From "from" Without "without"
        X "x" Y "y" Z "z" Lat "lat" Lon "lon" H "h" N "n" E "e" Elev "elev"
        Factor "factor" Dx "dx" Dy "dy" Dz "dz" De "de" Dn "dn" Du "du" Dlat "dlat" Dlon "dlon" Dh "dh"
        SigEnu "sig-enu" SigXyz "sig-xyz" CovEnu "cov-enu" CovXyz "cov-xyz"
        SigHa "sig-ha" SigZa "sig-za" SigSd "sig-sd" SigAz "sig-az" SigPpm "sig-ppm" SigCentre "sig-centre" SigHi "sig-hi"
        SigTarget "sig-target" SigHr "sig-hr" SigRefraction "sig-refraction" SigGeoid "sig-geoid" SigGeoidPpm "sig-geoid-ppm"
        OffAlong "off-along" OffRight "off-right" OffUp "off-up" OffHa "off-ha"
        Prism "prism" Ppm "ppm" Temp "temp" Pressure "pressure" Humidity "humidity" EdmC "edm-c" EdmD "edm-d"
        Reset "reset" Length "length" Angle "angle" Refraction "refraction" Xi "xi" Eta "eta"
        Ellipsoid "ellipsoid" Datum "datum" Crs "crs" Geoid "geoid" GeoidInterpolation "geoid-interpolation" GeoidHeight "geoid-height"
        Standard "standard" LimitRatio "limit-ratio" LimitLength "limit-length" LimitAngle "limit-angle"
        TolHa "tol-ha" TolZa "tol-za" TolSd "tol-sd" TolCollimation "tol-collimation" TolIndex "tol-index"
        Method "method" Hold "hold" Dof "dof" VarianceFactor "variance-factor" Other ""
    }
}

impl Key {
    /// The keys that any entry may carry: when, by whom, from which file, and which values were
    /// supplied by hand.
    pub const STAMPS: [Self; 4] = [Self::Time, Self::By, Self::Src, Self::Supplied];

    /// Whether the value is one length.
    pub fn is_length(self) -> bool {
        use Key::*;
        matches!(
            self,
            Hi | Hr
                | Sd
                | X
                | Y
                | Z
                | H
                | N
                | E
                | Elev
                | Dx
                | Dy
                | Dz
                | De
                | Dn
                | Du
                | Dh
                | OffAlong
                | OffRight
                | OffUp
        )
    }
}

impl Verb {
    pub fn is_pointing(self) -> bool {
        matches!(self, Self::Bs | Self::Fs | Self::Ss)
    }

    pub fn is_amendment(self) -> bool {
        matches!(self, Self::Correct | Self::Strike)
    }

    /// How many point names follow the verb.
    pub fn points(self) -> usize {
        match self {
            Self::Control
            | Self::Approx
            | Self::Benchmark
            | Self::Setup
            | Self::Bs
            | Self::Fs
            | Self::Ss => 1,
            Self::Leg | Self::Gnss | Self::Same | Self::Correlate => 2,
            Self::Job
            | Self::Remark
            | Self::Set
            | Self::Origin
            | Self::Accept
            | Self::Correct
            | Self::Strike => 0,
        }
    }

    /// The keys of this verb, beside the stamps.
    pub fn keys(self) -> &'static [Key] {
        use Key::*;
        match self {
            Self::Bs => &[
                Hr, Ha, Za, Sd, Code, Desc, Az, SigHa, SigZa, SigSd, Round, Prism, Ppm, Free,
            ],
            Self::Fs | Self::Ss => &[
                Hr, Ha, Za, Sd, Code, Desc, SigHa, SigZa, SigSd, Round, Prism, Ppm, Free, OffAlong,
                OffRight, OffUp, OffHa,
            ],
            Self::Setup => &[Hi, Circle, North, Code, Desc],
            Self::Control | Self::Approx => &[
                X, Y, Z, Lat, Lon, H, N, E, Elev, SigEnu, SigXyz, CovEnu, CovXyz, Code, Desc,
            ],
            Self::Origin => &[Lat, Lon, N, E, Elev],
            Self::Benchmark => &[Elev, Code, Desc],
            Self::Leg => &[
                Az, Za, Sd, SigAz, SigZa, SigSd, De, Dn, Du, Dlat, Dlon, Dh, SigEnu, CovEnu, Code,
                Desc,
            ],
            Self::Gnss => &[
                Dx, Dy, Dz, SigEnu, SigXyz, CovEnu, CovXyz, Factor, Code, Desc,
            ],
            Self::Correlate => &[CovXyz],
            Self::Accept => &[Method, Hold, Free, Dof, VarianceFactor],
            Self::Same | Self::Strike => &[Why],
            Self::Correct => &[Why, Point, From, Without],
            Self::Job | Self::Remark => &[],
            #[rustfmt::skip]
            Self::Set => &[
                Length, Angle, Reset, Refraction, Xi, Eta, SigHa, SigZa, SigSd, SigPpm, SigCentre, SigHi, SigTarget, SigHr,
                SigRefraction, Prism, Ppm, Temp, Pressure, Humidity, EdmC, EdmD, Ellipsoid, Datum, Crs, Geoid, GeoidInterpolation,
                GeoidHeight, SigGeoid, SigGeoidPpm, Standard, LimitRatio, LimitLength, LimitAngle, TolHa, TolZa, TolSd,
                TolCollimation, TolIndex,
            ],
        }
    }

    pub fn takes(self, key: Key) -> bool {
        self == Self::Job || self.keys().contains(&key) || Key::STAMPS.contains(&key)
    }
}
