//! What one call's words say: each bearing, angle and length under the word that it belongs to.

use super::clauses::{Phrases, has_word, is_borne, point_of_beginning, word_at};
use super::phrases::{Phrase, Written};
use crate::gsdm::Hand;
use crate::import::transcript::is_among;
use crate::units::Angle;

/// What the next bearing or length is.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
enum Role {
    #[default]
    Plain,
    Distance,
    Total,
    Radius,
    Arc,
    Chord,
    Tangent,
    Radial,
    Centre,
    /// To a mark that the line passes.
    Passing,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Said {
    pub bearing: Option<Angle>,
    pub chord_bearing: Option<Angle>,
    pub tangent_bearing: Option<Angle>,
    /// It may point either way.
    pub radial: Option<Angle>,
    pub to_centre: Option<Angle>,
    pub angle: Option<Angle>,
    pub distance: Option<Written>,
    pub radius: Option<Written>,
    pub arc: Option<Written>,
    pub chord: Option<Written>,
    pub turn: Option<Hand>,
    /// The side that a curve is concave to.
    pub concave: Option<Angle>,
    /// "Northerly", or due north.
    pub general: Option<Angle>,
    pub cardinal: Option<Angle>,
    pub names_a_curve: bool,
    pub is_not_tangent: bool,
    /// Whether it has a bearing, an angle or a length that nothing accounts for.
    pub has_more: bool,
}

/// The direction that a word such as "southwesterly" or "north-west" gives.
fn compass(phrases: &Phrases, place: usize) -> Option<Angle> {
    const POINTS: [&str; 8] = [
        "north",
        "northeast",
        "east",
        "southeast",
        "south",
        "southwest",
        "west",
        "northwest",
    ];
    let mut word = word_at(phrases, place).to_owned();
    if phrases
        .get(place + 1)
        .is_some_and(|own| own.value.is_mark("-"))
    {
        word += word_at(phrases, place + 2);
    }
    let stem = ["erly", "wardly", "ward"]
        .into_iter()
        .find_map(|end| word.strip_suffix(end));
    let point = POINTS
        .iter()
        .position(|own| *own == stem.unwrap_or(&word))?;
    Some(Angle::from_degrees(45.0 * point as f64))
}

/// "To the right" is a turn, and "to the right of way" is not.
fn turn_at(phrases: &Phrases, place: usize) -> Option<Hand> {
    let word = |offset: isize| {
        place
            .checked_add_signed(offset)
            .map_or("", |own| word_at(phrases, own))
    };
    let hand = match word(0) {
        "counterclockwise" | "anticlockwise" => return Some(Hand::Left),
        "clockwise"
            if [word(-1), word(-2)]
                .iter()
                .any(|own| is_among(own, "counter anti")) =>
        {
            return Some(Hand::Left);
        }
        "clockwise" => return Some(Hand::Right),
        "left" => Hand::Left,
        "right" => Hand::Right,
        _ => return None,
    };
    let is_a_thing =
        is_among(word(1), "bank line side angle angles") || [word(2), word(4)].contains(&"way");
    (!is_a_thing).then_some(hand)
}

fn role_at(phrases: &Phrases, place: usize, role: Role) -> Role {
    let next = word_at(phrases, place + 1);
    let is_at_length = |own: usize| phrases.get(own).is_some_and(|own| own.value.is_length());
    match phrases[place].value.word() {
        "radius" if next == "point" => Role::Centre,
        "radius" if place > 0 && is_at_length(place - 1) && next != "of" => Role::Plain,
        "radius" => Role::Radius,
        "center" | "centre" if next != "line" && has_word(phrases, "curve arc radius") => {
            Role::Centre
        }
        "radial" => Role::Radial,
        "chord" => Role::Chord,
        "arc" => Role::Arc,
        "tangent" if is_among(next, "bearing bears which that of length distance") => Role::Tangent,
        "total" | "totaling" | "all" if role != Role::Arc => Role::Total,
        "passing" | "crossing" => Role::Passing,
        "at" if is_at_length(place + 1) || word_at(phrases, place + 2) == "distance" => {
            Role::Passing
        }
        "distance" | "length" if matches!(role, Role::Plain | Role::Radial | Role::Centre) => {
            Role::Distance
        }
        "continuing" => Role::Plain,
        _ if role == Role::Passing && phrases[place].value.is_mark(",;") => Role::Plain,
        _ => role,
    }
}

/// Whether a length is a width, or a distance from something else.
fn is_aside(phrases: &Phrases, place: usize) -> bool {
    let after = &phrases[place + 1..phrases.len().min(place + 5)];
    let after = &after[..after
        .iter()
        .take_while(|own| !own.value.is_mark(",;") && own.value.word() != "to")
        .count()];
    let is_beside = compass(after, 0).is_some() && has_word(after, "of");
    is_beside
        || has_word(after, "wide width from distant therefrom")
        || is_among(
            word_at(after, 0),
            "right road street alley easement strip lane public private",
        )
}

impl Said {
    /// Fills a slot once. A second value for it is more than can be accounted for.
    fn fill<T>(slot: &mut Option<T>, value: T) -> bool {
        let was_empty = slot.is_none();
        slot.get_or_insert(value);
        was_empty
    }

    fn take_bearing(&mut self, bearing: Angle, role: Role) -> Role {
        let (slot, next) = match role {
            Role::Chord => (&mut self.chord_bearing, Role::Chord),
            Role::Tangent => (&mut self.tangent_bearing, Role::Plain),
            Role::Radial => (&mut self.radial, Role::Plain),
            Role::Centre | Role::Radius => (&mut self.to_centre, Role::Radius),
            _ => (&mut self.bearing, role),
        };
        self.has_more |= !Self::fill(slot, bearing);
        let is_whole = (next == Role::Chord && self.chord.is_some())
            || (next == Role::Radius && self.radius.is_some());
        if is_whole { Role::Plain } else { next }
    }

    /// Of several lengths that could be the call's own, the one that says so most plainly.
    fn choose_distance(&mut self, mut lengths: Vec<(u8, &Written)>) {
        lengths.sort_by_key(|(rank, _)| std::cmp::Reverse(*rank));
        if let [(best, one), (next, other), ..] = lengths[..] {
            self.has_more |= best == next && one != other;
        }
        self.distance = lengths.first().map(|(_, own)| (*own).clone());
    }

    fn take_word(&mut self, phrases: &Phrases, place: usize) {
        let ahead = || (place + 1..place + 5).find_map(|own| compass(phrases, own));
        match phrases[place].value.word() {
            "concave" => self.concave = ahead(),
            "convex" => self.concave = ahead().map(|own| own + Angle::HALF),
            "curve" | "curving" | "arc" | "circle" => self.names_a_curve = true,
            "nontangent" => self.is_not_tangent = true,
            "non" | "not" => {
                self.is_not_tangent |=
                    has_word(&phrases[place..phrases.len().min(place + 3)], "tangent")
            }
            _ => self.turn = self.turn.or(turn_at(phrases, place)),
        }
    }

    fn of(phrases: &Phrases) -> Self {
        let mut said = Self::default();
        let mut role = Role::Plain;
        let mut lengths = Vec::new();
        for (place, phrase) in phrases.iter().enumerate() {
            match &phrase.value {
                Phrase::Bearing(bearing) => role = said.take_bearing(*bearing, role),
                Phrase::Angle(angle) => {
                    said.has_more |= !Self::fill(&mut said.angle, *angle);
                    role = Role::Plain;
                }
                Phrase::Length(length) => {
                    let is_radius = word_at(phrases, place + 1) == "radius"
                        && word_at(phrases, place + 2) != "of";
                    let own = if is_radius { Role::Radius } else { role };
                    match own {
                        Role::Radius => {
                            said.has_more |= !Self::fill(&mut said.radius, length.clone())
                        }
                        Role::Chord => {
                            said.has_more |= !Self::fill(&mut said.chord, length.clone())
                        }
                        Role::Arc if !is_aside(phrases, place) => {
                            said.has_more |= !Self::fill(&mut said.arc, length.clone())
                        }
                        Role::Tangent | Role::Passing | Role::Arc => {}
                        _ if is_aside(phrases, place) => {}
                        Role::Total => lengths.push((2, length)),
                        Role::Distance => lengths.push((1, length)),
                        Role::Plain | Role::Radial | Role::Centre => lengths.push((0, length)),
                    }
                    let awaits_bearing = own == Role::Chord && said.chord_bearing.is_none();
                    role = if awaits_bearing {
                        Role::Chord
                    } else {
                        Role::Plain
                    };
                }
                Phrase::Area(_) => {}
                Phrase::Other(_) => {
                    said.take_word(phrases, place);
                    role = role_at(phrases, place, role);
                }
            }
        }
        said.choose_distance(lengths);
        said
    }

    fn take_opening(&mut self, call: &Phrases) {
        let leads = |own: &usize| {
            is_among(
                word_at(call, *own),
                "thence due still continuing running run in a and",
            ) || word_at(call, *own).is_empty()
        };
        let Some(first) = (0..call.len().min(8)).find(|own| !leads(own)) else {
            return;
        };
        self.general = compass(call, first);
        let is_cardinal = is_among(word_at(call, first), "north east south west")
            && !call
                .get(first + 1)
                .is_some_and(|own| own.value.is_mark("-"));
        // "North 95 degrees east" is a bearing that could not be read, and not due north.
        let is_broken = call.get(first + 1).is_some_and(|own| {
            own.value.word().is_empty() && !own.value.is_length() && !own.value.is_mark(",")
        });
        self.cardinal = self.general.filter(|_| is_cardinal && !is_broken);
    }

    pub fn is_curve(&self) -> bool {
        let has_parts =
            self.radius.is_some() || self.chord.is_some() || self.chord_bearing.is_some();
        has_parts
            || (self.names_a_curve
                && (self.angle.is_some() || self.bearing.or(self.tangent_bearing).is_none()))
    }

    /// Takes what it lacks from other words about the same curve.
    fn borrow(&mut self, other: &Self) {
        self.radius = self.radius.take().or(other.radius.clone());
        self.chord = self.chord.take().or(other.chord.clone());
        self.arc = self.arc.take().or(other.arc.clone());
        self.angle = self.angle.or(other.angle);
        self.chord_bearing = self.chord_bearing.or(other.chord_bearing);
        self.turn = self.turn.or(other.turn);
        self.concave = self.concave.or(other.concave);
    }

    fn begin_as(&mut self, foretold: &Self) {
        self.borrow(foretold);
        self.radial = self.radial.or(foretold.radial);
        self.to_centre = self.to_centre.or(foretold.to_centre);
        self.is_not_tangent |= foretold.is_not_tangent;
    }
}

/// The place of the "to" that leads from a call's course to the corner where it ends.
pub(super) fn end_of_course(call: &Phrases) -> usize {
    let is_own_length = |place: &usize| call[*place].value.is_length() && !is_aside(call, *place);
    let Some(length) = (0..call.len()).find(is_own_length) else {
        return call.len();
    };
    let leads_to_corner = |place: &usize| {
        let before = word_at(call, place - 1);
        word_at(call, *place) == "to"
            && !is_among(
                before,
                "parallel tangent perpendicular concave convex radial angles line",
            )
            && turn_at(call, place + 2).is_none()
    };
    // A mark that is only passed is followed by the whole distance.
    let total = call
        .iter()
        .rposition(|own| is_among(own.value.word(), "total totaling"));
    let total = total.filter(|own| call[*own..].iter().take(6).any(|own| own.value.is_length()));
    (length.max(total.unwrap_or(0)) + 1..call.len())
        .find(leads_to_corner)
        .unwrap_or(call.len())
}

/// What each call says. The words after its course may tell more of its own curve, or of the next.
pub(super) fn of_calls(calls: &[&Phrases], beginning: &Phrases) -> Vec<Said> {
    let mut foretold = Said::of(beginning);
    let mut all = Vec::new();
    for call in calls {
        let (course, corner) = call.split_at(end_of_course(call));
        let mut said = Said::of(course);
        said.take_opening(course);
        let of_corner = Said::of(corner);
        let is_end =
            point_of_beginning(call).is_some() && !has_word(corner, "compound reverse curvature");
        let begins_another =
            !is_end && has_word(corner, "compound reverse beginning curvature another");
        if said.is_curve() {
            said.begin_as(&foretold);
        }
        foretold = if said.is_curve() && !begins_another {
            said.borrow(&of_corner);
            Said {
                radial: of_corner.radial,
                ..Said::default()
            }
        } else {
            of_corner
        };
        said.has_more |= has_stray_bearing(call, course.len());
        all.push(said);
    }
    all
}

/// Whether a bearing from some place on is neither a curve's nor a witness's.
pub(super) fn has_stray_bearing(phrases: &Phrases, from: usize) -> bool {
    (from..phrases.len())
        .any(|place| phrases[place].value.is_bearing() && !is_borne(phrases, place))
}
