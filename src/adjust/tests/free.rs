//! Free networks.

use crate::adjust::{Accepted, AdjustError, Options, adjust};
use crate::reduce::simulate::{Crew, job};
use crate::report::Reporter;
use nalgebra::Vector3;

fn inner(names: &[&str]) -> Options {
    Options {
        inner: Some(names.iter().map(|name| (*name).to_owned()).collect()),
        ..Options::default()
    }
}

/// A tape of 100.02 m between points stated 100 m apart: each gives way by half, and has half the
/// tape's sigma.
#[test]
fn one_distance_shares_its_misfit_and_its_error() {
    let job = job("control A n=0 e=0\napprox B n=100 e=0\ndist A B hd=100.02 sig-hd=0.006");
    let adjustment = adjust(&job, &inner(&[])).unwrap();
    let view = Reporter::of(&job, Some(&adjustment)).view;
    for (name, north) in [("A", -0.01), ("B", 100.01)] {
        let point = view.point(name).unwrap();
        let [sigma_n, sigma_e, _] = point
            .sigmas()
            .map(|sigma| sigma.map(|sigma| sigma.metres()));
        assert!((point.plane().unwrap().n.metres() - north).abs() < 1e-6);
        assert!((sigma_n.unwrap() - 0.003).abs() < 1e-6 && sigma_e.unwrap() < 1e-6);
    }
    assert_eq!(adjustment.statistics.unwrap().dof, 0);
}

#[test]
fn bad_control_cannot_strain_a_free_network() {
    let mut crew = Crew::new(5, 1.0);
    crew.control("A", 0.0)
        .control("B", 0.0)
        .traverse("A B C D E A B");
    let free_of_it = adjust(&crew.job(), &inner(&[]))
        .unwrap()
        .statistics
        .unwrap();
    crew.truth.get_mut("D").unwrap().0.x += 0.4;
    let job = crew.control("D", 0.0).job();
    assert!(adjust(&job, &Options::default()).unwrap().doubt.is_some());

    let adjustment = adjust(&job, &inner(&[])).unwrap();
    let statistics = adjustment.statistics.as_ref().unwrap();
    assert_eq!(statistics.dof, free_of_it.dof);
    assert!(
        (statistics.variance_factor.unwrap() - free_of_it.variance_factor.unwrap()).abs() < 1e-3
    );
    let view = Reporter::of(&job, Some(&adjustment)).view;
    let shift = |name: &str| (view.point(name).unwrap().in_space().carried - crew.truth[name]).0;
    let sum: Vector3<f64> = ["A", "B", "D"].into_iter().map(shift).sum();
    assert!(sum.norm() < 1e-4 && shift("D").norm() > 0.1, "{sum}");

    let chosen = adjust(&job, &inner(&["A", "B"])).unwrap();
    let accepted = job.with(&[chosen.acceptance()]).unwrap();
    assert_eq!(
        Accepted::of(&accepted.book).unwrap().options,
        chosen.options
    );
    assert_eq!(
        adjust(&job, &inner(&["A", "C"])).err(),
        Some(AdjustError::NotInDatum("C".into()))
    );
}
