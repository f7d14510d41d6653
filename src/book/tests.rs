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
fn unusual_heights_are_questioned_once_each() {
    let cautions = |notes: &str| {
        let cautions = read(notes).unwrap().cautions(0);
        cautions
            .into_iter()
            .map(|caution| caution.text)
            .collect::<Vec<_>>()
    };
    assert_eq!(
        cautions("setup A hi=5.12"),
        ["an HI of 5.120 m is unusual; is it in feet?"]
    );
    assert_eq!(
        cautions("set length=usft\nsetup A hi=1.55"),
        ["an HI of 1.550 usft is unusual; is it in metres?"]
    );
    assert_eq!(
        cautions("setup A hi=0\nss 1 hr=18 ha=0\nss 2 hr=18 ha=0\nss 3 hr=-1.8 ha=0"),
        [
            "an HR of 18.000 m is unusual",
            "an HR of -1.800 m is unusual"
        ]
    );
    let usual = "setup A hi=1.6\nss 1 hr=0 ha=0\nss 2 hr=0.1 ha=0\nss 3 hr=3.6 ha=0";
    assert_eq!(cautions(usual), [""; 0]);
}

#[test]
fn every_type_of_value_keeps_its_meaning_under_other_units() {
    let notes = "set length=ft angle=gon prism=0.1\n\
                 control A lat=50g lon=-100g h=10 sig-enu=1,2m,3\n\
                 gnss A B dx=1 dy=1 dz=1 cov-xyz=100,0,0,100,0,100\n\
                 setup A hi=5\n\
                 ss 1 hr=5 ha=100 za=100 sd=9 off-ha=110 sig-ha=3";
    let book = read(notes).unwrap();
    let under_metres = |entry, key| {
        book.fields(EntryNo(entry))
            .get(key)
            .unwrap()
            .text_under(Units::default())
    };
    assert_eq!(under_metres(1, Key::Prism), "0.1ft");
    assert_eq!(under_metres(2, Key::Lat), "45-00-00.000000");
    assert_eq!(under_metres(2, Key::SigEnu), "1ft,2m,3ft");
    assert!(under_metres(3, Key::CovXyz).starts_with("9.290304000e0,"));
    assert_eq!(under_metres(5, Key::OffHa), "99-00-00.000");
    assert_eq!(under_metres(5, Key::SigHa), "3");
}

#[test]
fn the_table_of_keys_offers_just_the_standards_that_there_are() {
    for name in Key::Standard.choices() {
        assert_eq!(Standard::parse(name).unwrap().name(), *name);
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
            .sd()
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
        (first.ha.unwrap().degrees() - 45.0).abs() < 1e-9
            && (first.sd().unwrap().squared() - 32.0).abs() < 1e-9
    );
    assert!(
        (second.ha.unwrap().degrees() - 12.0).abs() < 1e-9
            && (second.za().unwrap().degrees() - 80.0).abs() < 1e-9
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
