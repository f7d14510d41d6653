mod accuracy;
mod blunders;
mod coordinate_system;
mod field_work;
pub(crate) mod replay;
