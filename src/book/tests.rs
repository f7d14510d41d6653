use super::*;

fn read(notes: &str) -> Result<Book, BookError> {
    Book::new(parse_notes(notes)?)
}

fn hr(book: &Book, number: u32) -> f64 {
    book.pointing(EntryNo(number)).unwrap().hr.unwrap().metres()
}

const SHOTS: &str = "setup A hi=1.5\nss 1 hr=1 ha=0 za=90 sd=10\nss 2 hr=1 ha=0 za=90 sd=10\n";

#[test]
fn a_correction_is_in_the_units_of_its_own_line_and_striking_it_undoes_it() {
    let corrected = format!("{SHOTS}set length=ft\ncorrect 1..3 hr=10\n");
    let book = read(&corrected).unwrap();
    assert_eq!(
        (
            hr(&book, 2),
            hr(&book, 3),
            book.corrections(EntryNo(1)).len()
        ),
        (3.048, 3.048, 0)
    );
    assert_eq!(hr(&read(&format!("{corrected}strike 5")).unwrap(), 2), 1.0);
    assert_eq!(
        hr(&read(&format!("{corrected}strike 5\nstrike 6")).unwrap(), 2),
        3.048
    );
}

#[test]
fn correcting_the_unit_rereads_the_lines_under_it() {
    assert_eq!(
        hr(
            &read(&format!("set length=m\n{SHOTS}correct 1 length=ft")).unwrap(),
            3
        ),
        0.3048
    );
}

#[test]
fn the_shots_of_a_struck_setup_do_not_slide_onto_the_station_before() {
    let book = read(&format!(
        "{SHOTS}setup B hi=1\nss 3 hr=1 ha=0\nstrike 4\nss 4 hr=1 ha=0"
    ))
    .unwrap();
    assert_eq!(
        [5, 7].map(|number| book.pointing(EntryNo(number)).unwrap().setup),
        [None, None]
    );
    let undone = read(&format!(
        "{SHOTS}setup B hi=1\nss 3 hr=1 ha=0\nstrike 4..5\nss 4 hr=1 ha=0"
    ))
    .unwrap();
    assert_eq!(undone.pointing(EntryNo(7)).unwrap().setup, Some(EntryNo(1)));
}

#[test]
fn a_correction_added_to_a_book_equals_reading_it_all_again() {
    let notes = format!(
        "set prism=-0.03\n\
             {SHOTS}correct 3 hr=2\n\
             set length=ft prism=0\n\
             setup B hi=5\n\
             ss 3 hr=1 ha=0"
    );
    for more in [
        "correct 2 hi=6",
        "correct 3..4 sd=50\ncorrect 4 without=sd",
        "correct 8 point=9",
        "correct 7 hr=1",
        "correct 3 za=-1",
        "correct 3..4 az=1",
        "correct 9 hr=1",
    ] {
        let added = read(&notes)
            .unwrap()
            .with(&parse_notes(&format!("{}{more}", "\n".repeat(8))).unwrap());
        let [added, whole] =
            [added, read(&format!("{notes}\n{more}"))].map(|book| book.map(|book| book.records));
        assert_eq!(added, whole, "{more}");
    }
}

#[test]
fn a_struck_line_may_be_impossible() {
    assert!(read("setup A hi=1\nss 1 hr=1 ha=0 za=-61 sd=5\nstrike 2").is_ok());
}

#[test]
fn refusals_name_the_line_and_the_cause() {
    for (line, cause) in [
        ("setup B", "HI"),
        ("setup B hi=", "HI"),
        ("ss 3 ha=0", "HR"),
        ("ss 3 hr=none ha=0 za=90", "real HR"),
        ("ss 3 hr=1 ha=0 sd=5", "za="),
        ("ss 3 hr=1 ha=0 za=90 sd=0", "more than zero"),
        ("ss 3 hr=1 hr=2 ha=0", "twice"),
        ("ss 3 hr=1 ha=400", "full circle"),
        ("ss 3 4 hr=1 ha=0", "1 point name"),
        ("ss \"\\u{1b}\" hr=1 ha=0", "control characters"),
        ("correct 2 hr=tall", "not a number"),
        ("correct 2 hi=1.5", "no key"),
        ("correct 2..3 hi=1.5", "changes nothing"),
        ("strike 4", "earlier entry"),
        ("control P x=1000 y=2000 z=100", "deep in the earth"),
        ("control P lat=42 lon=-121 n=5 h=1", "exactly one of"),
        ("gnss A A dx=1 dy=1 dz=1", "itself"),
        ("remark hello time=yesterday", "write a time"),
        ("set temp=80 pressure=1013", "Celsius"),
    ] {
        let error = read(&format!("{SHOTS}{line}")).unwrap_err().to_string();
        assert!(
            error.starts_with("line 4: ") && error.contains(cause),
            "{line}: {error}"
        );
    }
}

#[test]
fn the_atmosphere_of_a_published_example() {
    let book = read(
        "set temp=6.8 pressure=960.8 humidity=58.6\n\
             setup A hi=0\n\
             ss 1 hr=0 ha=0 za=90 sd=1117.8517",
    )
    .unwrap();
    assert!(
        (book
            .pointing(EntryNo(3))
            .unwrap()
            .reading
            .sd
            .unwrap()
            .metres()
            - 1117.8624)
            .abs()
            < 1e-4
    );
}

#[test]
fn offsets_move_the_reading_onto_the_point() {
    let book = read(
        "setup A hi=0\n\
             ss 1 hr=0 ha=180 za=270 sd=3 off-along=1 off-right=4\n\
             ss 2 hr=0 ha=10 za=80 sd=5 off-ha=12",
    )
    .unwrap();
    let [first, second] = [2, 3].map(|number| book.pointing(EntryNo(number)).unwrap().face_one());
    assert!(
        (first.ha.degrees() - 45.0).abs() < 1e-9
            && (first.sd.unwrap().squared() - 32.0).abs() < 1e-9
    );
    assert!(
        (second.ha.degrees() - 12.0).abs() < 1e-9
            && (second.za.unwrap().degrees() - 80.0).abs() < 1e-9
    );
}

#[test]
fn a_restoring_line_gives_back_the_settings() {
    let book = read("set length=usft angle=gon sig-sd=0.01 xi=3 prism=-0.03m").unwrap();
    let again = read(&format!(
        "set sig-ha=1 eta=9\n{}",
        book.settings().restoring().text()
    ))
    .unwrap();
    assert_eq!(again.settings().written(), book.settings().written());
}
