//! The hash chain over a book's entries. Whatever reads the entries verifies it.

use super::{StoreError, meta, set_meta};
use crate::book::{BookError, Entry, EntryNo, Fault, MOST_ENTRIES, Place};
use crate::reduce::Job;
use rusqlite::{Connection, OptionalExtension, params};
use sha2::{Digest, Sha256};

/// An entry's hash, which takes in the hash of the one before.
pub(super) fn link(previous: &[u8], number: EntryNo, stored: &[u8], text: &[u8]) -> [u8; 32] {
    let mut hash = Sha256::new_with_prefix(previous);
    for part in [
        itoa::Buffer::new().format(number.0).as_bytes(),
        stored,
        text,
    ] {
        hash.update(part);
        hash.update("\n");
    }
    hash.finalize().into()
}

/// Where the hash chain ends.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct ChainEnd {
    pub entries: usize,
    pub hash: Vec<u8>,
}

impl ChainEnd {
    pub fn of(connection: &Connection) -> Result<Self, StoreError> {
        let mut query = connection
            .prepare_cached("SELECT number, hash FROM entries ORDER BY number DESC LIMIT 1")?;
        let last = query.query_row([], |row| {
            Ok(Self {
                entries: row.get::<_, u32>(0)? as usize,
                hash: row.get(1)?,
            })
        });
        Ok(last.optional()?.unwrap_or_default())
    }

    /// Whether a book's chain runs through this end, so that it has every entry up to it.
    pub fn is_within(&self, connection: &Connection) -> Result<bool, StoreError> {
        let sql = "SELECT hash FROM entries WHERE number = ?1";
        let hash: Option<Vec<u8>> = connection
            .query_row(sql, [self.entries as u32], |row| row.get(0))
            .optional()?;
        Ok(hash.unwrap_or_default() == self.hash)
    }
}

/// What a walk along the chain found.
#[derive(Default)]
pub(super) struct Walked {
    pub end: ChainEnd,
    /// The first few entries that break it.
    broken: Vec<EntryNo>,
    is_cut: bool,
}

impl Walked {
    pub fn faults(&self) -> Vec<String> {
        let of_entry = |number| {
            format!(
                "entry {number} breaks the hash chain: it was changed, or the one before it removed"
            )
        };
        let of_end = format!(
            "the hash chain does not end at entry {}: entries were removed from the end, or \
             added by another program",
            self.end.entries
        );
        self.broken
            .iter()
            .map(of_entry)
            .chain(self.is_cut.then_some(of_end))
            .collect()
    }

    pub fn damage(&self) -> Option<StoreError> {
        self.faults().into_iter().next().map(StoreError::Damaged)
    }
}

/// Verifies the chain, and shows `take` each entry's number and text on the way.
pub(super) fn walk(
    connection: &Connection,
    mut take: impl FnMut(EntryNo, &[u8]) -> Result<(), StoreError>,
) -> Result<Walked, StoreError> {
    const MOST_NAMED: usize = 10;
    let mut query =
        connection.prepare("SELECT number, stored, text, hash FROM entries ORDER BY number")?;
    let mut rows = query.query([])?;
    let mut walked = Walked::default();
    while let Some(row) = rows.next()? {
        let number = EntryNo(row.get(0)?);
        let bytes =
            |column| Ok::<_, StoreError>(row.get_ref(column)?.as_bytes().unwrap_or_default());
        let (stored, text, hash) = (bytes(1)?, bytes(2)?, bytes(3)?);
        if link(&walked.end.hash, number, stored, text) != hash && walked.broken.len() < MOST_NAMED
        {
            walked.broken.push(number);
        }
        hash.clone_into(&mut walked.end.hash);
        walked.end.entries += 1;
        take(number, text)?;
    }
    walked.is_cut = meta::<Vec<u8>>(connection, "head")?.unwrap_or_default() != walked.end.hash;
    Ok(walked)
}

/// The end of a chain that is unbroken.
pub(super) fn verify(connection: &Connection) -> Result<ChainEnd, StoreError> {
    let walked = walk(connection, |_, _| Ok(()))?;
    walked.damage().map_or(Ok(walked.end), Err)
}

pub(super) fn read(connection: &Connection) -> Result<(Vec<Entry>, Walked), StoreError> {
    let mut entries = Vec::new();
    let walked = walk(connection, |found, text| {
        let number = EntryNo::from_index(entries.len());
        if entries.len() == MOST_ENTRIES {
            let fault = Fault::TooMany(MOST_ENTRIES);
            return Err(BookError {
                place: Place::Entry(number),
                fault,
            }
            .into());
        }
        if found != number {
            return Err(StoreError::Damaged(format!("entry {number} is missing")));
        }
        let entry = std::str::from_utf8(text)
            .ok()
            .and_then(|text| Entry::parse(text).ok()?);
        entries.push(
            entry.ok_or_else(|| StoreError::Damaged(format!("entry {number} cannot be read")))?,
        );
        Ok(())
    })?;
    Ok((entries, walked))
}

/// Carries the chain on from `end` through the rest of the job's entries.
pub(super) fn extend(
    connection: &Connection,
    job: &Job,
    end: ChainEnd,
    now: &str,
    tick: &mut dyn FnMut(),
) -> Result<ChainEnd, StoreError> {
    let mut insert =
        connection.prepare_cached("INSERT INTO entries VALUES (?1, ?2, ?3, ?4, ?5)")?;
    let mut hash = end.hash;
    for number in job.book.numbers().skip(end.entries) {
        let entry = job.book.entry(number);
        hash = link(&hash, number, now.as_bytes(), entry.text().as_bytes()).to_vec();
        insert.execute(params![
            number.0,
            now,
            entry.verb().name(),
            entry.text(),
            hash
        ])?;
        tick();
    }
    set_meta(connection, "head", &hash)?;
    Ok(ChainEnd {
        entries: job.book.len(),
        hash,
    })
}
