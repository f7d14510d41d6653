//! The comments by which a STAR*NET file that we wrote comes back as the same observations.
//!
//! STAR*NET passes over them. It keeps refraction and centring in its project options, and knows
//! nothing of several sets that share one setting-up.

use crate::book::{Draft, Entry, Key, Settings, Verb};

/// The next direction set is another round of the same setup.
pub const NEXT_ROUND: &str = "# fieldbook: next round";
/// The rest of this direction set is from a new setup, with the circle kept.
pub const SET_UP_AGAIN: &str = "# fieldbook: set up again";
const PREFIX: &str = "# fieldbook: ";

/// The settings that the data lines do not carry.
const KEYS: [Key; 8] = [
    Key::Refraction,
    Key::Xi,
    Key::Eta,
    Key::SigCentre,
    Key::SigHi,
    Key::SigTarget,
    Key::SigHr,
    Key::SigRefraction,
];

/// The comment that changes those settings, if any of them differ.
pub fn changes(before: &Settings, after: &Settings) -> Option<String> {
    let before = before.written();
    let mut draft = None;
    for setting in after.written() {
        let is_new = !before.contains(&setting);
        let (key, text) = setting;
        if is_new && KEYS.contains(&key) {
            draft = Some(draft.unwrap_or(Draft::new(Verb::Set)).with(key, text));
        }
    }
    Some(format!("{PREFIX}{}", draft?.entry().text()))
}

/// The `set` line in such a comment.
pub(super) fn settings(line: &str) -> Option<Draft> {
    let entry = Entry::parse(line.strip_prefix(PREFIX)?).ok()??;
    let mut draft = Draft::new(Verb::Set);
    for key in KEYS {
        draft = draft.maybe(key, entry.get(key).unwrap_or_default());
    }
    (entry.verb() == Verb::Set).then_some(draft)
}
