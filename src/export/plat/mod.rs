//! The plat of one parcel: its sides with their bearings and distances, and beneath it the tables
//! of its curves and of the lines that are too short to be lettered.

mod lettering;

use super::Export;
use super::sheet::{Area, NOTE_LEADING, NOTE_SIZE, PITCH, Pen, PlanScale, Sheet};
use crate::gsdm::{Side, Spot, clockwise_area, outline, right_of};
use crate::reduce::ParcelFigure;
use crate::report::{Courses, Plot, Report, Reporter, Stroke};
use itertools::Itertools;
use lettering::{Drawing, SIZE};

/// The paper that a bearing needs beside its line, in points.
const LETTERED: f64 = 14.0 * PITCH * SIZE;
/// More lines of tables than this would crowd the drawing out. The next page has them all.
const MOST_ROWS: usize = 34;

/// What stands beneath the drawing.
fn notes(
    reporter: &Reporter<'_>,
    parcel: &ParcelFigure,
    courses: Courses,
    width: usize,
) -> Vec<String> {
    let mut marked: indexmap::IndexMap<String, Vec<&str>> = Default::default();
    for &corner in &parcel.corners {
        marked
            .entry(reporter.monument_at(corner))
            .or_default()
            .push(reporter.view.name(corner));
    }
    let mut report = Report::default();
    report.say(format!(
        "{}: {}",
        parcel.name,
        reporter.units.length.area(parcel.area.area)
    ));
    report.say(format!(
        "{} The coordinates are {}.",
        reporter.basis_of_bearings(parcel),
        reporter.basis()
    ));
    for doubt in reporter.doubt_lines(1).into_iter().take(3) {
        report.say(doubt);
    }
    for table in [courses.curves, courses.lines]
        .into_iter()
        .filter(|own| !own.is_empty())
    {
        report.gap();
        report.table(table);
    }
    report.gap();
    for (monument, corners) in marked.iter().filter(|(monument, _)| !monument.is_empty()) {
        report.say(format!("{}: {monument}", corners.join(", ")));
    }
    let mut lines: Vec<String> = report
        .folded(width)
        .into_iter()
        .map(|row| crate::report::fit(&row.text, width, false))
        .collect();
    if lines.len() > MOST_ROWS {
        lines.truncate(MOST_ROWS - 1);
        lines.push("The next page has every side.".to_owned());
    }
    lines
}

/// The figure, with a tag in the place of each side's figures that are in a table.
fn drawing(
    reporter: &Reporter<'_>,
    parcel: &ParcelFigure,
    tags: &[String],
    scale: &PlanScale,
) -> Sheet {
    let sides = &parcel.on_plan;
    let on_paper = |spot: Spot| Spot::from(scale.on_paper(spot.into()));
    let sense = clockwise_area(sides).signum();
    let way_at = |side: &Side, share: f64| {
        (side.spot_at(share + 1e-3) - side.spot_at(share - 1e-3)).normalize()
    };
    let outward = |side: &Side, share: f64| right_of(way_at(side, share)) * -sense;

    let mut drawing = Drawing::default();
    drawing.line(
        Pen::of(Stroke::Parcel),
        &outline(sides).into_iter().map(on_paper).collect_vec(),
    );
    for (side, ground, tag) in itertools::izip!(sides, &parcel.sides, tags) {
        drawing.ring(on_paper(side.from));
        if tag.is_empty() {
            let middle = on_paper(side.spot_at(0.5));
            let apart = outward(side, 0.5) * SIZE;
            drawing.centred(
                middle + apart,
                way_at(side, 0.5),
                &ground.azimuth().bearing(),
            );
            drawing.centred(
                middle - apart,
                way_at(side, 0.5),
                &reporter.legal_length(ground.chord()),
            );
        }
    }
    for (side, tag) in sides.iter().zip(tags).filter(|(_, tag)| !tag.is_empty()) {
        drawing.beside(on_paper(side.spot_at(0.5)), -outward(side, 0.5), tag);
    }
    let before = sides.iter().cycle().skip(sides.len() - 1);
    for (place, (side, before)) in sides.iter().zip(before).enumerate() {
        let name = reporter.view.name(parcel.corners[place]);
        let name = if place == 0 {
            format!("{name} P.O.B.")
        } else {
            name.to_owned()
        };
        drawing.beside(
            on_paper(side.from),
            outward(before, 1.0) + outward(side, 0.0),
            &name,
        );
    }
    drawing.sheet
}

pub(super) fn plat(export: &Export<'_>, parcel: &ParcelFigure, area: Area) -> Sheet {
    let reporter = &export.reporter;
    let plot = Plot::of_figure(Stroke::Parcel, &parcel.on_plan, std::iter::empty());
    let width = (area.width() / (PITCH * NOTE_SIZE)) as usize;
    let frame_over = |rows: usize| Area {
        bottom: area.bottom + NOTE_LEADING * rows as f64 + 30.0,
        ..area
    };
    let courses_at = |scale: &PlanScale| {
        reporter.courses(parcel, |side: &Side| {
            side.chord().metres() / scale.metres_per_point < LETTERED
        })
    };

    // The scale decides which lines go into the table, and the table how much room is left.
    let mut scale = PlanScale::fitting(&plot, area);
    let mut rows = 0;
    for _ in 0..MOST_ROWS {
        let needed = notes(reporter, parcel, courses_at(&scale), width).len();
        if needed <= rows {
            break;
        }
        rows = needed;
        scale = PlanScale::fitting(&plot, frame_over(rows));
    }
    let frame = frame_over(rows);
    let courses = courses_at(&scale);

    let mut sheet = drawing(reporter, parcel, &courses.tags, &scale);
    sheet.line(Pen::INK, frame.outline());
    sheet.north_arrow(
        [frame.right - 22.0, frame.top - 10.0],
        reporter.view.coordinates.system.plane_kind(),
    );
    sheet.scale_bar(
        [area.left, frame.bottom - 16.0],
        &scale,
        reporter.units.length,
    );
    for (row, text) in (1_u8..).zip(notes(reporter, parcel, courses, width)) {
        let y = frame.bottom - 22.0 - NOTE_LEADING * f64::from(row);
        sheet.text([area.left, y], NOTE_SIZE, text.trim_end());
    }
    sheet
}
