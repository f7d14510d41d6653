//! `fixtures/station` holds one job in every total-station format and several units;
//! `fixtures/vector` holds one vector in every GNSS format. The coordinates and heights are
//! negative, each covariance term differs, HI and HR change, and some files are old dialects or
//! have HI only in a comment, so each of the usual faults of importers moves a point.

mod damage;
mod deeds;
mod dialects;
mod gnss;
mod levels;

use super::*;
use crate::reduce::simulate::{Dice, job};
use crate::report::{Listing, Reporter};

pub fn fixtures(folder: &str) -> Vec<(String, Vec<u8>)> {
    let files = std::fs::read_dir(
        Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("fixtures")
            .join(folder),
    )
    .unwrap()
    .map(|file| file.unwrap().path());
    let mut found: Vec<_> = files
        .filter(|path| path.is_file())
        .map(|path| {
            (
                path.file_name().unwrap().to_string_lossy().into_owned(),
                std::fs::read(path).unwrap(),
            )
        })
        .collect();
    found.sort();
    found
}

fn source(
    bytes: impl Into<Vec<u8>>,
    supplied: &Supplied,
    joining: Option<&Job>,
) -> Result<Source, ImportError> {
    Source::from_bytes(
        "file",
        bytes.into(),
        GeoidShelf::default(),
        ReadOptions {
            supplied,
            geoids: None,
            joining,
            salvage: false,
        },
    )
}

pub fn read(bytes: impl Into<Vec<u8>>) -> Result<(Job, Account), ImportError> {
    source(bytes, &Supplied::default(), None)?.reduce()
}

fn fixture(folder: &str, name: &str) -> String {
    String::from_utf8(
        fixtures(folder)
            .into_iter()
            .find(|file| file.0 == name)
            .unwrap()
            .1,
    )
    .unwrap()
}

/// North, east and elevation by plane trigonometry.
const STATION_JOB: [(&str, [f64; 3]); 3] = [
    ("1", [974.9896, -1957.5408, 3.1675]),
    ("2", [1017.2190, -1990.0084, -7.4169]),
    ("3", [997.5414, -1937.7634, 3.0439]),
];

fn assert_station_job(name: &str, job: &Job) {
    for (id, wanted) in STATION_JOB {
        let point = job
            .view()
            .point(id)
            .unwrap_or_else(|error| panic!("{name}: {error}"));
        let found = point
            .north_east_elev()
            .map(Option::unwrap)
            .map(|length| length.metres());
        assert!(
            found
                .iter()
                .zip(wanted)
                .all(|(found, wanted)| (found - wanted).abs() < 5e-4),
            "{name}, point {id}: {found:?}"
        );
    }
}

#[test]
fn every_total_station_format_gives_the_same_points() {
    for (name, bytes) in fixtures("station") {
        let (job, _) = read(bytes).unwrap_or_else(|error| panic!("{name}: {error}"));
        assert_station_job(&name, &job);
        assert!(
            job.book
                .entries()
                .iter()
                .all(|entry| entry.get(Key::Src).is_some()),
            "{name}"
        );
    }
}

#[test]
fn files_as_people_save_them_give_the_same_points() {
    for (name, bytes) in fixtures("station") {
        let text = String::from_utf8(bytes).unwrap();
        let utf16: Vec<u8> = format!("\u{feff}{text}")
            .encode_utf16()
            .flat_map(u16::to_be_bytes)
            .collect();
        let saved = [
            format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
            text.replace('\n', "\r").into(),
            text.replace('\n', "\n\n").into(),
            utf16,
        ];
        for bytes in saved {
            assert_station_job(&name, &read(bytes).unwrap().0);
        }
    }
}

#[test]
fn every_gnss_format_gives_the_same_mark_and_covariance() {
    let book = job("control BASE x=-2490977.049 y=-4019738.188 z=4267460.383");
    for (name, bytes) in fixtures("vector") {
        let merged = source(bytes, &Supplied::default(), Some(&book))
            .and_then(|source| merge(&book, source, None, &Joining::default()));
        let job = merged.unwrap_or_else(|error| panic!("{name}: {error}")).job;
        let rover = job
            .view()
            .point("ROVER")
            .or(job.view().point("ROVE"))
            .unwrap();
        assert!(
            (rover.in_space().carried
                - crate::gsdm::Ecef::new(-2490854.5019, -4019795.134, 4267591.4054))
            .length()
            .metres()
                < 3e-4,
            "{name}: {:?}",
            rover.in_space().carried
        );
        let wanted = [4e-6, 1.2e-6, -2.4e-6, 9e-6, 6e-6, 16e-6];
        assert!(
            rover
                .in_space()
                .cov_xyz
                .upper()
                .iter()
                .zip(wanted)
                .all(|(found, wanted)| (found - wanted).abs() < 3e-8),
            "{name}: {:?}",
            rover.in_space().cov_xyz
        );
    }
}

#[test]
fn a_vector_that_cannot_be_brought_to_the_mark_is_left_out_with_a_warning() {
    let changes = [
        (
            "trimble.jxl",
            "<ECEFDeltas>",
            "<DeviceAxisOrientation><Type>InertialTiltComp</Type></\
             DeviceAxisOrientation><ECEFDeltas>",
            "tilted pole",
        ),
        ("carlson-feet.rw5", "RVAPC", "RVARP", "reference point"),
        (
            "tds.raw",
            "UN1,SF1.0,EC0,EO0.0,AU0",
            "UN2\nSP,PN1,N1,E-2,EL3",
            "in metres",
        ),
    ];
    for (name, old, new, cause) in changes {
        let (job, account) = read(fixture("vector", name).replace(old, new)).unwrap();
        assert!(
            job.view().point("ROVER").is_err()
                && account
                    .doubts
                    .iter()
                    .any(|(.., doubt)| doubt.contains(cause)),
            "{name}"
        );
    }
}

#[test]
fn datasheets_and_opus_reports_are_control_with_their_accuracy() {
    let [sheet, opus] = <[_; 2]>::try_from(fixtures("control"))
        .unwrap()
        .map(|(_, bytes)| read(bytes).unwrap().0);
    let mark = sheet.view().point("ZZ0001").unwrap();
    let solution = opus.view().point("mark134a").unwrap();
    assert!(
        (mark.in_space().cov_enu.0 - crate::gsdm::symmetric([4e-6, -3e-6, 0.0, 9e-6, 0.0, 1e-4]))
            .amax()
            < 1e-12
            && mark.in_space().carried == solution.in_space().carried
            && mark.in_space().carried.0.x == -2490977.049
    );
    assert!(
        sheet
            .book
            .entries()
            .iter()
            .any(|entry| entry.text().starts_with("approx ZZ0002")
                && entry.text().contains("elev=-12.5"))
    );
    assert!(
        (solution.in_space().cov_xyz.sigmas()[0].metres() - 0.01).abs() < 1e-4
            && opus.book.book_settings().datum.as_deref() == Some("NAD83(2011)")
    );
}

#[test]
fn what_a_file_lacks_is_asked_for_and_marked_and_never_overrides() {
    let bare = fixture("station", "carlson.rw5")
        .lines()
        .filter(|line| !line.starts_with("LS,H") || line.contains("HR3.9"))
        .collect::<Vec<_>>()
        .join("\n");
    let error = read(bare.clone()).err().unwrap().to_string();
    assert!(
        error.starts_with("line 6: ") && error.contains("--hi") && error.contains("--hr"),
        "{error}"
    );
    let supplied = Supplied {
        hi: "1.5m".parse().ok(),
        hr: "0".parse().ok(),
        length: "m".parse().ok(),
        ..Supplied::default()
    };
    let (job, _) = source(bare, &supplied, None).unwrap().reduce().unwrap();
    let shots: Vec<_> = Reporter::of(&job, None)
        .all_shots()
        .filter(|shot| shot.sd.is_some())
        .collect();
    let marked = shots.iter().map(|shot| {
        (
            job.book.entry(shot.entry).get(Key::Supplied).is_some(),
            (shot.hr.unwrap().metres() * 10.0).round(),
            shot.hi.unwrap().metres(),
        )
    });
    assert_eq!(
        marked.collect::<Vec<_>>(),
        [(true, 0.0, 1.5), (true, 0.0, 1.5), (false, 12.0, 1.5)]
    );
    assert!(
        read("1,1000,2000,100,IP")
            .err()
            .unwrap()
            .to_string()
            .contains("--order")
    );
    assert!(
        read("STN A 1.5\nAD VA 1 0 10 90")
            .err()
            .unwrap()
            .to_string()
            .contains("--length")
    );
    assert!(
        read("UNITS FOOT DMS\nNEZ A 500000 2000000 100")
            .err()
            .unwrap()
            .to_string()
            .contains("which foot")
    );
}

#[test]
fn a_garbled_record_is_struck_and_a_file_of_them_is_refused() {
    let good = fixture("station", "carlson.rw5");
    let (job, account) = read(format!(
        "{good}SS,OP1,FP8,AR1.0,ZE-61.58,SD9\nSS,OP1,FP9,AR1.x,ZE90,SD9\nZZ,what\n"
    ))
    .unwrap();
    assert_station_job("garbled", &job);
    assert_eq!(
        (
            account.struck,
            account
                .warnings
                .iter()
                .map(|(line, _)| *line)
                .collect::<Vec<_>>()
        ),
        (2, vec![16, 17])
    );
    assert_eq!(account.omissions(), ["skipped 1 x ZZ record (line 18)"]);
    let gon_as_dms = "SS,OP1,FP8,AR10.7500,ZE99.9000,SD9\n".repeat(5);
    assert!(
        read(good + &gon_as_dms)
            .err()
            .unwrap()
            .to_string()
            .contains("over 59")
    );
    assert!(matches!(
        read("JB,NMempty\nMO,AD0,UN1\n"),
        Err(ImportError::Nothing(_))
    ));
}

#[test]
fn a_change_of_hi_keeps_the_orientation() {
    let raised = fixture("station", "carlson.rw5").replace("LS,HR6.5617", "LS,HI5.9213,HR7.5617");
    let (job, account) = read(raised).unwrap();
    assert_station_job("raised", &job);
    assert_eq!(account.setups, 3);
}

#[test]
fn a_tds_repetition_is_its_single_pointings() {
    let readings = "RD,BD1:0.0000\n\
         RD,FD1:90.0002\n\
         RD,ZD1:90.0000\n\
         RD,FV1:269.5958\n\
         RD,ZV1:270.0000\n\
         RD,BV1:180.0000\n\
         TR,OPA,FPC,AR90.0000,ZE90.0000,SD50";
    let (job, account) = read(format!(
        "MO,UN1\nOC,OPA,N 0,E 0,EL0\nBK,OPA,BPB,BS90.0000,BC0\nLS,HI1,HR1\n{readings}"
    ))
    .unwrap();
    assert!(
        account.shots == 4
            && (job.view().point("C").unwrap().plane().unwrap().n.metres() + 50.0).abs() < 1e-4
    );
}

#[test]
fn a_files_own_coordinates_expose_a_setup_that_was_not_recorded() {
    let shot = |name: u32, shift: f64| {
        format!("SS,OPA,FP{name},AR0,ZE90,SD{name}\nSP,PN{name},N {name},E {shift},EL0\n")
    };
    let shots: String = (1..=9)
        .map(|name| shot(name, if name > 5 { 0.37 } else { 0.0 }))
        .collect();
    // The second file's coordinates name the station itself, and must not replace its control.
    let (job, account) = read(format!(
        "MO,UN1\n\
             OC,OPA,N 0,E 0,EL0\n\
             BK,OPA,BPB,BS0,BC0\n\
             LS,HI1,HR1\n\
             {shots}SS,OPA,FPA,AR0,ZE90,SD1\n\
             SP,PNA,N 0.001,E 0,EL0"
    ))
    .unwrap();
    assert!(
        account.findings(job.book.units())[1]
            .starts_with("lines 16 to 22: 4 points differ by 0.370 m, all alike")
    );
    assert_eq!(account.points, 1);
}

#[test]
fn point_lists_in_every_dialect() {
    let supplied = Supplied {
        order: "pnezd".parse().ok(),
        length: "m".parse().ok(),
        ..Supplied::default()
    };
    let lists = [
        "007,1000.5,-2000.25,10,IP bent",
        "007\t1000,5\t-2000,25\t10\tIP bent",
        "007   1000.5  -2000.25 10 IP bent",
        "My survey\n\nPt,E,N,Z,Desc\n007,\"-2,000.25\",\"1,000.5\",10,IP bent\n,,,,",
    ];
    for list in lists {
        let (job, _) = source(list, &supplied, None).unwrap().reduce().unwrap();
        let reporter = Reporter::of(&job, None);
        let point = job.view().point("007").unwrap();
        let found = point
            .north_east_elev()
            .map(Option::unwrap)
            .map(|length| reporter.units.len(length));
        assert_eq!(
            (found, reporter.description(point.id)),
            (
                ["1000.500", "-2000.250", "10.000"].map(String::from),
                "IP bent".into()
            ),
            "{list}"
        );
    }
    for list in [
        "id,x,y,z\nK,-2490977.049,-4019738.188,4267460.383",
        "name;lat;lon;h (m)\nK;42 15 16.99289N;-121,78593174;1297,866",
    ] {
        assert!(
            (read(list)
                .unwrap()
                .0
                .view()
                .point("K")
                .unwrap()
                .in_space()
                .carried
                .0
                .x
                + 2490977.049)
                .abs()
                < 1e-3,
            "{list}"
        );
    }
}

#[test]
fn a_second_crews_clashing_names_are_reported_and_can_be_prefixed() {
    let day = |ha: u32| {
        format!(
            "set length=ft\n\
                 control A n=0 e=0 elev=0\n\
                 setup A hi=5 circle=azimuth\n\
                 ss MON hr=5 ha=0 za=90 sd=90\n\
                 ss 1 hr=9 ha={ha} za=90 sd=50\n\
                 correct 5 hr=5"
        )
    };
    let book = job(&day(90).replace("length=ft", "length=ft angle=deg sig-ha=1"));
    let join = |prefix: Option<&str>| {
        merge(
            &book,
            source(day(180), &Supplied::default(), Some(&book)).unwrap(),
            None,
            &Joining {
                prefix: prefix.map(Into::into),
                again: false,
            },
        )
        .unwrap()
    };
    assert_eq!(join(None).account.clashes, ["1"]);
    let job = join(Some("B-")).job;
    let theirs = job.view().point("B-1").unwrap();
    assert!(
        (theirs.plane().unwrap().n.metres() + 15.24).abs() < 1e-4
            && theirs.elev.unwrap().metres().abs() < 1e-4,
        "its correction is renumbered"
    );
    assert!(job.view().point("B-MON").is_err() && job.book.settings() == book.book.settings());
}

#[test]
fn notes_that_state_no_unit_or_move_control_bring_a_warning() {
    let book = job("set length=usft\ncontrol A n=0 e=0 elev=0\ncontrol B n=100 e=0 elev=0");
    let cautions = |notes: &str| {
        let source = source(notes, &Supplied::default(), Some(&book)).unwrap();
        let merged = merge(&book, source, None, &Joining::default()).unwrap();
        let warnings = merged.account.warnings.into_iter();
        warnings.map(|(_, text)| text).collect::<String>()
    };
    assert!(cautions("leg A C de=1 dn=1 du=0").contains("length=m (the book has usft)"));
    assert_eq!(cautions("set length=m\nleg A C de=1 dn=1 du=0"), "");
    assert!(
        cautions("set length=usft\ncontrol B n=100.05 e=0 elev=0").contains("B, by 0.050 usft")
    );
}

#[test]
fn a_file_never_changes_a_setting_that_the_book_has_made() {
    let own = "set standard=own limit-ratio=20000 tol-ha=5 sig-geoid=0.02 ellipsoid=GRS80 \
               geoid-height=-20 datum=NAD83\ncontrol A lat=42 lon=-121 h=0";
    let book = job(own);
    for setting in [
        "standard=third-2",
        "limit-ratio=100",
        "limit-length=1",
        "tol-ha=60",
        "sig-geoid=0",
        "ellipsoid=WGS84",
        "geoid-height=none",
        "datum=none",
    ] {
        let file = format!("set {setting} tol-za=9\ncontrol Z lat=42 lon=-121.5d h=0");
        let source = source(file, &Supplied::default(), Some(&book)).unwrap();
        let merged = merge(&book, source, None, &Joining::default()).unwrap();
        let wanted = job(&format!("{own}\nset tol-za=9"));
        assert_eq!(
            merged.job.book.book_settings(),
            wanted.book.book_settings(),
            "{setting}"
        );
        let said = merged.account.cautions().collect::<String>();
        assert!(
            said.contains(&format!("the file's {setting} is not taken")),
            "{said}"
        );
    }
    let placed = job("origin lat=42 lon=-121 elev=0");
    let moved = source(
        "origin lat=43 lon=-121 elev=0",
        &Supplied::default(),
        Some(&placed),
    );
    let refusal = merge(&placed, moved.unwrap(), None, &Joining::default());
    assert!(matches!(refusal, Err(ImportError::OtherOrigin)));
}

#[test]
fn a_files_unusual_height_is_named_once_with_its_line() {
    let (_, account) = read("remark x\nsetup A hi=15.5\nsetup B hi=15.5").unwrap();
    assert_eq!(
        account.cautions().collect::<Vec<_>>(),
        ["line 2: an HI of 15.500 m is unusual"]
    );
}

#[test]
fn limits_bring_a_refusal() {
    let deep = format!("<LandXML>{}", "<a>".repeat(100_000));
    let entities = "<!DOCTYPE a [<!ENTITY b \"c\">]><LandXML>&b;</LandXML>".to_owned();
    for (text, cause) in [
        (deep, "nested"),
        (entities, "DTD"),
        (format!("remark {}", "x".repeat(70_000)), "longer than"),
    ] {
        assert!(
            read(text).err().unwrap().to_string().contains(cause),
            "{cause}"
        );
    }
}

/// Damages a file a few times over: bytes, spans and awkward tokens.
pub fn mutate(bytes: &mut Vec<u8>, dice: &mut Dice) {
    let tokens = [
        "\n",
        ",",
        " ",
        "\"",
        "-",
        "0",
        "1e9",
        "99999999999999999999",
        "1e-300",
        "é",
        "😀",
        "\u{1b}[2J",
        "=",
        "..",
        "'",
        "*",
        "/",
        "|",
        "<",
        "\\u{0}",
        "180",
        "90",
        "none",
    ];
    for _ in 0..=dice.below(4) {
        let from = dice.below(bytes.len());
        let length = [1, 1, 3, 12, 80][dice.below(5)];
        let span = from..(from + length).min(bytes.len());
        let other = dice.below(bytes.len());
        let replacement = match dice.below(4) {
            0 => vec![dice.below(256) as u8],
            1 => Vec::new(),
            2 => bytes[other..(other + 1 + dice.below(120)).min(bytes.len())].to_vec(),
            _ => tokens[dice.below(tokens.len())].into(),
        };
        bytes.splice(span, replacement);
    }
}

/// How many damaged copies of each sample are tried: `FIELDBOOK_FUZZ`, or a quick few.
pub fn fuzz_runs() -> u64 {
    std::env::var("FIELDBOOK_FUZZ").map_or(150, |runs| runs.parse().unwrap())
}

#[test]
fn fuzz_every_reader() {
    let supplied = Supplied {
        hi: "1".parse().ok(),
        hr: "1".parse().ok(),
        length: "m".parse().ok(),
        order: "ne".parse().ok(),
        ..Supplied::default()
    };
    let mut samples: Vec<_> = [
        "station", "vector", "control", "level", "gnss", "nmea", "deed", "",
    ]
    .iter()
    .flat_map(|folder| fixtures(folder))
    .filter(|(name, _)| !name.ends_with("keys") && !name.ends_with("fieldbook"))
    .collect();
    samples.push(("list".into(), b"# GSDM list\npoint,A,6378137,0,0,1,0,0,1,0,1,c,d\npoint,B,6378137,9,0,1,0,0,1,0,1,,\ncross,A,B,.5,0,0,0,.5,0,0,0,.5".to_vec()));
    let emlid = fixture("dialects", "emlid.csv");
    samples.push(("emlid".into(), emlid.into_bytes()));
    let mut outcomes = [0, 0];
    for ((name, bytes), seed) in samples
        .iter()
        .flat_map(|sample| (0..fuzz_runs()).map(move |seed| (sample, seed)))
    {
        let mut dice = Dice(seed * 1000 + bytes.len() as u64);
        let mut bytes = bytes.clone();
        mutate(&mut bytes, &mut dice);
        let attempt = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            let (job, _) = source(bytes.clone(), &supplied, None)
                .and_then(Source::reduce)
                .ok()?;
            let adjustment = (seed % 10 == 0)
                .then(|| crate::adjust::adjust(&job, &Default::default()).ok())
                .flatten();
            let reporter = Reporter::of(&job, adjustment.as_ref());
            let text = format!(
                "{}{}{}{}{}",
                reporter.deeds().ok()?,
                reporter.points(Listing::Plane, "").ok()?,
                reporter.closures(),
                reporter.sets(),
                crate::report::history(&job.book, &[], None)
            );
            Some(!text.contains(|c: char| c.is_control() && c != '\n') && !text.contains("NaN"))
        }));
        assert!(
            matches!(attempt, Ok(None | Some(true))),
            "{name}, seed {seed}:\n{}",
            String::from_utf8_lossy(&bytes)
        );
        outcomes[usize::from(matches!(attempt, Ok(Some(_))))] += 1;
    }
    println!(
        "{} damaged files refused, {} read",
        outcomes[0], outcomes[1]
    );
    assert!(outcomes.iter().all(|count| *count > 100), "{outcomes:?}");
}
