//! The platform's folders, and the preferences kept in them. `FIELDBOOK_HOME` puts them all in one
//! other folder.

use crate::tui::Look;
use directories::ProjectDirs;
use std::path::{Path, PathBuf};

const MOST_RECENT_BOOKS: usize = 10;

fn folder(within: fn(&ProjectDirs) -> &Path) -> Option<PathBuf> {
    if let Some(home) = std::env::var_os("FIELDBOOK_HOME")
        && !home.is_empty()
    {
        return Some(PathBuf::from(home));
    }
    let folders = ProjectDirs::from("", "", "fieldbook")?;
    Some(within(&folders).to_owned())
}

/// An environment variable that is set and not empty.
fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.is_empty())
}

/// Whether the terminal is a simple one, or its locale names an encoding other than UTF.
fn needs_ascii() -> bool {
    let term = variable("TERM").unwrap_or_default();
    let locale = ["LC_ALL", "LC_CTYPE", "LANG"]
        .into_iter()
        .find_map(variable);
    let locale = locale.unwrap_or_default().to_lowercase();
    term == "dumb" || term.starts_with("vt") || (locale.contains('.') && !locale.contains("utf"))
}

pub fn geoids() -> Option<PathBuf> {
    Some(folder(ProjectDirs::data_dir)?.join("geoids"))
}

pub fn backups() -> Option<PathBuf> {
    Some(folder(ProjectDirs::data_dir)?.join("backups"))
}

#[derive(Default, serde::Serialize, serde::Deserialize)]
#[serde(default)]
pub struct Preferences {
    pub recent: Vec<PathBuf>,
    look: Option<String>,
}

impl Preferences {
    fn path() -> Option<PathBuf> {
        Some(folder(ProjectDirs::config_dir)?.join("preferences.json"))
    }

    /// Preferences that cannot be read are none.
    pub fn load() -> Self {
        Self::read().unwrap_or_default()
    }

    fn read() -> Option<Self> {
        let bytes = std::fs::read(Self::path()?).ok()?;
        serde_json::from_slice(&bytes).ok()
    }

    /// Changes the stored preferences. They are a convenience, so failing to is passed over.
    fn change(change: impl FnOnce(&mut Self)) -> Option<()> {
        let path = Self::path()?;
        let mut preferences = Self::load();
        change(&mut preferences);
        std::fs::create_dir_all(path.parent()?).ok()?;
        let file = tempfile::NamedTempFile::new_in(path.parent()?).ok()?;
        serde_json::to_writer_pretty(&file, &preferences).ok()?;
        file.persist(path).ok().map(drop)
    }

    pub fn remember_book(book: &Path) {
        let book = book.canonicalize().unwrap_or(book.to_owned());
        Self::change(|preferences| {
            preferences
                .recent
                .retain(|other| *other != book && other.exists());
            preferences.recent.insert(0, book);
            preferences.recent.truncate(MOST_RECENT_BOOKS);
        });
    }

    pub fn remember_look(look: Look) {
        Self::change(|preferences| preferences.look = Some(look.name().to_owned()));
    }

    /// The look that the terminal calls for, or else the one last chosen.
    pub fn look(&self) -> Look {
        if needs_ascii() {
            return Look::Ascii;
        }
        let chosen = self.look.as_deref().and_then(|name| name.parse().ok());
        let look = chosen.unwrap_or_default();
        if look != Look::Ascii && variable("NO_COLOR").is_some() {
            return Look::Plain;
        }
        look
    }
}
