//! Point lists as CSV. Comment lines at the top, which CAD programs pass over, say what the figures
//! are.

use super::{Export, Written};
use crate::book::Key;
use crate::reduce::Point;
use crate::units::push_fixed;
use std::io::Write;

/// Appends text as one CSV field. What a spreadsheet would run as a formula, or a reader take for a
/// comment, gets an apostrophe first.
pub(super) fn push_text(row: &mut String, text: &str) {
    let guard = if text.starts_with(['=', '+', '-', '@', '\'', '#']) {
        "'"
    } else {
        ""
    };
    if text.contains(|c: char| matches!(c, ',' | ';' | '"') || c.is_control())
        || text.trim() != text
    {
        let kept: String = text
            .trim_start()
            .chars()
            .map(|c| if c.is_control() && c != '\n' { ' ' } else { c })
            .collect();
        let guard = if kept.trim_start().starts_with(['=', '+', '-', '@']) {
            "'"
        } else {
            guard
        };
        row.extend(["\"", guard, &kept.replace('"', "\"\""), "\""]);
    } else {
        row.extend([guard, text]);
    }
}

pub(super) fn push_numbers(
    row: &mut String,
    values: impl IntoIterator<Item = f64>,
    decimals: usize,
) {
    for value in values {
        row.push(',');
        push_fixed(row, value, decimals);
    }
}

/// Comment lines. They have no commas or quotes, so that each is one field to any reader.
pub(super) fn comments(
    lines: impl IntoIterator<Item = String>,
    out: &mut dyn Write,
) -> std::io::Result<()> {
    lines.into_iter().try_for_each(|line| {
        writeln!(
            out,
            "# {}",
            crate::units::printable(&line)
                .replace([',', ';'], " -")
                .replace('"', "'")
        )
    })
}

impl Export<'_> {
    /// The comments of a list, with those that `import` reads back.
    pub(super) fn preamble(&self) -> Vec<String> {
        let book = &self.reporter.job.book;
        let grid = self.reporter.view.coordinates.system.grid.as_ref();
        let own = || {
            book.book_settings()
                .crs
                .as_ref()
                .filter(|crs| book.settings_at(crs.entry).units == self.reporter.units)
                .map(|crs| book.fields(crs.entry).text(Key::Crs).to_owned())
        };
        let crs = grid
            .and_then(|grid| grid.epsg.map(|code| format!("EPSG:{code}")).or_else(own))
            .map(|crs| format!("crs={crs}"));
        self.statement()
            .into_iter()
            .chain([format!("length={}", self.reporter.units.length.name())])
            .chain(crs)
            .collect()
    }

    fn list(
        &self,
        preamble: Vec<String>,
        header: &str,
        out: &mut dyn Write,
        figures: impl Fn(&mut String, &Point),
    ) -> Written {
        comments(preamble, out)?;
        writeln!(out, "point,{header},description")?;
        let mut row = String::new();
        for point in self.points() {
            let point = point?;
            row.clear();
            push_text(&mut row, self.reporter.view.name(point.id));
            figures(&mut row, &point);
            row.push(',');
            push_text(&mut row, &self.reporter.description(point.id));
            row.push('\n');
            out.write_all(row.as_bytes())?;
        }
        Ok(Vec::new())
    }

    fn lengths<const N: usize>(&self, row: &mut String, lengths: [crate::units::Length; N]) {
        push_numbers(
            row,
            lengths.map(|length| length.in_unit(self.reporter.units.length)),
            4,
        );
    }
}

pub(super) fn pnezd(export: &Export<'_>, out: &mut dyn Write) -> Written {
    export.list(
        export.preamble(),
        "northing,easting,elevation",
        out,
        |row, point| export.lengths(row, [point.plane.n, point.plane.e, point.elev]),
    )
}

pub(super) fn penzd(export: &Export<'_>, out: &mut dyn Write) -> Written {
    export.list(
        export.preamble(),
        "easting,northing,elevation",
        out,
        |row, point| export.lengths(row, [point.plane.e, point.plane.n, point.elev]),
    )
}

pub(super) fn latlon(export: &Export<'_>, out: &mut dyn Write) -> Written {
    let cautions = export.require_placed()?;
    export.list(
        [export.preamble(), vec!["angle=deg".to_owned()]].concat(),
        "latitude,longitude,ellipsoid_height,elevation",
        out,
        |row, point| {
            push_numbers(row, [point.at.lat.degrees(), point.at.lon.degrees()], 10);
            export.lengths(row, [point.at.h, point.elev]);
        },
    )?;
    Ok(cautions)
}

/// Every figure of every point, with its covariance.
pub fn full(export: &Export<'_>, out: &mut dyn Write) -> Written {
    let placed = export.reporter.view.coordinates.system.placed;
    let square = export.reporter.units.length.metres().powi(-2);
    let global = if placed {
        ",latitude,longitude,ellipsoid_height,x,y,z,cov_xx,cov_xy,cov_xz,cov_yy,cov_yz,cov_zz"
    } else {
        ""
    };
    export.list(
        export.preamble(),
        &format!("northing,easting,elevation,sigma_n,sigma_e,sigma_elev{global}"),
        out,
        |row, point| {
            let [sigma_e, sigma_n, _] = point.cov_enu.sigmas();
            export.lengths(
                row,
                [
                    point.plane.n,
                    point.plane.e,
                    point.elev,
                    sigma_n,
                    sigma_e,
                    point.sigma_elev,
                ],
            );
            if placed {
                push_numbers(row, [point.at.lat.degrees(), point.at.lon.degrees()], 10);
                export.lengths(row, [point.at.h]);
                export.lengths(row, point.xyz.lengths());
                push_numbers(row, point.cov_xyz.upper().map(|value| value * square), 12);
            }
        },
    )?;
    Ok(export.require_placed().unwrap_or_default())
}
