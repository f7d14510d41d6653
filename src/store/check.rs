//! Proving a book whole: the file, the hash chain over its entries, and its stored points against a
//! fresh replay.

use super::{Store, StoreError, chain, file, geoid, points};
use crate::datum::GeoidShelf;
use crate::reduce::Job;
use rusqlite::Connection;
use rusqlite::types::ValueRef;
use std::path::{Path, PathBuf};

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
    let walked = chain::walk(connection, |_, _| Ok(()))?;
    found.faults.extend(walked.faults());
    found.entries = walked.end.entries;
    found.head = hex::encode(walked.end.hash);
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
    /// Checks a book as of one moment. Geoid files are looked for in `folders`.
    pub fn check(path: &Path, folders: Vec<PathBuf>) -> Result<Checked, StoreError> {
        if path.metadata()?.len() == 0 {
            return Err(StoreError::Empty);
        }
        let mut store = Self::read(path)?;
        let transaction = store.connection.transaction()?;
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
        match chain::read(&transaction).map(|(entries, _)| Job::new(entries, shelf)) {
            Ok(Ok(job)) => check_points(&transaction, &job, &mut found)?,
            Ok(Err(error)) => found
                .faults
                .push(format!("the entries do not replay: {error}")),
            Err(error) => found.faults.push(error.to_string()),
        }
        Ok(found)
    }
}
