use crate::adjust::{Options, adjust};
use crate::book::{Book, DoubtKind, EntryNo, parse_notes};
use crate::doubt::Doubts;
use crate::reduce::simulate::{Dice, job};
use crate::reduce::{Job, Slip, View};

fn elev(view: View<'_>, name: &str) -> f64 {
    view.point(name).unwrap().elev.unwrap().metres()
}

#[track_caller]
fn near(found: f64, wanted: f64, within: f64) {
    assert!((found - wanted).abs() <= within, "{found} is not {wanted}");
}

/// Out from BM to A and B and back, with these readings. Entries 3, 4, 6, 7, 9 and 10 hold them.
fn loop_of(rods: [f64; 6]) -> Job {
    let mut notes = "benchmark BM elev=100\n".to_owned();
    for (ends, rods) in ["BM", "A", "B", "BM"].windows(2).zip(rods.chunks(2)) {
        notes += &format!(
            "level\nbs {} rod={} hd=30\nfs {} rod={} hd=30\n",
            ends[0], rods[0], ends[1], rods[1]
        );
    }
    job(&notes)
}

/// Mahun's example, in Elementary Surveying's notes on three-wire levelling.
#[test]
fn three_wires_give_their_mean_and_a_length() {
    let job = job("set length=ft\nlevel\nbs A wires=4.31,4.16,4.02");
    let rod = job.book.rod(EntryNo(3)).unwrap();
    near(rod.reading.metres() / 0.3048, 4.163, 5e-4);
    near(rod.length.unwrap().metres() / 0.3048, 29.0, 1e-9);
}

/// A published exercise, with pegs 50 m apart.
#[test]
fn a_peg_test_finds_the_collimation_and_a_setting_takes_it_out() {
    let rods = "bs A rod=1.612 hd=55\nfs B rod=1.219 hd=5\n";
    let job = job(&format!(
        "level test=peg\nbs A rod=1.283 hd=25\nfs B rod=0.860 hd=25\nlevel test=peg\n{rods}\
         set collimation=-123.76\nbenchmark A elev=10\nlevel\n{rods}"
    ));
    let test = job.survey.peg_test(&job.book, EntryNo(1)).unwrap();
    near(test.mm_per_metre(), -0.6, 1e-9);
    near(test.should_read.metres(), 1.645, 1e-9);
    near(elev(job.view(), "B"), 10.423, 1e-5);
}

/// Ghilani, Adjustment Computations, example 12.1.
#[test]
fn a_textbook_net_adjusts_to_its_answer() {
    let job = job(
        "benchmark A elev=437.596\nrise A B dh=10.509 sig-dh=0.006\nrise B C dh=5.360 \
         sig-dh=0.004\n\
         rise C D dh=-8.523 sig-dh=0.005\nrise D A dh=-7.348 sig-dh=0.003\n\
         rise B D dh=-3.167 sig-dh=0.004\nrise A C dh=15.881 sig-dh=0.012",
    );
    let adjusted = adjust(&job, &Options::default()).unwrap();
    let view = View {
        book: &job.book,
        coordinates: &adjusted.coordinates,
    };
    for (name, wanted) in [("B", 448.109), ("C", 453.468), ("D", 444.944)] {
        near(elev(view, name), wanted, 5e-4);
    }
}

#[test]
fn each_slip_is_named_from_the_misclosure() {
    let slips = |rods| {
        let job = loop_of(rods);
        job.survey
            .slips(&job.book, &job.survey.level_lines(&job.book)[0])
    };
    assert_eq!(slips([1.326, 1.820, 1.610, 1.512, 1.385, 0.988]), []);
    assert_eq!(
        slips([1.326, 1.820, 1.610, 1.412, 1.385, 0.988]),
        [Slip::WholeMarks {
            marks: 1,
            name: "decimetre"
        }]
    );
    assert_eq!(
        slips([1.820, 1.326, 1.610, 1.512, 1.385, 0.988]),
        [Slip::Swapped([EntryNo(3), EntryNo(4)])]
    );
    // The rod hangs from a soffit at A.
    assert_eq!(
        slips([1.326, 0.731, -0.941, 1.512, 1.385, 0.988]),
        [Slip::Sign(EntryNo(4))]
    );
}

#[test]
fn a_line_is_judged_by_its_class_or_by_its_own_limit() {
    let line = "benchmark A elev=1\nlevel\nbs A rod=1.005 hd=80\nfs B rod=1 hd=80\nlevel\nbs B \
     rod=1 hd=45\nfs A rod=1 hd=45";
    // It is 250 m long, so the root of its kilometres is a half.
    for (setting, limit, passes) in [
        ("sig-rod=0.001", 0.006, true),
        ("level-class=second-2", 0.004, false),
        ("level-limit=0.05ft level-per=mile", 0.006_006_6, true),
    ] {
        let job = job(&format!("set {setting}\n{line}"));
        let found = job.survey.level_lines(&job.book)[0];
        near(found.limit.unwrap().metres(), limit, 1e-6);
        assert_eq!(found.passes(), Some(passes));
        let is_doubted = Doubts::of(&job, None)
            .open
            .iter()
            .any(|own| own.kind == DoubtKind::Closure);
        assert_eq!(is_doubted, !passes);
    }
}

#[test]
fn slips_at_the_rod_are_questioned() {
    for (rods, said) in [
        ("bs A wires=1.136,0.997,0.838", "half-intervals"),
        ("bs A rod=1 hd=95", "long"),
        ("bs A rod=1 hd=20\nfs B rod=1 hd=45", "out of balance"),
        ("bs A rod=1\nbs A rod=1.01", "two readings"),
        ("bs A rod=13.26", "beyond most rods"),
    ] {
        let cautions = job(&format!("level\n{rods}")).book.cautions(0);
        assert!(
            cautions.len() == 1 && cautions[0].text.contains(said),
            "{cautions:?}"
        );
    }
}

#[test]
fn what_no_level_could_read_is_refused_by_line() {
    for (notes, cause) in [
        ("level\nbs A", "rod="),
        ("remark x\nbs A rod=1", "`level`"),
        ("setup A hi=1\nbs B rod=1", "`level`"),
        ("level\nbs A rod=1326", "decimal point"),
        ("level\nbs A wires=1.1,1.3,1.2", "in that order"),
        ("level\nbs A rod=1 hr=2", "takes only"),
        ("level\nrise A B dh=1", "weight"),
    ] {
        let error = Book::new(parse_notes(notes).unwrap())
            .unwrap_err()
            .to_string();
        assert!(
            error.starts_with("line 2: ") && error.contains(cause),
            "{error}"
        );
    }
}

/// Two lines between bench marks cross at X, each with an intermediate.
fn noisy_net(dice: &mut Dice, blunder: f64) -> Job {
    let truth = |name: &str| f64::from(name.as_bytes()[0]) * 0.01;
    let mut notes = format!(
        "control A elev={}\ncontrol B elev={}\n",
        truth("A"),
        truth("B")
    );
    for route in [["A", "P", "X", "B"], ["A", "X", "P", "B"]] {
        for ends in route.windows(2) {
            notes += "level\n";
            for (verb, name) in [
                ("bs", ends[0]),
                ("ss", &format!("S{}{}", ends[0], ends[1])),
                ("fs", ends[1]),
            ] {
                let slip = if ends == ["X", "B"] && verb == "fs" {
                    blunder
                } else {
                    0.0
                };
                notes += &format!(
                    "{verb} {name} rod={:.7}\n",
                    2.5 - truth(name) + 0.0005 * dice.normal() + slip
                );
            }
        }
    }
    job(&notes)
}

#[test]
fn the_sigmas_agree_with_monte_carlo() {
    const RUNS: usize = 600;
    let mut dice = Dice(16);
    let mut squares = [0.0; 4];
    for _ in 0..RUNS {
        let job = noisy_net(&mut dice, 0.0);
        let adjusted = adjust(&job, &Options::default()).unwrap();
        for (place, coordinates) in [&job.survey.coordinates, &adjusted.coordinates]
            .into_iter()
            .enumerate()
        {
            let view = View {
                book: &job.book,
                coordinates,
            };
            let point = view.point("X").unwrap();
            squares[place] +=
                ((elev(view, "X") - 0.88) / point.sigma_elev.unwrap().metres()).powi(2);
            // These two share a backsight, so their difference is better known than either.
            let apart = view.height_difference("SPX", "X").unwrap().unwrap();
            squares[2 + place] +=
                ((apart.delev.metres() - 0.05) / apart.sigma_delev.metres()).powi(2);
        }
    }
    for sum in squares {
        near((sum / RUNS as f64).sqrt(), 1.0, 0.1);
    }
}

#[test]
fn the_adjustment_names_the_setup_with_a_wrong_reading() {
    let job = noisy_net(&mut Dice(1), 0.1);
    let statistics = adjust(&job, &Options::default())
        .unwrap()
        .statistics
        .unwrap();
    let worst = statistics.suspects()[0];
    assert_eq!(job.book.rod(worst.entry).unwrap().level, Some(EntryNo(11)));
    near(worst.blunder.abs(), 0.1, 0.003);
}

#[test]
fn a_rise_is_of_elevations_and_meets_a_vector_through_the_geoid() {
    let job = job(
        "set geoid-height=-22\ncontrol A lat=0d lon=0d h=78\nlevel\nbs A rod=1.5\nfs B rod=0.5\n\
         gnss A B dx=1.004 dy=10 dz=0 sig-xyz=0.01,0.01,0.01",
    );
    let point = job.view().point("B").unwrap();
    near(point.elev.unwrap().metres(), 101.0, 1e-6);
    near(point.whole().unwrap().at.h.metres(), 79.0, 1e-6);
}
