//! Descriptions in prose, in the ways that deeds are written. Each was made from a figure that is
//! known to close.

use super::{fixture, source};
use crate::book::{DoubtKind, Shape};
use crate::doubt::Doubts;
use crate::import::{Joining, Supplied, merge};
use crate::reduce::Job;
use crate::reduce::simulate::{Dice, job};
use crate::report::Reporter;

const FOOT: f64 = 0.3048;

fn read(text: &str) -> Job {
    let supplied = Supplied {
        length: "ft".parse().ok(),
        ..Supplied::default()
    };
    source(text, &supplied, None).unwrap().reduce().unwrap().0
}

fn doubts(job: &Job) -> Vec<(DoubtKind, String)> {
    Doubts::of(job, None)
        .open
        .into_iter()
        .map(|doubt| (doubt.kind, doubt.text))
        .collect()
}

#[track_caller]
fn assert_closes(job: &Job, square_feet: f64, context: &str) {
    let deed = job.survey.deeds.all.last().unwrap();
    let closure = deed.closure();
    let area = closure.area / FOOT / FOOT;
    assert!(
        deed.is_whole() && closure.passes() && (area - square_feet).abs() < 3.0,
        "{context}: {closure:?}, {area}, {:#?}",
        deed.shapes()
    );
}

#[test]
fn the_tie_is_kept_apart_and_what_is_passed_or_witnessed_is_no_call() {
    let job = read(&fixture("deed", "orchard.txt"));
    assert_closes(&job, 49_463.5, "");
    let deed = &job.survey.deeds.all[0];
    assert_eq!(
        (deed.ties, deed.boundary().len(), deed.has_its_area()),
        (1, 5, Some(true))
    );
    assert_eq!(doubts(&job), []);
    assert_eq!(deed.calls[1].value.label.desc, "5/8 inch rebar");
}

/// A rectangle of 330 by 132 feet, with its first side in other words.
fn with_first_call(words: &str) -> String {
    format!(
        "Beginning at a stone; {words}; thence S 59°30' E 132 feet; thence S 30°30' W 330 feet; \
         thence N 59°30' W 132 feet to the point of beginning."
    )
}

#[test]
fn a_call_is_understood_however_it_is_spelled() {
    for words in [
        "thence N30°30'00\"E 330.00'",
        "THENCE NORTH 30 DEGREES 30 MINUTES 00 SECONDS EAST, A DISTANCE OF 330.00 FEET TO A POINT",
        "thence N. 30° 30′ E., 5 chains to a post",
        "thence N.30 1/2° E. 20 poles",
        "thence north 30½ degrees east 4 chains and 100 links",
        "thence N30-30-00E 329 feet 12 inches",
        "thence N 30 30 E 330 ft.",
        "thence north 30º–30′–00′′ east 100.584 meters",
        "thence north 30.5° east 100,5840 m",
        "thence North thirty (30) degrees thirty (30) minutes East three hundred and thirty \
         (330) feet",
        "thence north thirty and one-half degrees east twenty rods",
        "thence 330 feet N 30°30' E to a pin in Elm Street (60 feet wide)",
        "thence, parallel with and 20 feet east of the lane, N 30°30' E, 330 feet",
        "thence along the right-of-way of a 50 foot road N 30°30' E 330 feet to a point 10 feet \
         from a fence",
        "thence N 30°30' E 30 feet to a witness pin, continuing for a total distance of 330 feet \
         to a point",
        "thence tangent to the curve of the road, N 30°30' E 330 feet",
        "thence on an azimuth of 30°30' for 330 feet",
        "and running N 30°30' E 330 feet",
        "thence the following two (2) courses: (1) N 30°30' E 130 feet; and (2) N 30°30' E 200 \
         feet",
        "thence N 30°30' E 130 feet to a tree, and N 30°30' E 200 feet",
    ] {
        let job = read(&with_first_call(words));
        assert_closes(&job, 43_560.0, words);
        assert_eq!(doubts(&job), [], "{words}");
    }
    let square = "Beginning at a pin; thence due north 100 feet; thence East 100 feet; thence \
     south, \
        100 feet; thence west 100 feet to the place of beginning";
    let listed = "Beginning at a pin:\n1. N 0° E 100 feet\n2. N 90° E 100 feet\n3. S 0° E 100 \
     feet\n4. S 90° W 100 feet to the POB";
    for text in [square, listed] {
        assert_closes(&read(text), 10_000.0, text);
    }
}

#[test]
fn words_that_may_be_a_call_are_never_dropped() {
    for words in [
        "thence northerly along the creek 330 feet",
        "thence up the middle of the river to a stake",
        "thence N 30°30' E to the road",
        "thence N 30°30' E 119 varas",
        "thence north 130°30' east 330 feet",
        "thence N 30°75' E 330 feet",
        "thence N 30.30 E 330 feet",
        "thence N 30°30' E three hundred (330) feet",
        "thence N 30°30' E three hundred and five tenths feet",
    ] {
        let job = read(&with_first_call(words));
        let deed = &job.survey.deeds.all[0];
        assert_eq!(
            (deed.calls.len(), deed.calls[0].value.shape),
            (4, Shape::Unread),
            "{words}"
        );
        assert_eq!(doubts(&job)[0].0, DoubtKind::Unread, "{words}");
    }
    for words in [
        "thence N 30°30' E 330 feet (record N 31° E 333 feet)",
        "thence N 30°30' E 330 feet or 333 feet",
    ] {
        assert_eq!(
            doubts(&read(&with_first_call(words)))[0].0,
            DoubtKind::Unread,
            "{words}"
        );
    }
    let cut_short = with_first_call("thence N 30°30' E 330 feet")
        .replace("2 feet to the point of beginning.", "");
    assert!(!doubts(&read(&cut_short)).is_empty());
}

#[test]
fn a_curve_is_read_in_the_way_that_closes_and_the_book_says_where_it_chose() {
    for (words, assumed) in [
        (
            "along a curve to the right having a radius of 50 feet, a distance of 78.54 feet",
            "",
        ),
        (
            "along a 50 foot radius curve to the right (chord 70.71 feet), an arc length of \
             78.54 feet",
            "",
        ),
        (
            "on a curve to the right, with a radius of 50 feet and a chord bearing and distance \
             of N 55° E 70.71 feet",
            "",
        ),
        (
            "78.54 feet along the arc of a curve concave to the southeast, with a radius of 50 \
             feet",
            "",
        ),
        (
            "along a curve to the right whose center bears S 80° E 50 feet, through a central \
             angle of 90°",
            "",
        ),
        (
            "along a curve to the right, 78.54 feet to a pin, said curve having a radius of 50 \
             feet and a chord of N 55° E, 70.71 feet",
            "",
        ),
        (
            "from a tangent bearing of N 10° E, clockwise on a curve of radius 50 feet, delta \
             90°, tangent of 50 feet",
            "",
        ),
        (
            "on a curve to the right, whose radial bears S 80° E, with a radius of 50 feet, \
             78.54 feet",
            "to the centre",
        ),
        (
            "on a curve to the right, whose radial bears N 80° W, with a radius of 50 feet, \
             78.54 feet",
            "away from the centre",
        ),
        (
            "along a curve with a radius of 50 feet, 78.54 feet",
            "to the right",
        ),
    ] {
        let job = read(&format!(
            "Beginning at a pin; thence N 10° E 200 feet; thence {words}; thence S 80° E 150 feet; \
             thence S 10° W 250 feet; thence N 80° W 200 feet to the point of beginning."
        ));
        assert_closes(&job, 49_463.5, words);
        let said: String = doubts(&job).into_iter().map(|(_, text)| text).collect();
        assert!(
            said.contains(assumed) && said.is_empty() == assumed.is_empty(),
            "{words}: {said}"
        );
    }
    let first = "Beginning at a pin; thence along a curve to the right with a radius of 50 feet, \
     78.54 feet; \
        thence S 80° E 50 feet; thence S 10° W 50 feet; thence N 80° W 100 feet to the point of beginning.";
    assert_closes(&read(first), 4463.5, first);
    assert!(
        doubts(&read(first))[0]
            .1
            .contains("tangent to the call after it")
    );
}

#[test]
fn each_tract_is_a_deed_whose_corners_keep_off_the_books_names() {
    let book = job("set length=usft\ncontrol D1 n=0 e=0");
    let tract = with_first_call("thence N 30°30' E 330 feet");
    let file = source(
        format!("{tract}\nExcepting: {tract}"),
        &Supplied::default(),
        Some(&book),
    )
    .unwrap();
    let job = merge(&book, file, None, &Joining::default()).unwrap().job;
    let beginnings: Vec<_> = job
        .survey
        .deeds
        .all
        .iter()
        .map(|deed| job.book.name(deed.beginning()))
        .collect();
    assert_eq!((beginnings, doubts(&job)), (vec!["DA1", "DB1"], vec![]));
    assert!(
        (job.survey.deeds.all[0].closure().perimeter.metres() - 924.0 * 1200.0 / 3937.0).abs()
            < 1e-9
    );
}

#[test]
fn random_parcels_are_described_read_back_and_close() {
    const MONUMENTS: [&str; 4] = [
        "",
        "pin (bent",
        "by a 10 foot radius tank",
        "stone) 5' to the left",
    ];
    for seed in 0..120 {
        let mut dice = Dice(seed);
        let unit = ["m", "ft", "usft"][dice.below(3)];
        let count = 4 + dice.below(8);
        let sense = [1.0, -1.0][dice.below(2)];
        let mut notes = format!("set length={unit}\n");
        for place in 0..count {
            let turn = sense * (place as f64 + 0.5 * dice.uniform()) / count as f64
                * std::f64::consts::TAU;
            let reach = 200.0 + 100.0 * dice.uniform();
            let [north, east] = [turn.cos(), turn.sin()].map(|own| reach * own + 50.0);
            notes += &format!(
                "control {place} n={north} e={east} desc=\"{}\"\n",
                MONUMENTS[dice.below(4)]
            );
            if dice.below(3) == 0 {
                let radius = 900.0 + 2000.0 * dice.uniform();
                notes += &format!(
                    "arc {place} {} radius={radius} turn={}\n",
                    (place + 1) % count,
                    ["left", "right"][dice.below(2)]
                );
            }
        }
        let corners: Vec<String> = (0..count).map(|place| place.to_string()).collect();
        let job = job(&format!("{notes}parcel Lot {}", corners.join(" ")));
        let reporter = Reporter::of(&job, None);
        let parcel = &reporter.parcels()[0];
        let text = reporter.description_of(parcel).to_string();

        let back = source(text.as_str(), &Supplied::default(), None)
            .unwrap()
            .reduce()
            .unwrap()
            .0;
        let deed = &back.survey.deeds.all[0];
        let closure = deed.closure();
        assert_eq!(
            (doubts(&back), deed.calls.len()),
            (vec![], count),
            "seed {seed}\n{text}"
        );
        assert!(
            closure.miss.norm() < 0.01 && (closure.area / parcel.area.area - 1.0).abs() < 1e-4,
            "seed {seed}"
        );
        assert!(
            (closure.miss - reporter.closure_as_rounded(parcel).miss).norm() < 1e-9,
            "seed {seed}"
        );
    }
}
