//! The curve solver.

use crate::book::Key;
use crate::gsdm::{Curve, CurveParts};
use crate::report::curve_report;
use crate::tui::form::{Field, Form};
use crate::tui::open_book::OpenBook;
use crate::tui::page::{Command, Layer};
use crate::tui::pages::dialog::{Dialog, Refusal, Submitted};
use crate::tui::pages::list::{Answer, Content};
use crate::tui::panes::{Pane, Panes};
use crate::units::{Angle, Units};

#[derive(Clone, Copy, PartialEq)]
enum Id {
    Radius,
    Delta,
    Arc,
    Chord,
    Tangent,
}

fn solve(form: &Form<Id>, units: Units) -> Result<Curve, Refusal> {
    let delta = Some(form.noted(Id::Delta, units)).filter(|text| !text.is_empty());
    let parts = CurveParts {
        radius: form.length(Id::Radius, units)?,
        delta: delta
            .map(|text| Angle::parse(&text, units.angle))
            .transpose()?,
        arc: form.length(Id::Arc, units)?,
        chord: form.length(Id::Chord, units)?,
        tangent: form.length(Id::Tangent, units)?,
    };
    if parts.count() != 2 {
        return Err("Give two of the five, and leave the rest empty".into());
    }
    Ok(parts.solve()?)
}

struct Solver;

impl Dialog for Solver {
    type Id = Id;

    fn layer(&self) -> Layer {
        Layer::OverPanes
    }

    fn panes(&self, form: &Form<Id>, book: &mut OpenBook) -> Option<Panes> {
        Some(Panes::default().showing(match solve(form, book.units()) {
            Ok(curve) => {
                let mut left = Pane::of(curve_report(curve, book.units()));
                let lines = left.lines.split_off(4);
                vec![
                    left,
                    Pane {
                        title: String::new(),
                        lines,
                    },
                ]
            }
            Err(why) => vec![Pane::hint("Curve", why.to_string())],
        }))
    }

    fn submit(&mut self, form: &mut Form<Id>, book: &mut OpenBook) -> Submitted {
        Ok(Answer(curve_report(solve(form, book.units())?, book.units())).open())
    }
}

pub fn open() -> Command {
    let fields = [
        Field::new(Id::Radius, "Radius").taking(Key::Radius),
        Field::new(Id::Delta, "Central angle").taking(Key::Delta),
        Field::new(Id::Arc, "Arc").taking(Key::Arc),
        Field::new(Id::Chord, "Chord").taking(Key::Hd),
        Field::new(Id::Tangent, "Tangent").taking(Key::Hd),
    ];
    Command::open(Solver.with(Form::new("Solve a curve from any two of its parts", fields)))
}
