//! Reading any source: a book, notes, or a raw file known by its content. Each becomes the book's
//! own entries.

mod account;
mod axes;
mod book_settings;
mod compose;
mod cut;
mod decode;
mod error;
mod formats;
mod merge;
mod raw_gnss;
mod raw_level;
pub mod starnet_comments;
mod transcript;
mod workbook;
mod writer;
mod xml;

pub use account::Account;
pub use error::{ImportError, Need, Order, Problem, Supplied, Typed};
pub use formats::{is_description, names as format_names};
pub use merge::{Joining, Merged, merge};

use crate::book::{Book, Draft, Entry, Key, Position, Verb, parse_notes};
use crate::datum::GeoidShelf;
use crate::reduce::Job;
use crate::store::{Store, is_database};
use itertools::Itertools;
use sha2::{Digest, Sha256};
use std::io::Read;
use std::path::{Path, PathBuf};

/// The largest text file that is read, in megabytes.
const LARGEST_FILE: u64 = 256;

/// A file's entries, not yet reduced.
pub struct Source {
    pub entries: Vec<Entry>,
    pub shelf: GeoidShelf,
    pub account: Account,
    /// When each entry was stored; empty unless the file is a book.
    pub stamps: Vec<String>,
    /// Whether it is a raw file, and so not word for word what the entries say.
    pub raw: bool,
    /// Of its entries; and of a raw file's text, since its entries depend on the book that it
    /// joins. Empty unless it is to join one.
    digests: Vec<[u8; 32]>,
}

/// What a file is read with.
#[derive(Clone, Copy)]
pub struct ReadOptions<'a> {
    pub supplied: &'a Supplied,
    /// Where geoid grids are looked for, after the file's own folder.
    pub geoids: Option<&'a Path>,
    /// The job that the file is to join.
    pub joining: Option<&'a Job>,
    /// Whether a book whose hash chain is broken is read all the same, with a warning.
    pub salvage: bool,
}

/// The folders in which a file's geoid grid is looked for.
pub fn geoid_folders(file: &Path, shared: Option<&Path>) -> Vec<PathBuf> {
    let beside = file
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    [Some(beside), shared]
        .into_iter()
        .flatten()
        .map(Path::to_owned)
        .collect()
}

/// Text in no raw format is notes, unless none of its first lines is an entry.
fn notes(text: &str) -> Result<Vec<Entry>, ImportError> {
    parse_notes(text).map_err(|error| {
        match text
            .lines()
            .take(50)
            .any(|line| matches!(Entry::parse(line), Ok(Some(_))))
        {
            true => error.into(),
            false => ImportError::Unknown(error),
        }
    })
}

/// The book's checks on a file's entries, each with its line. A value that recurs is named once.
fn cautions(file: &Book) -> impl Iterator<Item = (u32, String)> {
    let distinct = file
        .cautions(0)
        .into_iter()
        .unique_by(|caution| caution.text.clone());
    distinct.map(|caution| (file.entry(caution.entry).line(), caution.text))
}

fn digest_of(lines: impl Iterator<Item = impl AsRef<[u8]>>) -> [u8; 32] {
    let add = |hash: Sha256, line| hash.chain_update(line).chain_update("\n");
    lines.fold(Sha256::new(), add).finalize().into()
}

impl Source {
    /// Reads a file of any kind. It is never changed.
    pub fn open(path: &Path, options: ReadOptions<'_>) -> Result<Self, ImportError> {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let folders = geoid_folders(path, options.geoids);
        let mut file = std::fs::File::open(path)?;
        let mut bytes = Vec::new();
        file.by_ref().take(16).read_to_end(&mut bytes)?;
        if is_database(&bytes) {
            drop(file);
            let mut store = Store::read(path)?;
            let (entries, kept, broken) = store.salvage()?;
            let warnings = match broken {
                Some(broken) if !options.salvage => return Err(broken.into()),
                _ => Vec::from_iter(broken.map(|broken| (0, broken.to_string()))),
            };
            let account = Account {
                warnings,
                file: name.into_owned(),
                format: "field book",
                ..Account::default()
            };
            return Ok(Self {
                stamps: store.stamps()?,
                ..Self::of(entries, GeoidShelf::new(folders, kept), account, options)
            });
        }
        let size = file.metadata()?.len();
        if size <= LARGEST_FILE << 20 {
            bytes.reserve_exact(size as usize);
            file.take(LARGEST_FILE << 20).read_to_end(&mut bytes)?;
        }
        if size.max(bytes.len() as u64) > LARGEST_FILE << 20 {
            return Err(ImportError::TooLarge(LARGEST_FILE));
        }
        Self::from_bytes(&name, bytes, GeoidShelf::new(folders, Vec::new()), options)
    }

    /// Reads the content of a notes file or a raw file.
    pub fn from_bytes(
        name: &str,
        bytes: Vec<u8>,
        shelf: GeoidShelf,
        options: ReadOptions<'_>,
    ) -> Result<Self, ImportError> {
        let workbook = workbook::first_sheet(&bytes)?;
        let decoded = match &workbook {
            Some(sheet) => decode::decode(sheet.text.clone().into(), None)?,
            None => decode::decode(bytes, options.supplied.encoding)?,
        };
        let format = formats::recognise(&decoded.text);
        let (entries, mut account) = match format {
            None => (
                notes(&decoded.text)?,
                Account {
                    format: "notes",
                    ..Account::default()
                },
            ),
            Some(ref format) => {
                let mut file = transcript::Transcript::new(options.supplied);
                file.book = options.joining.map(|job| &job.book);
                if format.is_by_lines() {
                    decode::check_lines(&decoded.text)?;
                }
                for other in workbook.iter().flat_map(|sheet| &sheet.others) {
                    file.leave_unread(format!("only the first sheet is read, and not {other:?}"));
                }
                let last = (format.is_by_lines() && !decoded.is_ended)
                    .then(|| cut::LastLine::of(&decoded.text, format.kind_width()));
                let text = last.as_ref().map_or(&*decoded.text, |last| last.before);
                (format.read)(text, &mut file).map_err(|problem| file.refusal(problem))?;
                if let Some(last) = last {
                    last.tell(&mut file);
                }
                let (entries, account) = compose::compose(file, name, options.joining)?;
                (
                    entries,
                    Account {
                        format: format.name,
                        ..account
                    },
                )
            }
        };
        account.file = name.to_owned();
        let guessed = decoded.guessed.filter(|_| {
            entries
                .iter()
                .any(|entry| !entry.text().chars().all(|c| c.is_ascii() || c == '°'))
        });
        account.warnings.extend(guessed.map(|guess| {
            (
                0,
                format!(
                    "the text is not UTF-8 and is read as {}; --encoding names another",
                    guess.name()
                ),
            )
        }));
        let mut source = Self {
            raw: format.is_some(),
            ..Self::of(entries, shelf, account, options)
        };
        if source.raw && options.joining.is_some() {
            let supplied = format!("{:?}", options.supplied);
            let lines = decoded.text.lines().chain([supplied.as_str()]);
            source.digests.push(digest_of(lines));
        }
        let found = &source.account;
        let starts = source.entries.iter().any(|entry| {
            matches!(
                entry.verb(),
                Verb::Approx | Verb::Dist | Verb::Azimuth | Verb::Angle | Verb::Call
            )
        });
        if source.entries.is_empty()
            || (source.raw
                && found.shots + found.vectors + found.points + found.claims.len() == 0
                && !starts)
        {
            return Err(ImportError::Nothing(
                found
                    .omissions()
                    .iter()
                    .map(|omission| format!("; {omission}"))
                    .collect(),
            ));
        }
        source.entries.extend(source.account.doubt_entries());
        source.account.entries = source.entries.len();
        Ok(source)
    }

    fn of(
        mut entries: Vec<Entry>,
        shelf: GeoidShelf,
        mut account: Account,
        options: ReadOptions<'_>,
    ) -> Self {
        let with =
            |wanted: fn(Verb) -> bool| entries.iter().filter(|entry| wanted(entry.verb())).count();
        account.setups = with(|verb| matches!(verb, Verb::Setup | Verb::Level));
        account.shots = with(|verb| verb.is_pointing() || matches!(verb, Verb::Rise | Verb::Fix));
        account.struck = with(|verb| verb == Verb::Strike);
        account.vectors = with(|verb| matches!(verb, Verb::Gnss | Verb::Leg));
        account.points = with(|verb| verb == Verb::Control);
        account.calls = with(|verb| verb == Verb::Call);
        let of_entries = |_| digest_of(entries.iter().map(Entry::brief));
        let digests = Vec::from_iter(options.joining.map(of_entries));
        // A supplied grid says what plane control is on, where nothing else does.
        let states = |entries: &[Entry]| {
            entries.iter().any(|entry| {
                entry.verb() == Verb::Origin
                    || (entry.verb() == Verb::Set && entry.get(Key::Crs).is_some())
            })
        };
        let on_plane = |entry: &Entry| {
            matches!(entry.verb(), Verb::Control | Verb::Approx) && entry.get(Key::N).is_some()
        };
        let claimed = || {
            account
                .claims
                .iter()
                .any(|claim| matches!(claim.position, Position::Plane { .. }))
        };
        if let Some(crs) = options
            .supplied
            .crs
            .as_ref()
            .filter(|_| !states(&entries) && (entries.iter().any(on_plane) || claimed()))
        {
            entries.push(
                Draft::new(Verb::Set)
                    .with(Key::Crs, crs)
                    .with(Key::Supplied, "crs")
                    .entry(),
            );
        }
        account.entries = entries.len();
        Self {
            entries,
            shelf,
            account,
            stamps: Vec::new(),
            raw: false,
            digests,
        }
    }

    /// Reduces the file by itself.
    pub fn reduce(mut self) -> Result<(Job, Account), ImportError> {
        let mut job = Job::new(self.entries, self.shelf)?;
        self.account.compare(&job, &|_| None);
        job.add(self.account.disagreement(job.book.units()).as_slice())?;
        if self.stamps.is_empty() {
            self.account.warnings.extend(cautions(&job.book));
        }
        Ok((job, self.account))
    }
}

#[cfg(test)]
pub(crate) mod tests;
