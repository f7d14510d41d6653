//! The geoid nodes that a book has used, so that it gives the same elevations where the grid file
//! is absent.

use super::StoreError;
use crate::datum::{KeptGeoid, KeptNode, Lattice};
use crate::reduce::Job;
use rusqlite::{Connection, params};

pub(super) fn load(connection: &Connection) -> Result<Vec<KeptGeoid>, StoreError> {
    let mut models: Vec<KeptGeoid> = Vec::new();
    let mut layers = connection.prepare("SELECT * FROM geoid_layers ORDER BY model, layer")?;
    let mut rows = layers.query([])?;
    while let Some(row) = rows.next()? {
        let name: String = row.get("model")?;
        let lattice = Lattice {
            south: row.get("south")?,
            west: row.get("west")?,
            lat_step: row.get("lat_step")?,
            lon_step: row.get("lon_step")?,
            rows: row.get("row_count")?,
            columns: row.get("column_count")?,
        };
        match models.last_mut().filter(|model| model.name == name) {
            Some(model) => model.layers.push(lattice),
            None => models.push(KeptGeoid {
                name,
                datum: row.get("datum")?,
                path: row.get::<_, String>("path")?.into(),
                layers: vec![lattice],
                nodes: Vec::new(),
            }),
        }
    }
    let mut nodes = connection.prepare(
        "SELECT layer, row_index, column_index, height FROM geoid_nodes WHERE model = ?1",
    )?;
    for model in &mut models {
        let node = |row: &rusqlite::Row<'_>| {
            Ok(KeptNode {
                layer: row.get::<_, u32>(0)? as usize,
                row: row.get(1)?,
                column: row.get(2)?,
                height: row.get(3)?,
            })
        };
        model.nodes = nodes
            .query_map([&model.name], node)?
            .collect::<Result<_, _>>()?;
    }
    Ok(models)
}

pub(super) fn keep(connection: &Connection, job: &Job) -> Result<(), StoreError> {
    let Some(geoid) = &job.survey.coordinates.system.geoid else {
        return Ok(());
    };
    let model = geoid.kept();
    let mut layer = connection
        .prepare_cached("INSERT OR REPLACE INTO geoid_layers VALUES (?,?,?,?,?,?,?,?,?,?)")?;
    for (index, at) in (0_u32..).zip(&model.layers) {
        layer.execute(params![
            model.name,
            index,
            model.datum,
            model.path.to_string_lossy(),
            at.south,
            at.west,
            at.lat_step,
            at.lon_step,
            at.rows,
            at.columns
        ])?;
    }
    let mut insert =
        connection.prepare_cached("INSERT OR IGNORE INTO geoid_nodes VALUES (?,?,?,?,?)")?;
    for node in &model.nodes {
        insert.execute(params![
            model.name,
            node.layer as u32,
            node.row,
            node.column,
            node.height
        ])?;
    }
    Ok(())
}
