//! Deeds are made from corners at random, so their calls are known to close.

use super::{Deed, Deeds};
use crate::book::{Book, parse_notes};
use crate::reduce::simulate::Dice;
use crate::units::{Angle, Units};

fn deed(notes: &str) -> Deed {
    Deeds::of(&Book::new(parse_notes(notes).unwrap()).unwrap())
        .all
        .remove(0)
}

/// Each side's azimuth in whole seconds, and its length in hundredths.
fn random_sides(dice: &mut Dice) -> Vec<[i64; 2]> {
    let count = 4 + dice.below(9);
    let corner = |place: usize| {
        let turn = (place as f64 + 0.7 * dice.uniform()) / count as f64 * std::f64::consts::TAU;
        let reach = 150.0 + 450.0 * dice.uniform();
        [reach * turn.sin(), reach * turn.cos()]
    };
    let corners: Vec<[f64; 2]> = (0..count).map(corner).collect();
    let side = |place: usize| {
        let [east, north] =
            [0, 1].map(|axis| corners[(place + 1) % count][axis] - corners[place][axis]);
        [
            east.atan2(north).to_degrees().rem_euclid(360.0) * 3600.0,
            east.hypot(north) * 100.0,
        ]
    };
    (0..count)
        .map(|place| side(place).map(|own| own.round() as i64))
        .collect()
}

fn notes_of(sides: &[[i64; 2]]) -> String {
    let mut notes = "set length=ft\ndeed Tract 0\n".to_owned();
    for (place, [seconds, hundredths]) in sides.iter().enumerate() {
        let azimuth = Angle::from_seconds(*seconds as f64).on_circle().dashed(0);
        let corner = (place + 1) % sides.len();
        notes += &format!(
            "call {corner} az={azimuth} hd={:.2}\n",
            *hundredths as f64 / 100.0
        );
    }
    notes
}

const SLIPS: [&str; 6] = [
    "quadrant",
    "reversal",
    "digit of a bearing",
    "digit of a distance",
    "any bearing",
    "any distance",
];

fn with_slip([azimuth, length]: [i64; 2], kind: usize, dice: &mut Dice) -> [i64; 2] {
    const HALF: i64 = 180 * 3600;
    let other_digit = |number: i64, power: i64, dice: &mut Dice| {
        let own = number / power % 10;
        number + ((own + 1 + dice.below(9) as i64) % 10 - own) * power
    };
    match kind {
        0 => [[0, HALF][dice.below(2)] - azimuth, length],
        1 => [azimuth + HALF, length],
        2 => {
            let inside = (azimuth + HALF / 2).rem_euclid(HALF) - HALF / 2;
            let change = other_digit(inside.abs(), 3600, dice) - inside.abs();
            [azimuth + change * inside.signum(), length]
        }
        3 => [
            azimuth,
            other_digit(length, [100, 1000][dice.below(2)], dice).max(100),
        ],
        4 => [azimuth + 1800 + dice.below(40_000) as i64, length],
        _ => [azimuth, length + 100 + dice.below(5000) as i64],
    }
}

#[test]
fn one_planted_slip_is_nearly_always_named_first() {
    const EACH: u64 = 200;
    for (kind, name) in SLIPS.iter().enumerate() {
        let [mut first, mut listed] = [0, 0];
        for seed in 0..EACH {
            let mut dice = Dice(seed * 7 + kind as u64);
            let mut sides = random_sides(&mut dice);
            assert!(
                deed(&notes_of(&sides))
                    .suspects(Units::default())
                    .is_empty(),
                "seed {seed}"
            );

            let place = dice.below(sides.len());
            sides[place] = with_slip(sides[place], kind, &mut dice);
            let suspects = deed(&notes_of(&sides)).suspects(Units::default());
            let rank = suspects.iter().position(|own| own.call == place + 1);
            first += u64::from(rank == Some(0));
            listed += u64::from(rank.is_some());
        }
        println!("{name}: first in {first} of {EACH}, and listed in {listed}");
        assert!(
            first * 100 >= EACH * 95 && listed * 100 >= EACH * 98,
            "{name}: {first}, {listed}"
        );
    }
}

/// A rectangle of 200 by 250, with one corner rounded off.
const ROUNDED: &str = "deed Lot 0 area=49463\ncall 1 az=N10-00-00E hd=200.00\n\
    call 2 turn=right radius=50.00 arc=78.54\ncall 3 az=S80-00-00E hd=150.00\n\
    call 4 az=S10-00-00W hd=250.00\ncall 0 az=N80-00-00W hd=200.00";

#[test]
fn a_curve_is_run_by_its_chord_its_radial_or_its_tangent() {
    let rounded_off = 2500.0 * (1.0 - std::f64::consts::FRAC_PI_4);
    for keys in [
        "arc=78.54",
        "delta=90",
        "delta=90 radial=S80E",
        "arc=78.54 az=N55E hd=70.71",
        "az=55 hd=70.711",
    ] {
        let deed = deed(&ROUNDED.replace("arc=78.54", keys));
        let closure = deed.closure();
        assert!(
            closure.miss.norm() < 0.002 && (closure.area - (50_000.0 - rounded_off)).abs() < 0.2,
            "{keys}"
        );
        assert!(
            (closure.perimeter.metres() - 878.54).abs() < 0.002
                && deed.has_its_area() == Some(true)
        );
    }
}

#[test]
fn each_kind_of_slip_is_named_with_its_mend() {
    for (right, wrong, call, cause) in [
        (
            "S80-00-00E",
            "N80-00-00E",
            3,
            "wrong quadrant: N80°00'00\"E should be S80°00'00\"E",
        ),
        (
            "S10-00-00W",
            "N10-00-00E",
            4,
            "reversal: N10°00'00\"E should be S10°00'00\"W",
        ),
        (
            "S10-00-00W",
            "S16-00-00W",
            4,
            "wrong bearing: S16°00'00\"W should be S10°00'00\"W",
        ),
        (
            "hd=150.00",
            "hd=510.00",
            3,
            "wrong distance: 510.000 should be 150.000",
        ),
        (
            "turn=right",
            "turn=left",
            2,
            "wrong turn: the curve should go to the right",
        ),
        (
            "arc=78.54",
            "arc=87.54",
            2,
            "wrong arc distance: 87.540 should be 78.540",
        ),
        (
            "arc=78.54",
            "arc=87.54 delta=90",
            2,
            "its arc is 87.540, where the others give 78.540",
        ),
        (
            "arc=78.54",
            "arc=78.54 az=N55E hd=77.71",
            2,
            "wrong distance: 77.710 should be 70.710; the curve's parts",
        ),
    ] {
        let suspects = deed(&ROUNDED.replace(right, wrong)).suspects(Units::default());
        assert!(
            suspects[0].call == call && suspects[0].cause.contains(cause),
            "{wrong}: {suspects:?}"
        );
    }
}

#[test]
fn chains_links_and_rods_are_of_the_books_foot() {
    let calls = "deed Lot 0\ncall 1 az=0 hd=10ch\ncall 2 az=90 hd=100lk\ncall 3 az=180 hd=40rd\n\
     call 0 az=270 hd=66";
    for (unit, foot) in [("ft", 0.3048), ("usft", 1200.0 / 3937.0)] {
        let closure = deed(&format!("set length={unit}\n{calls}")).closure();
        assert!(closure.miss.norm() < 1e-9 && (closure.area - 43_560.0 * foot * foot).abs() < 1e-6);
    }
}

#[test]
fn what_has_no_meaning_is_refused_and_a_struck_deeds_calls_join_no_other() {
    for (notes, cause) in [
        ("call 1 az=0 hd=5", "needs a deed before it"),
        (
            "deed A 0\ncall 1 turn=left radius=5 arc=2",
            "no call to be tangent to",
        ),
        (
            "deed A 0\ncall 1 az=0 hd=50 turn=left radius=5",
            "longer than the diameter",
        ),
        ("deed A 0\ncall 1 az=0 hd=5\nfound 7 PIN", "7 is no corner"),
        ("calc P A B hd=5,6", "calc needs side="),
        ("calc P A B C", "calc takes exactly one of"),
        ("parcel Lot 1 2 1", "at least 3"),
    ] {
        let refusal = Book::new(parse_notes(notes).unwrap())
            .unwrap_err()
            .to_string();
        assert!(refusal.contains(cause), "{refusal}");
    }
    let notes = "deed A 0\ncall 1 az=0 hd=5\ndeed B 7\ncall 8 az=0 hd=5\nstrike 3";
    let deeds = Deeds::of(&Book::new(parse_notes(notes).unwrap()).unwrap());
    assert_eq!((deeds.all[0].calls.len(), deeds.strays.len()), (1, 1));
}
