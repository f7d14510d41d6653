//! The ruled line being typed: what it offers, and what follows it once it is stored.

use super::App;
use super::form::{Field, Form, Purpose, Slot};
use crate::book::{Book, Draft, EntryNo, Key, Pointing, Verb};
use crate::gsdm::Ecef;
use crate::observe::Occupation;
use crate::reduce::Job;
use crate::units::Angle;

/// The places of a row's fields.
pub const POINT: usize = 0;
pub const HR: usize = 1;
pub const HA: usize = 2;
pub const SLOPE: usize = 4;

/// The field code of a staked point.
const STAKE: &str = "STAKE";

/// What leads the surveyor from one row to the next.
#[derive(Debug, Clone, PartialEq)]
pub enum RowGuide {
    Free,
    Sets(Rounds),
    Stake { name: String, target: Ecef },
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

impl Rounds {
    /// The set, counted from 0; whether it is face 2; and the target's place.
    pub fn now(&self) -> (usize, bool, usize) {
        let count = self.targets.len();
        let step = self.done % (2 * self.targets.len());
        (
            self.done / (2 * count),
            step >= count,
            if step < count {
                step
            } else {
                2 * count - 1 - step
            },
        )
    }

    pub fn prompt(&self) -> String {
        let (set, second, place) = self.now();
        format!(
            "Set {} of {}, face {}: point at {}",
            set + 1,
            self.sets,
            1 + u8::from(second),
            self.targets[place]
        )
    }
}

impl RowGuide {
    pub fn stamp(&self, draft: Draft) -> Draft {
        if let Self::Sets(rounds) = self {
            draft.with(
                Key::Round,
                (rounds.first_round + rounds.now().0 as u32).to_string(),
            )
        } else {
            draft
        }
    }

    /// Refuses a reading in the wrong face.
    pub fn objection(&self, zenith: Option<Angle>) -> Option<&'static str> {
        let Self::Sets(rounds) = self else {
            return None;
        };
        let wrong = zenith.is_some_and(|zenith| (zenith > Angle::HALF) != rounds.now().1);
        wrong.then_some(if rounds.now().1 {
            "that zenith is face 1; turn the telescope over"
        } else {
            "that zenith is face 2; this pointing is face 1"
        })
    }
}

pub fn open_occupation(job: &Job) -> Option<&Occupation> {
    job.survey.occupation(job.book.open_setup()?)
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
        book.entry(*number).verb() == verb && job.survey.coordinates.fix(pointing.target).is_none()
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
    hr.map(|hr| crate::units::trimmed(hr.in_unit(book.units().length), 5))
        .unwrap_or_default()
}

/// The backsight to offer: none if the setup has one, and otherwise the point that the station was
/// fixed from.
pub fn likely_backsight(job: &Job) -> &str {
    let occupation = open_occupation(job)
        .filter(|occupation| occupation.sights.iter().all(|sight| !sight.backsight));
    let before = |occupation: &Occupation| {
        let earlier = job
            .survey
            .occupations()
            .iter()
            .rev()
            .nth(1)
            .filter(|earlier| {
                earlier
                    .sights
                    .iter()
                    .any(|sight| sight.target == occupation.setup.station && !sight.backsight)
            });
        earlier.map(|earlier| earlier.setup.station).or(job
            .survey
            .coordinates
            .fix(occupation.setup.station)?
            .from())
    };
    occupation
        .and_then(before)
        .map_or("", |point| job.book.name(point))
}

pub fn row(job: &Job, verb: Verb, guide: RowGuide) -> Form {
    let book = &job.book;
    let last_code = || {
        let is_stake = |pointing: &Pointing| {
            pointing
                .label
                .as_ref()
                .is_some_and(|label| label.code == STAKE)
        };
        pointings(book)
            .find(|(number, pointing)| book.entry(*number).verb() == verb && !is_stake(pointing))
            .and_then(|(_, pointing)| {
                pointing
                    .label
                    .as_ref()?
                    .code
                    .split(' ')
                    .next()
                    .map(str::to_owned)
            })
    };
    let (point, hr, description) = match (&guide, verb) {
        (RowGuide::Sets(rounds), _) => {
            let target = &rounds.targets[rounds.now().2];
            (
                target.clone(),
                carried_hr(book, |pointing| book.name(pointing.target) == target),
                None,
            )
        }
        (RowGuide::Stake { name, .. }, _) => (
            next_name(job, verb),
            carried_hr(book, |_| true),
            Some(format!("{STAKE} for {name}")),
        ),
        (RowGuide::Free, Verb::Bs) => (
            likely_backsight(job).to_owned(),
            carried_hr(book, |_| true),
            None,
        ),
        (RowGuide::Free, _) => (
            next_name(job, verb),
            carried_hr(book, |_| true),
            last_code(),
        ),
    };
    let fields = [
        Field::point("Point").offering(point),
        Field::key("HR", Key::Hr).required().offering(hr),
        Field::key("H angle", Key::Ha).required(),
        Field::key("Zenith", Key::Za),
        Field::key("Slope", Key::Sd),
        Field::new("Description", Slot::Description).offering(description.unwrap_or_default()),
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

/// A backsight with no position needs an azimuth, so the row's last field asks for that.
pub fn relabel(form: &mut Form, job: &Job) {
    let unknown = job.view().find(form.fields[POINT].text()).is_err()
        && !form.fields[POINT].text().is_empty();
    let waiting = open_occupation(job).is_some_and(|occupation| {
        job.survey.station(occupation).is_none()
            && job
                .survey
                .coordinates
                .fix(occupation.setup.station)
                .is_some()
    });
    let (label, slot, hint) =
        match matches!(form.purpose, Purpose::Row(Verb::Bs, _)) && unknown && waiting {
            true => (
                "Azimuth",
                Slot::Key(Key::Az),
                "the backsight has no position; with no azimuth either, the setup waits for one",
            ),
            false => ("Description", Slot::Description, ""),
        };
    if let Some(last) = form.fields.last_mut().filter(|last| last.slot != slot) {
        *last = Field::new(label, slot).hint(hint);
    }
}

impl App {
    /// The form that follows one that has just been stored.
    pub(super) fn after(&mut self, purpose: Purpose) -> Option<Form> {
        let job = &self.session.job;
        let occupation = open_occupation(job);
        let resecting = occupation.is_some_and(|occupation| {
            job.survey
                .coordinates
                .fix(occupation.setup.station)
                .is_none()
        });
        let (verb, guide) = match purpose {
            Purpose::Entry(Verb::Setup)
                if occupation?.setup.circle == crate::book::Circle::Free || resecting =>
            {
                (Verb::Bs, RowGuide::Free)
            }
            Purpose::Row(_, RowGuide::Sets(mut rounds)) => {
                rounds.done += 1;
                let (set, _, place) = rounds.now();
                if set == rounds.sets {
                    self.showing_sets = true;
                    return None;
                }
                (
                    if place == 0 { Verb::Bs } else { Verb::Fs },
                    RowGuide::Sets(rounds),
                )
            }
            Purpose::Row(Verb::Bs, _) if resecting => (Verb::Bs, RowGuide::Free),
            Purpose::Row(Verb::Ss, RowGuide::Free) => (Verb::Ss, RowGuide::Free),
            _ => return None,
        };
        Some(row(job, verb, guide))
    }
}
