//! The sketch page: the whole plan, with pan and zoom.

use super::App;
use crate::report::{Plot, Spot};
use crossterm::event::KeyCode;

pub struct Sketch {
    pub plot: Plot,
    pub centre: Spot,
    /// 1 shows the whole plan.
    pub zoom: f64,
    pub ellipses: bool,
}

impl Sketch {
    pub fn of(plot: Plot) -> Self {
        Self {
            centre: plot.centre(),
            zoom: 1.0,
            ellipses: true,
            plot,
        }
    }
}

impl App {
    /// Says whether the key was one of the page's own.
    pub(super) fn on_sketch(&mut self, key: KeyCode) -> bool {
        let Some(sketch) = &mut self.sketch else {
            return false;
        };
        let step = sketch.plot.scale_for([6.0; 2]) / sketch.zoom;
        let [east, north] = &mut sketch.centre;
        match key {
            KeyCode::Esc | KeyCode::Char('M') => self.sketch = None,
            KeyCode::Left => *east -= step,
            KeyCode::Right => *east += step,
            KeyCode::Down => *north -= step,
            KeyCode::Up => *north += step,
            KeyCode::Char('+' | '=') => sketch.zoom = (sketch.zoom * 1.6).min(1e5),
            KeyCode::Char('-') => sketch.zoom = (sketch.zoom / 1.6).max(0.2),
            KeyCode::Char('0') | KeyCode::Home => {
                sketch.centre = sketch.plot.centre();
                sketch.zoom = 1.0;
            }
            KeyCode::Char('e') => sketch.ellipses = !sketch.ellipses,
            _ => return false,
        }
        true
    }
}
