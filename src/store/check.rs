//! Proving a book whole: the file, the hash chain over its entries, and its stored points against a
//! fresh replay.

use super::{Store, StoreError, entries, file, geoid, link, meta, points};
use crate::book::EntryNo;
use crate::datum::GeoidShelf;
use crate::reduce::Job;
use rusqlite::Connection;
use rusqlite::types::ValueRef;
use std::path::PathBuf;

/// What a check found.
#[derive(Debug, Default, serde::Serialize)]
pub struct Checked {
    pub entries: usize,
    pub points: usize,
    /// Points that the table does not hold yet. Opening the book writes them.
    pub points_unwritten: usize,
    /// Rows that an earlier release wrote, and that this one works out otherwise. The next entry
    /// rewrites them.
    pub points_outdated: usize,
    /// The last entry's hash, which vouches for all before it.
    pub head: String,
    pub faults: Vec<String>,
}

fn check_chain(connection: &Connection, found: &mut Checked) -> Result<(), StoreError> {
    let mut query =
        connection.prepare("SELECT number, stored, text, hash FROM entries ORDER BY number")?;
    let mut rows = query.query([])?;
    let mut previous = Vec::new();
    let mut broken = Vec::new();
    while let Some(row) = rows.next()? {
        let number = EntryNo(row.get(0)?);
        let hash: Vec<u8> = row.get(3)?;
        let stored: String = row.get(1)?;
        let text: String = row.get(2)?;
        if link(&previous, number, &stored, &text) != hash[..] {
            broken.push(number);
        }
        previous = hash;
        found.entries += 1;
    }
    for number in broken.iter().take(10) {
        found.faults.push(format!(
            "entry {number} breaks the hash chain: it was changed, or the one before it removed"
        ));
    }
    if meta::<Vec<u8>>(connection, "head")?.unwrap_or_default() != previous {
        found.faults.push(format!(
            "the hash chain does not end at entry {}: entries were removed from the end, or added \
             by another program",
            found.entries
        ));
    }
    found.head = hex::encode(previous);
    Ok(())
}

/// Whether a stored value is the replayed one, but for rounding.
fn agrees(column: usize, stored: ValueRef<'_>, fresh: ValueRef<'_>) -> bool {
    let (ValueRef::Real(stored), ValueRef::Real(fresh)) = (stored, fresh) else {
        return stored == fresh;
    };
    let tolerance = if points::COVARIANCE.contains(&column) {
        1e-12 + 1e-6 * fresh.abs()
    } else {
        1e-6
    };
    (stored - fresh).abs() <= tolerance
}

fn row_agrees(stored: &rusqlite::Row<'_>, fresh: &[ValueRef<'_>]) -> bool {
    fresh.iter().enumerate().all(|(column, fresh)| {
        let stored = stored.get_ref(column).unwrap_or(ValueRef::Null);
        agrees(column, stored, *fresh)
    })
}

fn check_points(connection: &Connection, job: &Job, found: &mut Checked) -> Result<(), StoreError> {
    let all = job.survey.coordinates.count();
    let mut query = connection.prepare("SELECT * FROM points ORDER BY number")?;
    let mut rows = query.query([])?;
    let mut wrong = Vec::new();
    while let Some(row) = rows.next()? {
        let rank = found.points;
        let is_right = rank < all && row_agrees(row, &points::row(job, rank)?);
        if !is_right {
            wrong.push(row.get::<_, String>("id").unwrap_or_default());
        }
        found.points += 1;
    }
    found.points_unwritten = all.saturating_sub(found.points);
    if file::is_older(connection)? {
        found.points_outdated = wrong.len();
    } else if let Some(first) = wrong.first() {
        found.faults.push(format!(
            "{} in the points table, first {first:?}, differ from a replay of the entries",
            crate::units::count(wrong.len(), "row")
        ));
    }
    Ok(())
}

impl Store {
    /// Checks the book as of one moment. Geoid files are looked for in `folders`.
    pub fn check(&mut self, folders: Vec<PathBuf>) -> Result<Checked, StoreError> {
        let transaction = self.connection.transaction()?;
        let mut found = Checked::default();
        let complaints = transaction
            .prepare("PRAGMA integrity_check(10)")?
            .query_map([], |row| row.get(0))?
            .collect::<Result<Vec<String>, _>>()?;
        for complaint in complaints {
            if complaint != "ok" {
                found.faults.push(format!("SQLite finds: {complaint}"));
            }
        }
        check_chain(&transaction, &mut found)?;
        let shelf = GeoidShelf::new(folders, geoid::load(&transaction)?);
        match entries(&transaction).map(|entries| Job::new(entries, shelf)) {
            Ok(Ok(job)) => check_points(&transaction, &job, &mut found)?,
            Ok(Err(error)) => found
                .faults
                .push(format!("the entries do not replay: {error}")),
            Err(error) => found.faults.push(error.to_string()),
        }
        Ok(found)
    }
}
