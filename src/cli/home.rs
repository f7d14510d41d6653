//! The platform's folders, and the preferences kept in them. `FIELDBOOK_HOME` puts them all in one
//! other folder.

use crate::tui::Look;
use std::path::{Path, PathBuf};

const RECENT: usize = 10;

fn folder(within: fn(&directories::ProjectDirs) -> &Path) -> Option<PathBuf> {
    let named = std::env::var_os("FIELDBOOK_HOME")
        .filter(|home| !home.is_empty())
        .map(PathBuf::from);
    named.or_else(|| {
        directories::ProjectDirs::from("", "", "fieldbook")
            .map(|folders| within(&folders).to_owned())
    })
}

pub fn geoids() -> Option<PathBuf> {
    Some(folder(directories::ProjectDirs::data_dir)?.join("geoids"))
}

pub fn backups() -> Option<PathBuf> {
    Some(folder(directories::ProjectDirs::data_dir)?.join("backups"))
}

#[derive(Default, serde::Serialize, serde::Deserialize)]
#[serde(default)]
pub struct Preferences {
    pub recent: Vec<PathBuf>,
    look: Option<String>,
}

impl Preferences {
    fn path() -> Option<PathBuf> {
        Some(folder(directories::ProjectDirs::config_dir)?.join("preferences.json"))
    }

    /// Preferences that cannot be read are none.
    pub fn load() -> Self {
        Self::path()
            .and_then(|path| serde_json::from_slice(&std::fs::read(path).ok()?).ok())
            .unwrap_or_default()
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
            preferences.recent.truncate(RECENT);
        });
    }

    pub fn remember_look(look: Look) {
        Self::change(|preferences| preferences.look = Some(look.name().to_owned()));
    }

    /// The look that the terminal calls for, or else the one last chosen.
    pub fn look(&self) -> Look {
        let variable = |name| std::env::var(name).ok().filter(|value| !value.is_empty());
        let locale = ["LC_ALL", "LC_CTYPE", "LANG"]
            .into_iter()
            .find_map(variable)
            .unwrap_or_default()
            .to_lowercase();
        let simple = variable("TERM").is_some_and(|term| term == "dumb" || term.starts_with("vt"));
        match self
            .look
            .as_deref()
            .and_then(|look| look.parse().ok())
            .unwrap_or_default()
        {
            _ if simple || (locale.contains('.') && !locale.contains("utf")) => Look::Ascii,
            look if look != Look::Ascii && variable("NO_COLOR").is_some() => Look::Plain,
            look => look,
        }
    }
}
