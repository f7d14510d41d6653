mod accuracy;
mod blunders;
mod coordinate_system;
mod field_work;
mod in_part;
pub(crate) mod replay;
