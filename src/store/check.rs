//! Proving a book whole: the file, the hash chain over its entries, and its stored points against a
//! fresh replay.

use super::{Store, StoreError, entries, geoid, link, meta, points};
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
        let (number, hash): (_, Vec<u8>) = (EntryNo(row.get(0)?), row.get(3)?);
        if link(
            &previous,
            number,
            &row.get::<_, String>(1)?,
            &row.get::<_, String>(2)?,
        ) != hash[..]
        {
            broken.push(number);
        }
        previous = hash;
        found.entries = found.entries + 1;
    }
    found.faults.extend(broken.iter().take(10).map(|number| {
        format!(
            "entry {number} breaks the hash chain: it was changed, or the one before it removed"
        )
    }));
    if meta::<Vec<u8>>(connection, "head")?.unwrap_or_default() != previous {
        found.faults.push(format!(
            "the hash chain does not end at entry {}: entries were removed from the end, or added \
             by another program",
            found.entries
        ));
    }
    found.head = previous.iter().map(|byte| format!("{byte:02x}")).collect();
    Ok(())
}

fn check_points(connection: &Connection, job: &Job, found: &mut Checked) -> Result<(), StoreError> {
    let same =
        |(column, (stored, fresh)): (usize, (ValueRef<'_>, ValueRef<'_>))| match (stored, fresh) {
            (ValueRef::Real(a), ValueRef::Real(b)) => {
                (a - b).abs()
                    <= if (8..14).contains(&column) {
                        1e-12 + 1e-6 * b.abs()
                    } else {
                        1e-6
                    }
            }
            _ => stored == fresh,
        };
    let fixes = job.survey.coordinates.fixes();
    let mut query = connection.prepare("SELECT * FROM points ORDER BY number")?;
    let mut rows = query.query([])?;
    let mut wrong = Vec::new();
    while let Some(row) = rows.next()? {
        let fresh = fixes
            .get(found.points)
            .map(|point| points::row(job, found.points, point))
            .transpose()?;
        let stored = (0..17).map(|column| row.get_ref(column).unwrap_or(ValueRef::Null));
        if !fresh.is_some_and(|fresh| stored.zip(fresh).enumerate().all(same)) {
            wrong.push(row.get::<_, String>("id").unwrap_or_default());
        }
        found.points += 1;
    }
    found.points_unwritten = fixes.len().saturating_sub(found.points);
    if let Some(first) = wrong.first() {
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
        found.faults.extend(
            complaints
                .iter()
                .filter(|complaint| *complaint != "ok")
                .map(|complaint| format!("SQLite finds: {complaint}")),
        );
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
