//! A coordinate system in words, for the headings of reports.

use super::CoordinateSystem;
use crate::units::Units;

impl CoordinateSystem {
    /// "grid" or "site": the kind of northing and easting on view.
    pub fn plane_kind(&self) -> &'static str {
        if self.grid.is_some() || self.flat_grid.is_some() {
            "grid"
        } else {
            "site"
        }
    }

    /// The name of the point that site coordinates are taken about.
    pub fn point_of_beginning(&self) -> &str {
        self.site.as_ref().map_or("", |site| &site.name)
    }

    /// The northings and eastings on view, in words.
    pub fn describe_plane(&self) -> String {
        match (&self.grid, &self.site) {
            (Some(grid), _) => format!("grid, {}", grid.name),
            (None, _) if self.flat_grid.is_some() => {
                "grid, taken as flat and at ground (unplaced)".to_owned()
            }
            (None, Some(site)) if self.placed => format!("site, at ground about {}", site.name),
            (None, Some(site)) => format!("site, at ground about {} (unplaced)", site.name),
            (None, None) => "site, with no point of beginning yet".to_owned(),
        }
    }

    /// Whether elevations are only heights above the ellipsoid.
    pub fn heights_are_ellipsoidal(&self) -> bool {
        self.placed
            && self.geoid.is_none()
            && self.constant.is_none()
            && self.shift.or(self.separation()).is_none()
    }

    /// Whether elevations that were given on the control are standing in for ellipsoid heights.
    pub fn lacks_geoid(&self) -> bool {
        self.by_elevation && self.heights_are_ellipsoidal()
    }

    /// The elevations on view, in words.
    pub fn describe_heights(&self, units: Units) -> String {
        if self.separation().is_some() {
            return "elevations as given on the site, which is placed by fixes".to_owned();
        }
        let model = match (&self.geoid, self.constant) {
            (Some(geoid), _) => {
                format!(
                    "orthometric, by {}",
                    geoid.name.rsplit(['/', '\\']).next().unwrap_or_default()
                )
            }
            (None, Some(constant)) => {
                format!("orthometric, by a constant N of {}", units.named(constant))
            }
            (None, None) if self.shift.is_some() => {
                return "elevations from bench marks".to_owned();
            }
            (None, None) if self.lacks_geoid() && self.site.is_none() && self.grid.is_none() => {
                return "elevations as given on the bench marks".to_owned();
            }
            (None, None) if self.lacks_geoid() => {
                return "as given on the control, and taken as ellipsoidal (no geoid)".to_owned();
            }
            (None, None) if self.placed => {
                return "ellipsoidal (no geoid or bench mark)".to_owned();
            }
            (None, None) => return "elevations as given on the control".to_owned(),
        };
        self.shift.map_or(model.clone(), |shift| {
            let unit = units.length.name();
            format!(
                "{model}, shifted {} {unit} to bench marks",
                units.signed(shift)
            )
        })
    }

    /// The datum, in words.
    pub fn describe_datum(&self) -> String {
        let epoch = self
            .epoch_on_view()
            .map(|epoch| format!(" at {epoch}"))
            .unwrap_or_default();
        match self.datum_on_view() {
            _ if !self.placed => "none (unplaced)".to_owned(),
            Some(datum) => format!("{datum}{epoch}, on {}", self.ellipsoid.name),
            None => format!(
                "that of the control (not named), on {}",
                self.ellipsoid.name
            ),
        }
    }
}
