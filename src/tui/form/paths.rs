//! Typed paths, and completing them.

use crate::units::natural_order;
use std::path::PathBuf;

/// No more of a folder than this is looked through.
const MOST_READ: usize = 20_000;

/// A typed path, with `~/` for the home folder.
pub fn path_of(text: &str) -> PathBuf {
    if let Some(rest) = text.strip_prefix("~/")
        && let Some(home) = std::env::home_dir()
    {
        return home.join(rest);
    }
    text.into()
}

/// The names that a typed path could go on to.
#[derive(Debug, Clone)]
pub struct Completions {
    folder: String,
    /// A folder's name ends in a slash.
    pub names: Vec<String>,
    pub chosen: Option<usize>,
}

impl Completions {
    /// None if the text is a file's name already, or begins no name. Letter case is not minded.
    pub fn of(text: &str) -> Option<Self> {
        if path_of(text).is_file() {
            return None;
        }
        let (folder, start) = text.split_at(text.rfind('/').map_or(0, |slash| slash + 1));
        let start = start.to_lowercase();
        let listing = path_of(if folder.is_empty() { "." } else { folder }).read_dir();
        let name_of = |item: std::fs::DirEntry| {
            let name = item.file_name().into_string().ok()?;
            let is_hidden = name.starts_with('.') && start.is_empty();
            let fits = name.to_lowercase().starts_with(&start) && !name.contains(char::is_control);
            let slash = || if item.path().is_dir() { "/" } else { "" };
            (fits && !is_hidden).then(|| name + slash())
        };
        let items = listing.ok()?.take(MOST_READ).flatten();
        let mut names: Vec<String> = items.filter_map(name_of).collect();
        names.sort_by(|a, b| natural_order(a, b));
        (!names.is_empty()).then(|| Self {
            folder: folder.to_owned(),
            names,
            chosen: None,
        })
    }

    /// As much as all of them share.
    pub fn shared(&self) -> String {
        let mut shared = self.names[0].as_str();
        while let Some((last, _)) = shared.char_indices().next_back()
            && !self.names.iter().all(|name| name.starts_with(shared))
        {
            shared = &shared[..last];
        }
        format!("{}{shared}", self.folder)
    }

    /// Chooses the next, and gives its path.
    pub fn choose_next(&mut self) -> String {
        let next = self
            .chosen
            .map_or(0, |chosen| (chosen + 1) % self.names.len());
        self.chosen = Some(next);
        format!("{}{}", self.folder, self.names[next])
    }
}
