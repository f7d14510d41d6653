//! Point lists as CSV. Comment lines at the top, which CAD programs pass over, say what the figures
//! are.

use super::{Export, ExportError, Written};
use crate::book::Key;
use crate::reduce::{Point, QueryError};
use crate::threads;
use crate::units::{Length, count, printable, push_fixed};
use std::io::Write;

const ROWS_AT_A_TIME: usize = 1000;

/// What a spreadsheet takes for the start of a formula.
const FORMULA_STARTS: [char; 4] = ['=', '+', '-', '@'];

/// Appends text as one CSV field. What a spreadsheet would run as a formula, or a reader take for a
/// comment, gets an apostrophe first.
pub(super) fn push_text(row: &mut String, text: &str) {
    let needs_guard = text.starts_with(FORMULA_STARTS) || text.starts_with(['\'', '#']);
    let is_special = |c: char| matches!(c, ',' | ';' | '"') || c.is_control();
    let needs_quotes = text.contains(is_special) || text.trim() != text;
    if !needs_quotes {
        if needs_guard {
            row.push('\'');
        }
        row.push_str(text);
        return;
    }
    let kept = text
        .trim_start()
        .replace(|c: char| c.is_control() && c != '\n', " ");
    row.push('"');
    if needs_guard || kept.trim_start().starts_with(FORMULA_STARTS) {
        row.push('\'');
    }
    row.push_str(&kept.replace('"', "\"\""));
    row.push('"');
}

/// Appends a field for each value. What is not known is blank.
pub(super) fn push_numbers(
    row: &mut String,
    values: impl IntoIterator<Item = Option<f64>>,
    decimals: usize,
) {
    for value in values {
        row.push(',');
        if let Some(value) = value {
            push_fixed(row, value, decimals);
        }
    }
}

/// The values, or as many blanks.
fn or_blank<T: Copy, const N: usize>(values: Option<[T; N]>) -> [Option<T>; N] {
    values.map_or([None; N], |values| values.map(Some))
}

/// Comment lines. They have no commas or quotes, so that each is one field to any reader.
pub(super) fn comments(
    lines: impl IntoIterator<Item = String>,
    out: &mut dyn Write,
) -> std::io::Result<()> {
    for line in lines {
        let line = printable(&line).replace([',', ';'], " -").replace('"', "'");
        writeln!(out, "# {line}")?;
    }
    Ok(())
}

impl Export<'_> {
    /// The grid as `crs=` names it: by its code, or else as the book wrote it, if that was in the
    /// list's units.
    fn crs_text(&self) -> Option<String> {
        let book = &self.reporter.job.book;
        let grid = self.reporter.view.coordinates.system.grid.as_ref()?;
        if let Some(code) = grid.epsg {
            return Some(format!("EPSG:{code}"));
        }
        let entry = book.book_settings().crs.as_ref()?.entry;
        if book.settings_at(entry).units != self.reporter.units {
            return None;
        }
        Some(book.fields(entry).text(Key::Crs).to_owned())
    }

    /// The comments of a list, with those that `import` reads back.
    pub(super) fn preamble(&self) -> Vec<String> {
        let mut lines = self.heading();
        lines.push(format!("length={}", self.reporter.units.length.name()));
        if let Some(crs) = self.crs_text() {
            lines.push(format!("crs={crs}"));
        }
        lines.extend(self.doubts());
        lines
    }

    fn list(
        &self,
        preamble: Vec<String>,
        header: &str,
        out: &mut dyn Write,
        figures: impl Fn(&mut String, &Point) + Sync,
    ) -> Written {
        comments(preamble, out)?;
        writeln!(out, "point,{header},description")?;
        let view = self.reporter.view;
        if !self.only.is_empty() {
            out.write_all(self.rows(self.points(), &figures)?.as_bytes())?;
            return Ok(Vec::new());
        }
        let listed = self.reporter.listed();
        let rows = |places: std::ops::Range<usize>| {
            let points = listed[places]
                .iter()
                .map(|(place, _)| view.point_at(*place));
            self.rows(points, &figures)
        };
        let write = |rows: Result<String, QueryError>| -> Result<(), ExportError> {
            Ok(out.write_all(rows?.as_bytes())?)
        };
        threads::in_pieces(listed.len(), ROWS_AT_A_TIME, rows, write)?;
        Ok(Vec::new())
    }

    fn rows(
        &self,
        points: impl Iterator<Item = Result<Point, QueryError>>,
        figures: impl Fn(&mut String, &Point),
    ) -> Result<String, QueryError> {
        const USUAL_ROW: usize = 256;
        let mut rows = String::with_capacity(ROWS_AT_A_TIME * USUAL_ROW);
        for point in points {
            let point = point?;
            push_text(&mut rows, self.reporter.view.name(point.id));
            figures(&mut rows, &point);
            rows.push(',');
            push_text(&mut rows, &self.reporter.description(point.id));
            rows.push('\n');
        }
        Ok(rows)
    }

    fn push_lengths<const N: usize>(&self, row: &mut String, lengths: [Option<Length>; N]) {
        let unit = self.reporter.units.length;
        push_numbers(row, lengths.map(|length| Some(length?.in_unit(unit))), 4);
    }
}

fn push_lat_lon(row: &mut String, point: &Point) {
    let degrees = point
        .plan
        .map(|plan| [plan.at.lat.degrees(), plan.at.lon.degrees()]);
    push_numbers(row, or_blank(degrees), 10);
}

pub(super) fn pnezd(export: &Export<'_>, out: &mut dyn Write) -> Written {
    let header = "northing,easting,elevation";
    export.list(export.preamble(), header, out, |row, point| {
        export.push_lengths(row, point.north_east_elev());
    })
}

/// PNEZD with no heading at all, for CAD programs that would take one for a point. It has no room
/// to say what its figures are, so the cautions do.
pub(super) fn bare(export: &Export<'_>, out: &mut dyn Write) -> Written {
    let points = export.drawn().map(|drawn| Ok(drawn?.point));
    let rows = export.rows(points, |row, point| {
        export.push_lengths(row, point.north_east_elev());
    })?;
    out.write_all(rows.as_bytes())?;
    let plane = export
        .reporter
        .frame()
        .into_iter()
        .next()
        .unwrap_or_default();
    let mut cautions = vec![format!("the list does not say what it holds: {plane}")];
    let doubts = export.reporter.doubts().open.len();
    if doubts > 0 {
        cautions.push(format!(
            "it cannot carry the {}",
            count(doubts, "open doubt")
        ));
    }
    cautions.extend(export.left_out_of_plan());
    Ok(cautions)
}

pub(super) fn penzd(export: &Export<'_>, out: &mut dyn Write) -> Written {
    let header = "easting,northing,elevation";
    export.list(export.preamble(), header, out, |row, point| {
        let [north, east, elev] = point.north_east_elev();
        export.push_lengths(row, [east, north, elev]);
    })
}

pub(super) fn latlon(export: &Export<'_>, out: &mut dyn Write) -> Written {
    let cautions = export.require_placed()?;
    let mut preamble = export.preamble();
    let before_the_doubts = preamble.partition_point(|line| !line.starts_with("DOUBT"));
    preamble.insert(before_the_doubts, "angle=deg".to_owned());
    let header = "latitude,longitude,ellipsoid_height,elevation";
    export.list(preamble, header, out, |row, point| {
        push_lat_lon(row, point);
        export.push_lengths(row, [point.whole().map(|whole| whole.at.h), point.elev]);
    })?;
    Ok(cautions)
}

/// Every figure of every point, with its covariance.
pub fn full(export: &Export<'_>, out: &mut dyn Write) -> Written {
    let placed = export.reporter.view.coordinates.system.placed;
    let per_square_metre = export.reporter.units.length.metres().powi(-2);
    let global = if placed {
        ",latitude,longitude,ellipsoid_height,x,y,z,cov_xx,cov_xy,cov_xz,cov_yy,cov_yz,cov_zz"
    } else {
        ""
    };
    let header = format!("northing,easting,elevation,sigma_n,sigma_e,sigma_elev{global}");
    export.list(export.preamble(), &header, out, |row, point| {
        export.push_lengths(row, point.north_east_elev());
        export.push_lengths(row, point.sigmas());
        if placed {
            push_lat_lon(row, point);
            let whole = point.whole();
            export.push_lengths(row, [whole.map(|whole| whole.at.h)]);
            export.push_lengths(row, or_blank(whole.map(|whole| whole.carried.lengths())));
            let covariance =
                whole.map(|whole| whole.cov_xyz.upper().map(|value| value * per_square_metre));
            push_numbers(row, or_blank(covariance), 12);
        }
    })?;
    Ok(export.require_placed().unwrap_or_default())
}
