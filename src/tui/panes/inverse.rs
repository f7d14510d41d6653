//! The left-hand pane: the line between two points.

use super::Pane;
use crate::report::Reporter;
use crate::tui::look::Ink;
use crate::units::{Angle, Directions, fixed};

/// In seconds, or in degrees once it reaches one.
fn angle_sigma_text(sigma: Angle) -> String {
    let seconds = sigma.seconds();
    if seconds < 3600.0 {
        format!("±{}\"", fixed(seconds, 1))
    } else {
        format!("±{}°", fixed(seconds / 3600.0, 0))
    }
}

pub(super) fn inverse(reporter: &Reporter<'_>, from: &str, to: &str) -> Pane {
    let title = format!("Inverse {from} → {to}");
    let units = reporter.units;
    let system = &reporter.view.coordinates.system;
    if let Ok(Some(difference)) = reporter.view.height_difference(from, to) {
        let mut pane = Pane::hint(title, "One is known in height alone");
        pane.say(format!(
            "Elev {:>13} ±{}",
            units.signed(difference.delev),
            units.len(difference.sigma_delev)
        ));
        return pane;
    }
    let Ok(course) = reporter.view.course(from, to) else {
        let lacks_position = |name: &&str| reporter.view.find(name).is_err();
        return match [from, to].into_iter().find(lacks_position) {
            None | Some("") => Pane::hint(title, "Name two points"),
            Some(name) => Pane::hint(title, format!("{name} has no position yet")),
        };
    };
    let local = course.local;
    let mut pane = Pane::new(title);

    let azimuth = reporter.direction(local.line.azimuth);
    let sigma = angle_sigma_text(local.sigma_azimuth);
    let north = reporter.north().word();
    let kind = match reporter.directions {
        Directions::Azimuths => "Az ",
        Directions::Bearings => "Brg",
    };
    pane.say(format!("{kind}  {azimuth:>13} {sigma:<7} {north}"));

    let distance = units.len(local.hd);
    let sigma = units.len(local.sigma_hd);
    pane.say(format!("HD   {distance:>13} ±{sigma:<6} ground"));

    if let Some((rise, sigma)) = course.delev.zip(course.sigma_delev) {
        let (rise, sigma) = (units.signed(rise), units.len(sigma));
        let heights = if system.heights_are_ellipsoidal() {
            "ellipsoid"
        } else {
            ""
        };
        pane.say(format!("Elev {rise:>13} ±{sigma:<6} {heights}"));
    } else {
        pane.push(Ink::Hint, format!("Elev {:>13}", "not known"));
    }

    if system.grid.is_some() {
        let azimuth = reporter.direction(course.plane_azimuth);
        let distance = units.len(course.plane_distance);
        pane.say(format!("Grid {azimuth:>13}  {distance}"));
    } else {
        pane.say(format!(
            "Back {:>13}",
            reporter.direction(local.back_azimuth)
        ));
    }
    pane
}
