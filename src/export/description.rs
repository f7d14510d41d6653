//! Metes and bounds, as text.

use super::{Export, ExportError, Written};
use crate::reduce::ParcelFigure;
use crate::report::Reporter;
use std::io::Write;

pub fn describe(reporter: &Reporter<'_>, parcel: &ParcelFigure, out: &mut dyn Write) -> Written {
    write!(out, "{}", reporter.description_of(parcel))?;
    let misses = !reporter.closure_as_rounded(parcel).passes();
    let caution = format!(
        "as they are rounded, the figures of {} do not close",
        parcel.name
    );
    Ok(Vec::from_iter(misses.then_some(caution)))
}

pub(super) fn write(export: &Export<'_>, out: &mut dyn Write) -> Written {
    let parcels = export.reporter.parcels();
    if parcels.is_empty() {
        return Err(ExportError::NoParcel);
    }
    let mut cautions = Vec::new();
    for parcel in &parcels {
        cautions.extend(describe(&export.reporter, parcel, out)?);
        writeln!(out)?;
    }
    Ok(cautions)
}
