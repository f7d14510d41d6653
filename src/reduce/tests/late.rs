//! Shots that are added to an earlier setup, and the closing angle.

use crate::book::{Book, EntryNo, parse_notes, transplanted};
use crate::reduce::North;
use crate::reduce::simulate::job;

const TWO_SETUPS: &str = "control A n=0 e=0 elev=0\ncontrol B n=100 e=0 elev=0\n\
    set prism=-0.030\nsetup A hi=1.5\nbs B hr=1.5 ha=10\n\
    set prism=0 length=ft\nsetup B hi=9\nbs A hr=5 ha=0\n";

#[test]
fn a_late_shot_has_its_setups_circle_and_prism_and_the_units_of_its_own_line() {
    let job = job(&format!(
        "{TWO_SETUPS}ss 1 hr=1.5m ha=100 za=90 sd=100 setup=4"
    ));
    let point = job.view().point("1").unwrap();
    let [north, east, elev] = point.north_east_elev().map(|own| own.unwrap().metres());
    // 100 ft is 30.480 m, less the prism's 0.030.
    assert!(north.abs() < 1e-4 && (east - 30.450).abs() < 1e-4 && elev.abs() < 1e-3);
    assert_eq!(job.book.open_setup(), Some(EntryNo(7)));
}

#[test]
fn a_late_shot_needs_an_earlier_setup_and_waits_if_that_is_struck() {
    for number in ["5", "9", "0", "x"] {
        let notes = format!("{TWO_SETUPS}ss 1 hr=1 ha=0 setup={number}");
        let refusal = Book::new(parse_notes(&notes).unwrap()).unwrap_err();
        assert!(
            refusal.to_string().contains("an earlier setup"),
            "{refusal}"
        );
    }
    let job = job(&format!(
        "{TWO_SETUPS}ss 1 hr=1 ha=0 za=90 sd=9 setup=4\nstrike 4"
    ));
    assert!(job.view().point("1").is_err());
}

#[test]
fn a_late_shots_setup_is_renumbered_with_its_file() {
    let entry = &parse_notes("ss 1 hr=1 ha=0 setup=4").unwrap()[0];
    assert_eq!(
        transplanted(entry, 10, &|_| None).text(),
        "ss 1 hr=1 ha=0 setup=14"
    );
}

#[test]
fn the_closing_angle_makes_no_closure_of_its_own() {
    let job = job(include_str!("../../../fixtures/traverse.notes"));
    let closures: Vec<_> = job.survey.closures(&job.book).collect();
    let legs: Vec<_> = closures.iter().map(|closure| closure.legs()).collect();
    assert_eq!(legs, [5]);
    let closing = job.survey.closing_check(&job.book, &closures[0]).unwrap();
    assert_eq!(job.book.name(closing.target), "Trimble");
}

#[test]
fn only_a_north_that_the_globe_gives_is_true() {
    let global = "control A lat=42d lon=-121d h=0\n";
    let second = "control B lat=42.001d lon=-121d h=0\n";
    let site = "control A n=0 e=0 elev=0\n";
    let origin = "origin lat=42d lon=-121d elev=0\n";
    let sight = "setup A hi=1\nbs B hr=1 ha=0 za=90 sd=111";
    for (notes, north) in [
        (format!("{global}{second}{sight}"), North::True),
        (format!("{global}gnss A B dx=1 dy=2 dz=3"), North::True),
        (format!("{global}{sight} az=0"), North::Given),
        (format!("{site}{sight} az=0"), North::Site),
        (format!("{site}{origin}{sight} az=0"), North::Assumed),
    ] {
        let job = job(&notes);
        assert_eq!(job.survey.north(&job.book), north, "{notes}");
    }
}
