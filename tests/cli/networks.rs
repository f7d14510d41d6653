//! The adjustment finds its own starting values, whatever the shape of the network. `cargo bench`
//! takes the same shapes to 100×100.

use crate::Sandbox;
use crate::shapes::{Network, SHAPES, Shape};

fn adjusts(sandbox: &Sandbox, shape: Shape, side: i32, seed: u64) {
    let network = Network::new(shape, side, seed);
    sandbox.write("net.notes", &network.notes);
    let adjusted = sandbox.json("adjust net.notes");
    let miss = network.worst_miss(&adjusted);
    assert!(miss < 4.0, "{shape:?} {side}, seed {seed}: {miss} sigmas");
    if let Some(factor) = adjusted["variance_factor"].as_f64() {
        let spread = (2.0 / adjusted["dof"].as_f64().unwrap()).sqrt();
        assert!(
            (factor - 1.0).abs() < 5.0 * spread,
            "{shape:?} {side}, seed {seed}: {factor}"
        );
    }
}

#[test]
fn small_networks_of_every_shape_come_out_true() {
    let sandbox = Sandbox::new();
    for shape in SHAPES {
        for (side, seed) in [(3, 1), (4, 2), (7, 3)] {
            adjusts(&sandbox, shape, side, seed);
        }
    }
}

#[test]
fn a_grid_whose_carried_coordinates_drift_still_adjusts() {
    adjusts(&Sandbox::new(), Shape::Grid, 18, 4);
}
