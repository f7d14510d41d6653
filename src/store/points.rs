//! The points table. Its rows are in the order in which points were fixed, so an addition rewrites
//! only its end.

use super::StoreError;
use crate::reduce::Job;
use rusqlite::Connection;
use rusqlite::types::ValueRef;
use std::ops::Range;

// The columns, in the schema's order.
/// Number, id, code, description and entry.
const IDENTITY: Range<usize> = 0..5;
const GEOCENTRIC: Range<usize> = 5..8;
pub(super) const COVARIANCE: Range<usize> = 8..14;
const NORTH_EAST_ELEVATION: Range<usize> = 14..17;
const COLUMN_COUNT: usize = 17;

/// The most rows written while someone waits.
const ROWS_WHILE_WAITING: usize = 2000;

pub(super) fn count(connection: &Connection) -> Result<usize, StoreError> {
    let mut query = connection.prepare_cached("SELECT coalesce(max(number), 0) FROM points")?;
    let count: u32 = query.query_row([], |row| row.get(0))?;
    Ok(count as usize)
}

pub(super) fn forget_from(connection: &Connection, kept: usize) -> Result<(), StoreError> {
    match kept {
        0 => connection.execute("DELETE FROM points", [])?,
        _ => connection
            .prepare_cached("DELETE FROM points WHERE number > ?1")?
            .execute([kept as u32])?,
    };
    Ok(())
}

/// The row of the point with this rank.
pub(super) fn row<'a>(
    job: &'a Job,
    rank: usize,
) -> Result<[ValueRef<'a>; COLUMN_COUNT], StoreError> {
    let view = job.view();
    let point = view.point_at(rank)?;
    let text = |text: &'a str| ValueRef::Text(text.as_bytes());
    let mut row = [ValueRef::Null; COLUMN_COUNT];
    row[IDENTITY].copy_from_slice(&[
        ValueRef::Integer(rank as i64 + 1),
        text(view.name(point.id)),
        text(view.code(point.id)),
        text(view.desc(point.id)),
        ValueRef::Integer(point.entry.0.into()),
    ]);
    if let Some(whole) = point.whole().filter(|_| view.coordinates.system.placed) {
        row[GEOCENTRIC].copy_from_slice(&whole.carried.to_array().map(ValueRef::Real));
        row[COVARIANCE].copy_from_slice(&whole.cov_xyz.upper().map(ValueRef::Real));
    }
    let figures = point
        .north_east_elev()
        .map(|figure| figure.map_or(ValueRef::Null, |length| ValueRef::Real(length.metres())));
    row[NORTH_EAST_ELEVATION].copy_from_slice(&figures);
    Ok(row)
}

/// Writes the rows that are missing, and says whether that was all of them.
pub(super) fn fill(
    connection: &Connection,
    job: &Job,
    defer_points: bool,
    tick: &mut dyn FnMut(),
) -> Result<bool, StoreError> {
    let have = count(connection)?;
    let all = job.survey.coordinates.count();
    let most = if defer_points {
        ROWS_WHILE_WAITING
    } else {
        all
    };
    let mut insert = connection
        .prepare_cached("INSERT INTO points VALUES (?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?)")?;
    for rank in (have..all).take(most) {
        insert.execute(rusqlite::params_from_iter(row(job, rank)?))?;
        tick();
    }
    Ok(have + most >= all)
}
