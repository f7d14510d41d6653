//! The ruled line being typed: what it offers, and what follows it once it is stored.

use super::App;
use super::form::{Field, Form, Purpose, Slot};
use super::row_readings::RowReadings;
use crate::book::{Book, Circle, Draft, EntryNo, Key, PointId, Pointing, Verb};
use crate::observe::Occupation;
use crate::reduce::{Job, Stake};
use crate::units::{Angle, trimmed};

/// The places of a row's fields.
pub const POINT: usize = 0;
pub const HR: usize = 1;
pub const HA: usize = 2;
pub const VERTICAL: usize = 3;
pub const DISTANCE: usize = 4;

/// The field code of a staked point.
const STAKE: &str = "STAKE";

/// What leads the surveyor from one row to the next.
#[derive(Debug, Clone, PartialEq)]
pub enum RowGuide {
    Free,
    Sets(Rounds),
    Stake { name: String, target: Stake },
}

/// Face 1 through the targets, then face 2 back through them, so many times.
#[derive(Debug, Clone, PartialEq)]
pub struct Rounds {
    /// The backsight first.
    pub targets: Vec<String>,
    pub sets: usize,
    /// The `round=` of the first set, and how many pointings are done.
    pub first_round: u32,
    pub done: usize,
}

/// The pointing that some rounds have come to.
struct Turn {
    /// Counted from 0.
    set: usize,
    face_two: bool,
    /// Its index among the targets.
    target: usize,
}

impl Rounds {
    fn turn(&self) -> Turn {
        let per_set = 2 * self.targets.len();
        let step = self.done % per_set;
        let face_two = step >= self.targets.len();
        Turn {
            set: self.done / per_set,
            face_two,
            target: if face_two { per_set - 1 - step } else { step },
        }
    }

    fn target(&self) -> &str {
        &self.targets[self.turn().target]
    }

    pub fn prompt(&self) -> String {
        let turn = self.turn();
        let set = turn.set + 1;
        let face = if turn.face_two { 2 } else { 1 };
        let target = self.target();
        format!("Set {set} of {}, face {face}: point at {target}", self.sets)
    }
}

impl RowGuide {
    pub fn stamp(&self, draft: Draft) -> Draft {
        let Self::Sets(rounds) = self else {
            return draft;
        };
        let round = rounds.first_round + rounds.turn().set as u32;
        draft.with(Key::Round, round.to_string())
    }

    /// Refuses a reading in the wrong face.
    pub fn objection(&self, zenith: Option<Angle>) -> Option<&'static str> {
        let Self::Sets(rounds) = self else {
            return None;
        };
        let is_face_two = zenith? > Angle::HALF;
        if is_face_two == rounds.turn().face_two {
            None
        } else if is_face_two {
            Some("that zenith is face 2; this pointing is face 1")
        } else {
            Some("that zenith is face 1; turn the telescope over")
        }
    }
}

pub fn open_occupation(job: &Job) -> Option<&Occupation> {
    job.survey.occupation(job.book.open_setup()?)
}

/// The name of the open setup's station; empty if there is none.
pub fn open_station(job: &Job) -> &str {
    open_occupation(job).map_or("", |occupation| job.book.name(occupation.setup.station))
}

/// Whether the open setup has no HI, and so makes no heights.
pub fn is_in_plan_alone(job: &Job) -> bool {
    open_occupation(job).is_some_and(|occupation| occupation.setup.hi.is_none())
}

pub fn has_position(job: &Job, point: PointId) -> bool {
    job.survey.coordinates.fix(point).is_some()
}

/// The open setup's live pointings, latest first.
pub fn pointings(book: &Book) -> impl Iterator<Item = (EntryNo, &Pointing)> {
    let own = book
        .numbers()
        .rev()
        .take_while(|number| book.open_setup().is_some_and(|setup| *number > setup));
    own.filter_map(|number| Some((number, book.pointing(number)?)))
}

/// `101` is followed by `102`, `T9` by `T10` and `007` by `008`.
fn following(name: &str) -> Option<String> {
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    let number = name[stem.len()..].parse::<u64>().ok()?.checked_add(1)?;
    let width = name.len() - stem.len();
    Some(format!("{stem}{number:0width$}"))
}

/// The first unused name after the last one that this verb fixed.
pub fn next_name(job: &Job, verb: Verb) -> String {
    let book = &job.book;
    let fixes = job.survey.coordinates.fixes();
    let fixed = fixes
        .iter()
        .rev()
        .take(5000)
        .filter(|(_, fix)| book.entry(fix.entry).verb() == verb)
        .map(|(point, _)| *point);
    let waiting = pointings(book).filter(|(number, pointing)| {
        book.entry(*number).verb() == verb && !has_position(job, pointing.target)
    });
    let last = waiting
        .map(|(_, pointing)| pointing.target)
        .chain(fixed)
        .find_map(|point| following(book.name(point)));
    let first = last.unwrap_or(if verb == Verb::Fs { "T1" } else { "101" }.to_owned());
    std::iter::successors(Some(first), |name| following(name))
        .find(|name| book.names().find(name).is_none())
        .unwrap_or_default()
}

/// The HR of the setup's last pointing that `is` accepts. Nothing carries over from another setup.
pub fn carried_hr(book: &Book, is: impl Fn(&Pointing) -> bool) -> String {
    let hr = pointings(book)
        .filter(|(_, pointing)| is(pointing))
        .find_map(|(_, pointing)| pointing.hr);
    hr.map(|hr| trimmed(hr.in_unit(book.units().length), 5))
        .unwrap_or_default()
}

/// The station before this one, if it shot this one; otherwise the point that this was fixed from.
fn came_from(job: &Job, station: PointId) -> Option<PointId> {
    if let [.., previous, _] = job.survey.occupations() {
        let mut ahead = previous.sights.iter().filter(|sight| !sight.backsight);
        if ahead.any(|sight| sight.target == station) {
            return Some(previous.setup.station);
        }
    }
    job.survey.coordinates.fix(station)?.from()
}

/// The backsight to offer: none if the setup has one, and otherwise the point that the station was
/// fixed from.
pub fn likely_backsight(job: &Job) -> &str {
    if let Some(occupation) = open_occupation(job)
        && !occupation.sights.iter().any(|sight| sight.backsight)
        && let Some(point) = came_from(job, occupation.setup.station)
    {
        return job.book.name(point);
    }
    ""
}

/// The field code of the setup's last pointing of this kind, passing over staked points.
fn last_code(book: &Book, verb: Verb) -> &str {
    for (number, pointing) in pointings(book) {
        let code = pointing.label.as_ref().map_or("", |label| &label.code);
        if book.entry(number).verb() == verb && code != STAKE {
            return code.split(' ').next().unwrap_or_default();
        }
    }
    ""
}

pub fn row(job: &Job, verb: Verb, guide: RowGuide) -> Form {
    let book = &job.book;
    let point = match &guide {
        RowGuide::Sets(rounds) => rounds.target().to_owned(),
        RowGuide::Free if verb == Verb::Bs => likely_backsight(job).to_owned(),
        RowGuide::Free | RowGuide::Stake { .. } => next_name(job, verb),
    };
    let in_plan_alone = is_in_plan_alone(job);
    let hr = match &guide {
        _ if in_plan_alone => "none".to_owned(),
        RowGuide::Sets(_) => carried_hr(book, |pointing| book.name(pointing.target) == point),
        RowGuide::Free | RowGuide::Stake { .. } => carried_hr(book, |_| true),
    };
    let description = match &guide {
        RowGuide::Stake { name, .. } => format!("{STAKE} for {name}"),
        RowGuide::Free if verb != Verb::Bs => last_code(book, verb).to_owned(),
        RowGuide::Free | RowGuide::Sets(_) => String::new(),
    };
    let [vertical, distance] = RowReadings::offered(job).fields();
    let fields = [
        Field::point("Point").offering(point),
        Field::key("HR", Key::Hr).required().offering(hr),
        Field::key("H angle", Key::Ha).required(),
        vertical,
        distance,
        Field::new("Description", Slot::Description).offering(description),
    ];
    // A foresight is seldom routine, so its name and HR are gone through.
    let thorough = verb != Verb::Ss && guide == RowGuide::Free;
    let mut form = Form::new(Purpose::Row(verb, guide), "", fields);
    form.focus = [POINT, HR]
        .into_iter()
        .find(|place| thorough || form.fields[*place].text().is_empty())
        .unwrap_or(HA);
    form
}

/// In plan alone there is no HR or rise to type, so Enter passes over them.
pub fn pass_over_heights(form: &mut Form, job: &Job) {
    let field = &form.fields[form.focus];
    let is_idle = match field.slot {
        Slot::Key(Key::Hr) => field.text() == "none",
        Slot::Key(Key::Vd) => field.text().is_empty(),
        _ => false,
    };
    if is_idle && is_in_plan_alone(job) {
        form.go_to(form.focus + 1);
    }
}

/// A backsight with no position needs an azimuth, so the row's last field asks for that.
pub fn relabel(form: &mut Form, job: &Job) {
    let point = form.fields[POINT].text();
    let is_backsight = matches!(form.purpose, Purpose::Row(Verb::Bs, _));
    let is_unknown = !point.is_empty() && job.view().find(point).is_err();
    let lacks_orientation = open_occupation(job).is_some_and(|occupation| {
        job.survey.station(occupation).is_none() && has_position(job, occupation.setup.station)
    });
    let wanted = if is_backsight && is_unknown && lacks_orientation {
        let hint = "the backsight has no position; with no azimuth either, the setup waits for one";
        Field::key("Azimuth", Key::Az).hint(hint)
    } else {
        Field::new("Description", Slot::Description)
    };
    if let Some(last) = form.fields.last_mut()
        && last.slot != wanted.slot
    {
        *last = wanted;
    }
}

impl App {
    /// The form that follows one that has just been stored.
    pub(super) fn after(&mut self, purpose: Purpose) -> Option<Form> {
        let job = &self.session.job;
        let occupation = open_occupation(job);
        let resecting =
            occupation.is_some_and(|occupation| !has_position(job, occupation.setup.station));
        let free_row = |verb| Some(row(job, verb, RowGuide::Free));
        match purpose {
            Purpose::Entry(Verb::Setup)
                if occupation?.setup.circle == Circle::Free || resecting =>
            {
                free_row(Verb::Bs)
            }
            Purpose::Row(_, RowGuide::Sets(mut rounds)) => {
                rounds.done += 1;
                let turn = rounds.turn();
                if turn.set == rounds.sets {
                    self.showing_sets = true;
                    return None;
                }
                let verb = if turn.target == 0 { Verb::Bs } else { Verb::Fs };
                Some(row(job, verb, RowGuide::Sets(rounds)))
            }
            Purpose::Row(Verb::Bs, _) if resecting => free_row(Verb::Bs),
            Purpose::Row(Verb::Ss, RowGuide::Free) => free_row(Verb::Ss),
            _ => None,
        }
    }
}
