//! Jobs of many shapes, each of which can be made at any size.

use super::jobs::{self, Dice};
use std::f64::consts::TAU;
use std::fmt::Write;

/// North and east.
type Spot = [f64; 2];

/// A shape of job, and the command that is timed on it.
pub struct Growth {
    pub name: &'static str,
    /// The text of the file `job`, with so many of whatever the shape has many of.
    pub file: fn(usize) -> String,
    /// `N` stands for the size. `again.fieldbook` has the file in it already.
    pub command: &'static str,
}

const fn shape(name: &'static str, file: fn(usize) -> String, command: &'static str) -> Growth {
    Growth {
        name,
        file,
        command,
    }
}

pub const GROWTHS: &[Growth] = &[
    shape("An open traverse", open_traverse, "points job --csv"),
    shape(
        "Two backsights, one on distant control",
        two_backsights,
        "points job --csv",
    ),
    shape(
        "A check and a `same` at each setup, nearby",
        near_checks,
        "closure job",
    ),
    shape(
        "The same, on the first setup's points",
        far_checks,
        "closure job",
    ),
    shape(
        "The same, on those of the way out",
        out_and_back,
        "closure job --json",
    ),
    shape("Small loops under an FGCC class", loops, "closure job"),
    shape("Every backsight misses", bad_backsights, "closure job"),
    shape("Check shots from one setup", sound_checks, "closure job"),
    shape("The same, with a wrong HI", bad_checks, "closure job"),
    shape("A chain of `same`", chain_of_same, "closure job"),
    shape(
        "One entry corrected again and again",
        corrections,
        "history job 1",
    ),
    shape(
        "Every shot corrected or struck",
        amendments,
        "points job --csv",
    ),
    shape(
        "A list imported a second time",
        list,
        "import again.fieldbook job --again",
    ),
    shape("The area of a jagged ring", ring, "area job 1..N"),
    shape(
        "The volume under a ring and its hub",
        ring,
        "volume job 0..N --base 0",
    ),
    shape(
        "The volume under a lattice",
        lattice,
        "volume job 1..N --base 0",
    ),
    shape("The precision of each side", far_checks, "alta job T1..TN"),
    shape("A level line", jobs::levels, "levels job"),
    shape(
        "Levels that check on the way out",
        levels_back,
        "levels job",
    ),
    shape("Level lines between bench marks", level_lines, "levels job"),
    shape("GNSS fixes, each visited twice", fixes, "closure job"),
    shape("A chain of computed points", computed, "points job --csv"),
    shape("One deed of many calls, laid", long_deed, "deed job"),
    shape("Many deeds, each laid, with parcels", lots, "deed job"),
    shape("The same, drawn", lots, "export job -o job.dxf --force"),
];

/// Notes, and what makes their readings a little wrong.
struct Crew {
    notes: String,
    dice: Dice,
    station: Spot,
}

impl Crew {
    fn new() -> Self {
        let [n, e] = station(0);
        let notes = format!(
            "set angle=deg\n\
             control T0 n={n} e={e} elev=100 sig-enu=0.005,0.005,0.005\n\
             control R n=4900 e=5000 elev=100 sig-enu=0.005,0.005,0.005\n"
        );
        Self {
            notes,
            dice: Dice(5),
            station: [n, e],
        }
    }

    fn say(&mut self, line: String) {
        writeln!(self.notes, "{line}").unwrap();
    }

    fn set_up(&mut self, name: &str, at: Spot, hi: f64) {
        self.station = at;
        self.say(format!("setup {name} hi={hi}"));
    }

    /// `what` is the verb and the target, and `wrong` what the distance and the rise are out by.
    fn shoot_wrongly(&mut self, what: &str, [n, e]: Spot, wrong: [f64; 2]) {
        let [north, east] = [n - self.station[0], e - self.station[1]];
        let ha = east.atan2(north).to_degrees() + (self.dice.roll() - 0.5) * 0.002;
        let hd = north.hypot(east) + (self.dice.roll() - 0.5) * 0.004 + wrong[0];
        let ha = ha.rem_euclid(360.0);
        self.say(format!(
            "{what} hr=1.5 ha={ha:.5} hd={hd:.4} vd={}",
            wrong[1]
        ));
    }

    fn shoot(&mut self, what: &str, at: Spot) {
        self.shoot_wrongly(what, at, [0.0; 2]);
    }

    fn backsight(&mut self, setup: usize, wrong: [f64; 2]) {
        self.set_up(&format!("T{setup}"), station(setup), 1.5);
        match setup.checked_sub(1) {
            Some(back) => self.shoot_wrongly(&format!("bs T{back}"), station(back), wrong),
            None => self.shoot("bs R", [4900.0, 5000.0]),
        }
    }

    fn foresight(&mut self, setup: usize) {
        self.shoot(&format!("fs T{}", setup + 1), station(setup + 1));
    }
}

/// The stations of a traverse that runs to and fro.
fn station(setup: usize) -> Spot {
    let row = setup / 100;
    let column = if row.is_multiple_of(2) {
        setup % 100
    } else {
        99 - setup % 100
    };
    [
        5000.0 + 30.0 * row as f64 + 7.0 * (column % 2) as f64,
        5000.0 + 20.0 * column as f64,
    ]
}

/// The sideshot of a setup.
fn beside(setup: usize) -> Spot {
    let [n, e] = station(setup);
    [n + 11.0, e + 3.0]
}

/// `work` is what else is done at each setup.
fn traverse(setups: usize, work: impl Fn(&mut Crew, usize)) -> String {
    let mut crew = Crew::new();
    for setup in 0..setups {
        crew.backsight(setup, [0.0; 2]);
        work(&mut crew, setup);
        crew.foresight(setup);
    }
    crew.notes
}

fn open_traverse(setups: usize) -> String {
    jobs::traverse(setups, 5)
}

fn two_backsights(setups: usize) -> String {
    traverse(setups, |crew, _| crew.shoot("bs R", [4900.0, 5000.0]))
}

/// Each setup shoots the sideshot of the `other` twice, under its own name and under a new one.
fn checks(setups: usize, other: impl Fn(usize) -> usize) -> String {
    traverse(setups, |crew, setup| {
        crew.shoot(&format!("ss S{setup}"), beside(setup));
        let other = other(setup);
        if other < setup {
            crew.shoot(&format!("ss S{other}"), beside(other));
            crew.shoot(&format!("ss X{setup}"), beside(other));
            crew.say(format!("same X{setup} S{other}"));
        }
    })
}

fn near_checks(setups: usize) -> String {
    checks(setups, |setup| setup.saturating_sub(2))
}

fn far_checks(setups: usize) -> String {
    checks(setups, |_| 0)
}

fn out_and_back(setups: usize) -> String {
    checks(setups, |setup| setups - setup)
}

/// A triangle hangs on each station, and is closed with its angle.
fn loops(setups: usize) -> String {
    let mut crew = Crew::new();
    crew.say("set standard=third-1".to_owned());
    for setup in 0..setups / 4 {
        let [n, e] = station(setup);
        let names = ["T", "A", "B"].map(|stem| format!("{stem}{setup}"));
        let spots = [[n, e], [n + 15.0, e - 5.0], [n + 15.0, e + 5.0]];
        crew.backsight(setup, [0.0; 2]);
        crew.foresight(setup);
        crew.shoot(&format!("fs {}", names[1]), spots[1]);
        for [back, at, ahead] in [[0, 1, 2], [1, 2, 0], [2, 0, 1]] {
            crew.set_up(&names[at], spots[at], 1.5);
            crew.shoot(&format!("bs {}", names[back]), spots[back]);
            crew.shoot(&format!("fs {}", names[ahead]), spots[ahead]);
        }
    }
    crew.notes
}

fn bad_backsights(setups: usize) -> String {
    let mut crew = Crew::new();
    for setup in 0..setups {
        crew.backsight(setup, [[0.4, 0.0], [0.0, 0.3]][setup % 2]);
        crew.shoot(&format!("ss S{setup}"), beside(setup));
        crew.foresight(setup);
    }
    crew.notes
}

fn check_shots(shots: usize, hi: f64) -> String {
    let spot = |shot: usize| [5020.0 + (shot / 100) as f64, 4950.0 + (shot % 100) as f64];
    let mut crew = Crew::new();
    for hi in [1.5, hi] {
        crew.set_up("T0", station(0), hi);
        crew.shoot("bs R", [4900.0, 5000.0]);
        for shot in 0..shots {
            crew.shoot(&format!("ss {shot}"), spot(shot));
        }
    }
    crew.notes
}

fn sound_checks(shots: usize) -> String {
    check_shots(shots, 1.5)
}

fn bad_checks(shots: usize) -> String {
    check_shots(shots, 1.8)
}

/// Each name is the same as the one before, and every tenth is shot again.
fn chain_of_same(names: usize) -> String {
    let mut crew = Crew::new();
    crew.backsight(0, [0.0; 2]);
    crew.shoot("ss 0", beside(0));
    for name in 1..names {
        if name % 10 == 0 {
            crew.shoot(&format!("ss {name}"), beside(0));
        }
        crew.say(format!("same {name} {}", name - 1));
    }
    crew.notes
}

fn corrections(times: usize) -> String {
    let mut crew = Crew::new();
    crew.backsight(0, [0.0; 2]);
    crew.shoot("ss 1", beside(0));
    for time in 0..times {
        crew.say(format!("correct 6 hr=1.{time:05} why=again"));
    }
    crew.notes
}

fn amendments(shots: usize) -> String {
    let mut crew = Crew::new();
    crew.backsight(0, [0.0; 2]);
    for shot in 0..shots {
        crew.shoot(&format!("ss {shot}"), beside(shot));
        let entry = 6 + 2 * shot;
        crew.say(match shot % 2 {
            0 => format!("correct {entry} hr=1.6 why=rod"),
            _ => format!("strike {entry} why=rod"),
        });
    }
    crew.notes
}

fn lines(count: usize, line: impl FnMut(usize) -> String) -> String {
    (1..=count).map(line).map(|line| line + "\n").collect()
}

fn list(points: usize) -> String {
    let row = |point| {
        let [n, e] = station(point);
        format!("{point},{n},{e},100,GND")
    };
    "# length=m\npoint,northing,easting,elevation,description\n".to_owned() + &lines(points, row)
}

fn known_points(points: usize, mut spot: impl FnMut(usize) -> Spot) -> String {
    lines(points, |point| {
        let [n, e] = spot(point);
        format!(
            "control {point} n={n:.4} e={e:.4} elev={} sig-enu=0.01,0.01,0.01",
            100 + point % 7
        )
    })
}

fn ring(corners: usize) -> String {
    let mut dice = Dice(6);
    let corners = known_points(corners, |corner| {
        let (sin, cos) = (TAU * corner as f64 / corners as f64).sin_cos();
        let radius = 500.0 + 300.0 * dice.roll();
        [5000.0 + radius * cos, 5000.0 + radius * sin]
    });
    "control 0 n=5000 e=5000 elev=100\n".to_owned() + &corners
}

fn lattice(points: usize) -> String {
    let side = points.isqrt();
    known_points(points, |point| {
        [5.0 * (point / side) as f64, 5.0 * (point % side) as f64]
    })
}

fn level_setup(from: &str, to: &str) -> String {
    format!("level\nbs {from} rod=1.5 hd=30\nfs {to} rod=1.5 hd=30")
}

/// The way back has turning points of its own, and reads each of those of the way out.
fn levels_back(setups: usize) -> String {
    let turn = setups / 2;
    let setup = |to: usize| {
        let setup = level_setup(&format!("TP{}", to - 1), &format!("TP{to}"));
        match to > turn + 1 {
            true => setup + &format!("\nss TP{} rod=1.501 hd=30", setups - to),
            false => setup,
        }
    };
    "benchmark TP0 elev=100\n".to_owned() + &lines(setups, setup)
}

fn level_lines(setups: usize) -> String {
    lines(setups / 2, |line| {
        let [from, turn, to] = ["A", "TP", "B"].map(|stem| format!("{stem}{line}"));
        let marks = format!("benchmark {from} elev=100\nbenchmark {to} elev=100.001");
        [marks, level_setup(&from, &turn), level_setup(&turn, &to)].join("\n")
    })
}

fn fixes(count: usize) -> String {
    let fix = |fix: usize| {
        let point = fix % (count / 2);
        let [lat, lon] = station(point).map(|own| 45.0 + own * 1e-5);
        format!("fix {point} lat={lat:.9} lon={lon:.9} h=100 hr=2 sig-enu=0.01,0.01,0.01")
    };
    "set angle=deg\n".to_owned() + &lines(count, fix)
}

fn computed(points: usize) -> String {
    let calc = |point: usize| format!("calc T{point} T{} az={} hd=5", point - 1, point % 359);
    Crew::new().notes + &lines(points, calc)
}

/// A flight of steps, and two long sides back to its foot.
fn long_deed(calls: usize) -> String {
    let step = |call: usize| format!("call C{call} az={} hd=1", [90, 0][call % 2]);
    let back = calls / 2;
    Crew::new().notes
        + "deed Steps C0\n"
        + &lines(calls, step)
        + &format!("call FOOT az=180 hd={back}\ncall C0 az=270 hd={back}\nfound C0 T0\n")
}

fn lots(calls: usize) -> String {
    let lot = |lot: usize| {
        let [n, e] = station(lot);
        format!(
            "control M{lot} n={n} e={e}\ncontrol N{lot} n={} e={e}\n\
             deed Lot{lot} A{lot}\ncall B{lot} az=0 hd=10\ncall C{lot} az=90 hd=10\n\
             call D{lot} az=180 hd=10\ncall A{lot} az=270 hd=10\n\
             found A{lot} M{lot}\nfound B{lot} N{lot}\n\
             parcel Lot{lot} A{lot} B{lot} C{lot} D{lot}",
            n + 10.0
        )
    };
    Crew::new().notes + &lines(calls / 4, lot)
}
