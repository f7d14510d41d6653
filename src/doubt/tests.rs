use super::Doubts;
use crate::book::DoubtKind;
use crate::reduce::simulate::{Crew, Dice, job};

/// A and B are 100 m apart, north and south, and level.
const BASE: &str = "control A n=1000 e=1000 elev=100\ncontrol B n=1100 e=1000 elev=100\n";
const OPENING: &str = "setup A hi=1.5\nbs B hr=1.5 ha=0 za=90 sd=100\n";

fn doubts(notes: &str) -> Doubts {
    Doubts::of(&job(notes), None)
}

fn kinds(notes: &str) -> Vec<DoubtKind> {
    doubts(notes).open.iter().map(|doubt| doubt.kind).collect()
}

/// A loop, in one face or both, with up to 30 check shots and a closing check at each station.
fn clean_day(seed: u64) -> Crew {
    let mut dice = Dice(seed ^ 0x5eed);
    let mut crew = Crew::new(seed, 1.0);
    crew.control("A", 0.003).control("R", 0.003);
    let in_both_faces = dice.below(2) == 0;
    for [back, station, ahead] in ["R", "A", "B", "C", "D", "E", "A", "R"]
        .windows(3)
        .map(|leg| [leg[0], leg[1], leg[2]])
    {
        crew.setup(station, "")
            .shoot("bs", back, "")
            .shoot("fs", ahead, "");
        if in_both_faces {
            crew.shoot("fs", ahead, "2").shoot("bs", back, "2");
        }
        for name in ["P", "Q"].into_iter().take(dice.below(3)) {
            crew.shoot("ss", name, "");
        }
        if dice.below(2) == 0 {
            crew.shoot("ss", back, "");
        }
    }
    crew
}

#[test]
fn clean_days_seldom_raise_a_doubt() {
    const DAYS: u64 = 1000;
    let is_doubted = |seed: &u64| !Doubts::of(&clean_day(*seed).job(), None).open.is_empty();
    let doubted = (1..=DAYS).filter(is_doubted).count() as u64;
    println!("{doubted} of {DAYS} clean days raise a doubt");
    assert!(doubted * 100 < 3 * DAYS, "{doubted}");
}

#[test]
fn a_decimetre_in_any_leg_of_a_day_raises_one() {
    let notes = clean_day(7).notes;
    assert_eq!(kinds(&notes), []);
    for (index, line) in notes
        .lines()
        .enumerate()
        .filter(|(_, line)| line.starts_with("fs"))
    {
        let sd: f64 = line.rsplit('=').next().unwrap().parse().unwrap();
        let blundered = format!("{notes}correct {} sd={}", index + 1, sd + 0.1);
        assert_ne!(kinds(&blundered), [], "{line}");
    }
}

#[test]
fn each_cause_raises_its_kind_and_its_mend_clears_it() {
    let pin = "ss 1 hr=1.5 ha=90 za=90 sd=50\n";
    let globe = "control A lat=42-15-00N lon=121-47-00W elev=1300\n";
    let shot = "setup A hi=1.5 circle=azimuth\nss 1 hr=1.5 ha=90 za=90 sd=50\n";
    for (notes, kind, mend) in [
        (
            format!("{BASE}setup A hi=1.5\nbs B hr=1.5 ha=0 za=90 sd=100.2\n"),
            DoubtKind::Backsight,
            "correct 4 sd=100",
        ),
        (
            format!(
                "{BASE}{OPENING}{pin}setup B hi=1.5\nbs A hr=1.5 ha=0\nss 1 hr=1.5 ha=90 za=90 \
                 sd=20\n"
            ),
            DoubtKind::Name,
            "correct 8 point=2",
        ),
        (
            format!("{BASE}dist A B hd=100.3\n"),
            DoubtKind::Check,
            "strike 3",
        ),
        (
            format!("{BASE}setup C hi=1.5\nbs B hr=1.5 ha=0\n{pin}"),
            DoubtKind::Pending,
            "control C n=900 e=900 elev=100",
        ),
        // Oregon's zones are in international feet.
        (
            "set length=usft crs=EPSG:6560\ncontrol A n=200000 e=4570000 elev=4200\n".to_owned(),
            DoubtKind::Unit,
            "correct 1 length=ft",
        ),
        // The standard atmosphere has 867 hPa at 1,300 m.
        (
            format!("set pressure=1013 temp=15\n{globe}{shot}"),
            DoubtKind::Air,
            "correct 1 pressure=870",
        ),
        (
            format!("{globe}gnss A B dx=100 dy=50 dz=100 sig-xyz=0.01,0.01,0.01\n"),
            DoubtKind::Height,
            "set geoid-height=-22",
        ),
        (
            format!("{BASE}doubt \"feet assumed\" kind=assumed\n"),
            DoubtKind::Assumed,
            "strike 3",
        ),
    ] {
        assert_eq!(kinds(&notes), [kind], "{notes}");
        assert_eq!(kinds(&format!("{notes}{mend}")), [], "{notes}{mend}");
    }
}

#[test]
fn an_accepted_miss_returns_when_it_grows_or_the_waiver_is_struck() {
    let notes = format!("{BASE}setup A hi=1.5\nbs B hr=1.5 ha=0 za=90 sd=100.2\n");
    let waiver = doubts(&notes).open[0].waiver("pin is bent");
    let notes = format!("{notes}{}\n", waiver.text());
    let accepted = doubts(&notes);
    assert_eq!(accepted.open, []);
    assert_eq!(accepted.waived[0].why, "pin is bent");
    assert_eq!(
        kinds(&format!("{notes}correct 4 sd=102")),
        [DoubtKind::Backsight]
    );
    assert_eq!(kinds(&format!("{notes}strike 5")), [DoubtKind::Backsight]);
}

#[test]
fn a_rod_that_changed_is_blamed_whole_on_the_closing_check() {
    // The rod went up by 0.450 unbooked: atan(0.45 / 100) is 15'28".
    for verb in ["bs", "ss"] {
        let notes = format!(
            "{BASE}{OPENING}ss 1 hr=1.5 ha=90 za=90 sd=50\n{verb} B hr=1.5 ha=0 za=89-44-32 \
             sd=100.001\n"
        );
        let found = doubts(&notes).open;
        assert_eq!(found.len(), 1, "{found:?}");
        assert_eq!(found[0].entry.0, 6);
        assert!(
            found[0].text.contains("#5 to #6 is 0.45"),
            "{}",
            found[0].text
        );
    }
}
