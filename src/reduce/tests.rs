mod accuracy;
mod blunders;
mod coordinate_system;
mod field_work;
mod in_part;
mod late;
mod levels;
mod onto_grid;
pub(crate) mod replay;
