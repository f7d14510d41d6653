//! A level's records, gathered into lines and setups.

use crate::book::Verb;
use crate::import::compose::Events;
use crate::import::raw_level::{Mark, RawLevel, RawRod};
use crate::import::transcript::Event;
use crate::units::Length;
use rustc_hash::FxHashMap;

/// An elevation in the file, with its line there.
#[derive(Clone)]
pub(super) struct Stated {
    pub number: u32,
    pub mark: Mark,
}

/// The live readings from one setup on one rod.
pub(super) struct Sight {
    pub verb: Verb,
    pub name: String,
    /// The line of the file that the first is on.
    pub number: u32,
    /// Their places among the events.
    pub places: Vec<usize>,
    sum: Length,
    pub length: Length,
    /// The instrument's own elevation for it.
    pub stated: Option<Stated>,
}

impl Sight {
    pub fn reading(&self) -> Length {
        self.sum * (self.places.len() as f64).recip()
    }
}

pub(super) struct Setup {
    pub line: usize,
    /// The place of its first reading among the events.
    pub first: usize,
    pub sights: Vec<Sight>,
}

impl Setup {
    pub fn sight(&self, verb: Verb) -> Option<&Sight> {
        self.sights.iter().find(|sight| sight.verb == verb)
    }

    /// Whether a reading can be one more of this setup. A rod is read at most twice, and an
    /// intermediate hangs on the latest backsight.
    fn takes(&self, rod: &RawRod) -> bool {
        if rod.verb == Verb::Ss {
            return true;
        }
        let is_ended = self.sight(Verb::Fs).is_some_and(|own| own.stated.is_some());
        let may_repeat = |own: &Sight| own.name == rod.name && own.places.len() < 2;
        !is_ended && self.sight(rod.verb).is_none_or(may_repeat)
    }

    fn add(&mut self, place: usize, number: u32, rod: &RawRod) {
        let mut on_line = self.sights.iter_mut().filter(|_| rod.verb != Verb::Ss);
        if let Some(sight) = on_line.find(|own| own.verb == rod.verb) {
            sight.places.push(place);
            sight.sum = sight.sum + rod.reading;
            return;
        }
        self.sights.push(Sight {
            verb: rod.verb,
            name: rod.name.clone(),
            number,
            places: vec![place],
            sum: rod.reading,
            length: rod.length.unwrap_or_default(),
            stated: None,
        });
    }
}

#[derive(Default)]
pub(super) struct Line {
    /// With the file's name, so that it resumes no line of another file.
    pub name: String,
    pub is_peg_test: bool,
    pub start: Option<Stated>,
    /// With the place of the setup that it came after.
    pub known: Option<(usize, Stated)>,
}

#[derive(Default)]
pub(super) struct LevelFile {
    pub lines: Vec<Line>,
    pub setups: Vec<Setup>,
    /// The last line to have each of the file's own names, and how many have had it.
    named: FxHashMap<String, (usize, usize)>,
    current: Option<usize>,
    /// Whether the last setup is one that readings can be added to.
    is_set_up: bool,
}

impl LevelFile {
    fn begin(&mut self, stem: &str, own: &str, is_peg_test: bool) -> usize {
        let place = self.lines.len();
        let (last, count) = self.named.entry(own.to_owned()).or_default();
        *last = place;
        *count += 1;
        let again = if *count > 1 {
            format!(".{count}")
        } else {
            String::new()
        };
        self.lines.push(Line {
            name: format!("{stem}-{own}{again}"),
            is_peg_test,
            ..Line::default()
        });
        self.turn_to(place)
    }

    fn turn_to(&mut self, line: usize) -> usize {
        self.is_set_up &= self.current == Some(line);
        *self.current.insert(line)
    }

    fn add_rod(&mut self, line: usize, place: usize, number: u32, rod: &RawRod) {
        let open = self.setups.last().filter(|_| self.is_set_up);
        if !open.is_some_and(|setup| setup.takes(rod)) {
            self.setups.push(Setup {
                line,
                first: place,
                sights: Vec::new(),
            });
            self.is_set_up = true;
        }
        if let Some(setup) = self.setups.last_mut() {
            setup.add(place, number, rod);
        }
    }

    fn add_elevation(&mut self, stated: Stated) {
        let open = self.setups.last_mut().filter(|_| self.is_set_up);
        let mut sights = open.into_iter().flat_map(|setup| &mut setup.sights);
        if let Some(sight) =
            sights.rfind(|own| own.verb != Verb::Bs && own.name == stated.mark.name)
        {
            sight.stated = Some(stated);
        }
    }

    pub fn of(events: &Events, stem: &str) -> Self {
        let mut file = Self::default();
        for (place, (number, event)) in events.iter().enumerate() {
            let Event::Level(record) = event else {
                continue;
            };
            let line = match (record, file.current) {
                (RawLevel::Line { name, is_peg_test }, _) => file.begin(stem, name, *is_peg_test),
                (RawLevel::Resume(name), _) => match file.named.get(name) {
                    Some(&(line, _)) => file.turn_to(line),
                    None => file.begin(stem, name, false),
                },
                (_, Some(line)) => line,
                (_, None) => file.begin(stem, "0", false),
            };
            let stated = |mark: &Mark| Stated {
                number: *number,
                mark: mark.clone(),
            };
            match record {
                RawLevel::Start(mark) => file.lines[line].start = Some(stated(mark)),
                RawLevel::Known(mark) => {
                    let last = file.setups.iter().rposition(|setup| setup.line == line);
                    file.lines[line].known = last.map(|last| (last, stated(mark)));
                }
                RawLevel::Elevation(mark) => file.add_elevation(stated(mark)),
                RawLevel::Rod(rod) if rod.rejected.is_none() => {
                    file.add_rod(line, place, *number, rod)
                }
                RawLevel::Rod(_) | RawLevel::Line { .. } | RawLevel::Resume(_) => {}
            }
        }
        file
    }

    /// Those that carry heights, each with its place.
    pub fn levelling(&self) -> impl Iterator<Item = (usize, &Setup)> {
        let setups = self.setups.iter().enumerate();
        setups.filter(|(_, setup)| !self.lines[setup.line].is_peg_test)
    }
}
