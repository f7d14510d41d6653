//! Jobs on assumed coordinates that are put onto a grid.

use crate::adjust::{Options, adjust};
use crate::book::DoubtKind;
use crate::doubt::Doubts;
use crate::reduce::simulate::job;
use crate::reduce::{Job, View};

/// Kilometres long, so that scale and convergence show, and with every kind of typed azimuth.
fn work(turn: f64) -> String {
    format!(
        "set angle=deg\nsetup A hi=1.5\nbs B hr=1.5 ha=0 za=89.5 sd=1500 az={}\n\
         fs C hr=1.5 ha=80 za=90.5 sd=2000\n\
         setup C hi=1.5\nbs A hr=1.5 ha=0\nfs D hr=1.5 ha=100 za=90 sd=900\n\
         leg A E az={} za=90 sd=700\nazimuth A F az={}\ndist A F hd=300\n",
        10.0 + turn,
        200.0 + turn,
        300.0 + turn
    )
}

fn figures(view: View<'_>, name: &str) -> [f64; 3] {
    let figures = view.point(name).unwrap().north_east_elev();
    figures.map(|own| own.map_or(0.0, |own| own.metres()))
}

fn grid_line(job: &Job, name: &str) -> String {
    let [north, east, elev] = figures(job.view(), name);
    format!("grid {name} n={north:.6} e={east:.6} elev={elev:.6}\n")
}

fn assert_near(found: [f64; 3], wanted: [f64; 3], within: f64) {
    let is_near = found
        .iter()
        .zip(wanted)
        .all(|(found, wanted)| (found - wanted).abs() < within);
    assert!(is_near, "{found:?} is not {wanted:?}");
}

#[test]
fn an_assumed_job_lands_where_the_same_work_on_true_control_does() {
    let grid = "set crs=EPSG:6561 geoid-height=-23\n";
    let truth = job(&format!(
        "{grid}control A n=66000 e=1394000 elev=1320\n{}",
        work(0.0)
    ));
    let ties = grid_line(&truth, "B") + &grid_line(&truth, "D");
    let assumed = format!(
        "control A n=5000 e=5000 elev=100\n{}{ties}{grid}",
        work(33.0)
    );
    let fitted = job(&assumed);
    let adjusted = adjust(&fitted, &Options::default()).unwrap();
    let adjusted = View {
        book: &fitted.book,
        coordinates: &adjusted.coordinates,
    };
    for name in ["A", "B", "C", "D", "E", "F"] {
        assert_near(
            figures(fitted.view(), name),
            figures(truth.view(), name),
            2e-4,
        );
        assert_near(figures(adjusted, name), figures(truth.view(), name), 2e-4);
    }
    assert_eq!(Doubts::of(&fitted, None).open, []);
    // Control that comes after the grid lines is on the grid.
    let later = job(&format!("{assumed}control G n=66100 e=1394100 elev=1300"));
    assert_near(
        figures(later.view(), "G"),
        [66100.0, 1394100.0, 1300.0],
        1e-4,
    );
}

const CORNER: &str = "control A n=0 e=0 elev=100\ncontrol B n=100 e=0 elev=100\n\
    control C n=0 e=50 elev=101\n";

#[test]
fn a_grid_with_no_projection_shifts_and_turns_and_never_scales() {
    // A to B ran north for 100, and now runs east for 100.02: each end takes half of the miss.
    let fitted = job(&format!(
        "{CORNER}grid A n=700 e=300 elev=20\ngrid B n=700 e=400.02"
    ));
    assert_near(figures(fitted.view(), "C"), [650.0, 300.01, 21.0], 1e-5);
    let fit = fitted.survey.coordinates.grid_fit.as_ref().unwrap();
    assert!((fit.scale - 1.0002).abs() < 1e-8);
    assert!((fit.residuals[1].in_plan.e().metres() + 0.01).abs() < 1e-5);
}

#[test]
fn what_may_put_the_job_in_the_wrong_place_is_a_doubt() {
    let on_grid = "grid A n=66000 e=1394000\ngrid B n=66100 e=1394000\nset crs=EPSG:6561";
    for (lines, kind) in [
        ("grid A n=700 e=300\ngrid B n=700 e=401", DoubtKind::Check),
        (
            "grid A n=700 e=300 elev=5\ngrid B n=700 e=400 elev=6",
            DoubtKind::Check,
        ),
        ("grid A n=700 e=300", DoubtKind::Pending),
        (on_grid, DoubtKind::Height),
    ] {
        let doubts = Doubts::of(&job(&format!("{CORNER}{lines}")), None);
        assert_eq!(
            doubts.open.first().map(|doubt| doubt.kind),
            Some(kind),
            "{lines}"
        );
    }
}
