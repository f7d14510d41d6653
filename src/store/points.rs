//! The points table. Its rows are in the order in which points were fixed, so an addition rewrites
//! only its end.

use super::StoreError;
use crate::book::PointId;
use crate::reduce::{Fix, Job};
use rusqlite::Connection;
use rusqlite::types::ValueRef;

/// The most rows written while someone waits.
const ROWS_WHILE_WAITING: usize = 2000;

pub(super) fn count(connection: &Connection) -> Result<usize, StoreError> {
    Ok(connection
        .prepare_cached("SELECT coalesce(max(number), 0) FROM points")?
        .query_row([], |row| row.get::<_, u32>(0))? as usize)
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
    (id, fix): &(PointId, Fix),
) -> Result<[ValueRef<'a>; 17], StoreError> {
    let view = job.view();
    let point = view.derive(*id, fix)?;
    let text = |text: &'a str| ValueRef::Text(text.as_bytes());
    let mut row = [ValueRef::Null; 17];
    row[..5].copy_from_slice(&[
        ValueRef::Integer(rank as i64 + 1),
        text(view.name(*id)),
        text(view.code(*id)),
        text(view.desc(*id)),
        ValueRef::Integer(fix.entry.0.into()),
    ]);
    if view.coordinates.system.placed {
        row[5..8].copy_from_slice(&point.xyz.to_array().map(ValueRef::Real));
        row[8..14].copy_from_slice(&point.cov_xyz.upper().map(ValueRef::Real));
    }
    row[14..].copy_from_slice(
        &[point.plane.n, point.plane.e, point.elev].map(|length| ValueRef::Real(length.metres())),
    );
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
    let fixes = job.survey.coordinates.fixes();
    let most = if defer_points {
        ROWS_WHILE_WAITING
    } else {
        fixes.len()
    };
    let mut insert = connection
        .prepare_cached("INSERT INTO points VALUES (?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?)")?;
    for (rank, point) in fixes.iter().enumerate().skip(have).take(most) {
        insert.execute(rusqlite::params_from_iter(row(job, rank, point)?))?;
        tick();
    }
    Ok(have + most >= fixes.len())
}
