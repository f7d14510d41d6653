//! Laying reports and ruled notes out on sheets, in a fixed-pitch font.

use super::super::sheet::{PITCH, Pen, Sheet};
use super::Paper;
use crate::book::{EntryNo, Verb};
use crate::report::{NoteLine, Report, Reporter, Tone, fit, fold, note_lines, setup_heading};

const MARGIN: f64 = 48.0;
const SIZE: f64 = 7.5;
const LEADING: f64 = 11.5;
const RULE: Pen = Pen([150, 185, 215], 0.4);
const COLUMN_RULE: Pen = Pen([215, 120, 120], 0.4);
/// The ruled columns before the description: title, width, and whether set to the right.
const COLUMNS: [(&str, usize, bool); 7] = [
    ("#", 6, true),
    ("", 2, false),
    ("Point", 12, false),
    ("HR", 7, true),
    ("H angle", 12, true),
    ("Zenith", 12, true),
    ("Slope", 10, true),
];

pub(super) struct Layout {
    size: [f64; 2],
    /// Each with the name of its section.
    sheets: Vec<(String, Sheet)>,
    /// The top of the next line.
    y: f64,
}

fn x_of(column: usize) -> f64 {
    MARGIN + column as f64 * PITCH * SIZE
}

impl Layout {
    pub fn new(paper: Paper) -> Self {
        Self {
            size: paper.size(),
            sheets: Vec::new(),
            y: 0.0,
        }
    }

    pub fn len(&self) -> usize {
        self.sheets.len()
    }

    /// The part of a sheet below its heading.
    pub fn area(&self) -> ([f64; 2], [f64; 2]) {
        (
            [MARGIN, MARGIN],
            [self.size[0] - MARGIN, self.size[1] - MARGIN - 24.0],
        )
    }

    fn width(&self) -> usize {
        ((self.size[0] - 2.0 * MARGIN) / (PITCH * SIZE)) as usize
    }

    /// Starts a sheet, and returns its place.
    pub fn begin(&mut self, section: &str) -> usize {
        self.sheets.push((section.to_owned(), Sheet::default()));
        self.y = self.area().1[1];
        self.len() - 1
    }

    /// Goes on to a new sheet unless so many lines fit, and says whether it did.
    fn make_room(&mut self, lines: usize) -> bool {
        let full = self.y - LEADING * (lines as f64) < MARGIN;
        if full {
            self.begin(
                &self
                    .sheets
                    .last()
                    .map(|(section, _)| section.clone())
                    .unwrap_or_default(),
            );
        }
        full
    }

    pub fn overlay(&mut self, drawn: Sheet) {
        if let Some((_, sheet)) = self.sheets.last_mut() {
            sheet.strokes.extend(drawn.strokes);
            sheet.texts.extend(drawn.texts);
        }
    }

    pub fn append(&mut self, other: Self) {
        self.sheets.extend(other.sheets);
    }

    /// Writes one line, ruled beneath with `under`, with upright rules before `rules` and struck
    /// through up to `struck`.
    fn line(&mut self, text: &str, under: Option<Pen>, rules: &[usize], struck: Option<usize>) {
        let mut drawn = Sheet::default();
        let top = self.y;
        let right = self.size[0] - MARGIN;
        self.y -= LEADING;
        drawn.text([MARGIN, self.y + 3.2], SIZE, text.trim_end());
        drawn
            .strokes
            .extend(under.map(|pen| (pen, vec![[MARGIN, self.y], [right, self.y]])));
        drawn.strokes.extend(
            rules
                .iter()
                .map(|column| x_of(*column) - PITCH * SIZE)
                .map(|x| (COLUMN_RULE, vec![[x, top], [x, self.y]])),
        );
        drawn.strokes.extend(struck.map(|column| {
            (
                Pen::INK,
                vec![[MARGIN, self.y + 5.6], [x_of(column), self.y + 5.6]],
            )
        }));
        self.overlay(drawn);
    }

    /// Lays out a report from a new sheet, repeating column titles on each. Returns the first
    /// sheet's place.
    pub fn report(&mut self, report: &Report) -> usize {
        let first = self.begin(&report.title);
        self.rows(report);
        first
    }

    fn rows(&mut self, report: &Report) {
        let mut titles = None;
        for row in report.folded(self.width()) {
            titles = if row.tone == Tone::Titles {
                Some(row.text.clone())
            } else {
                titles.filter(|_| !row.prose)
            };
            for text in fold(&row.text, self.width(), "        ") {
                if self.make_room(if matches!(row.tone, Tone::Heading | Tone::Titles) {
                    4
                } else {
                    1
                }) && row.tone != Tone::Titles
                {
                    for titles in titles.iter() {
                        self.line(titles, Some(Pen::INK), &[], None);
                    }
                }
                let under = [(Tone::Titles, Pen::INK), (Tone::Heading, RULE)]
                    .into_iter()
                    .find(|(tone, _)| *tone == row.tone)
                    .map(|(_, pen)| pen);
                self.line(&text, under, &[], None);
            }
        }
    }

    pub fn title_page(&mut self, name: &str, facts: &Report) {
        self.begin("Title page");
        self.y -= 90.0;
        for line in fold(
            name,
            ((self.size[0] - 2.0 * MARGIN) / (PITCH * 20.0)) as usize,
            "",
        )
        .iter()
        .take(4)
        {
            let mut drawn = Sheet::default();
            drawn.text([MARGIN, self.y], 20.0, line);
            self.overlay(drawn);
            self.y -= 26.0;
        }
        self.line("Surveyor's field book", Some(Pen::INK), &[], None);
        self.y -= LEADING;
        self.rows(facts);
        self.y -= 4.0 * LEADING;
        self.make_room(1);
        self.line(&format!("Signed{:60}Date", ""), Some(Pen::INK), &[], None);
    }

    fn note(&mut self, line: &NoteLine, heading: &str) {
        let cells = line.cells(&line.kind.replace('⊼', "△"));
        // A value too long for its column is repeated in full beside it: nothing is cut from a
        // filed book.
        let long = cells
            .iter()
            .zip(COLUMNS)
            .filter(|(cell, (_, width, _))| cell.chars().count() > *width)
            .map(|(cell, _)| format!("[{cell}] "));
        let text = long.collect::<String>() + &line.text;
        let ruled: String = cells
            .iter()
            .zip(COLUMNS)
            .map(|(cell, (_, width, right))| fit(cell, width, right) + "  ")
            .collect();
        let indent = ruled.chars().count();
        let rules = Self::rules(cells.len());
        for (index, text) in fold(&text, self.width() - indent, "").iter().enumerate() {
            if self.make_room(1) {
                self.column_titles(&format!("{heading} (continued)"));
            }
            let struck = (line.struck && index == 0).then(|| {
                if line.reading.is_some() {
                    indent - 2
                } else {
                    indent + text.split(" (s").next().unwrap_or_default().chars().count()
                }
            });
            self.line(
                &(if index == 0 {
                    ruled.clone()
                } else {
                    " ".repeat(indent)
                } + text),
                Some(RULE),
                &rules,
                struck,
            );
        }
    }

    fn rules(columns: usize) -> Vec<usize> {
        (1..=columns)
            .map(|count| COLUMNS[..count].iter().map(|(_, width, _)| width + 2).sum())
            .collect()
    }

    fn column_titles(&mut self, heading: &str) {
        self.line(heading, Some(Pen::INK), &[], None);
        let titles: String = COLUMNS
            .iter()
            .map(|(title, width, right)| fit(title, *width, *right) + "  ")
            .collect();
        self.line(
            &(titles + "Description"),
            Some(Pen::INK),
            &Self::rules(COLUMNS.len()),
            None,
        );
    }

    /// Lays out one setup's notes, and returns the place of the sheet that they start on.
    pub fn notes(&mut self, reporter: &Reporter<'_>, page: std::ops::Range<usize>) -> usize {
        let book = &reporter.job.book;
        let first = EntryNo::from_index(page.start);
        if page.is_empty() {
            return self.len() - 1;
        }
        self.make_room(5);
        let place = self.len() - 1;
        let heading = if book.entry(first).verb() == Verb::Setup {
            setup_heading(reporter.job, first, reporter.units).replace('⊼', "Setup on")
        } else {
            "Title and control".to_owned()
        };
        let time = book
            .entry(first)
            .get(crate::book::Key::Time)
            .map(|time| format!("  {}", time.replace('T', " ")))
            .unwrap_or_default();
        let heading = format!("{heading}  ({}){time}", reporter.units.length.long_name());
        self.column_titles(&heading);
        for line in
            page.flat_map(|index| note_lines(book, EntryNo::from_index(index), reporter.units))
        {
            self.note(&line, &heading);
        }
        self.y -= LEADING;
        place
    }

    /// The sheets, each headed with its section, the job and its number.
    pub fn numbered(self, job: &str) -> Vec<Sheet> {
        let total = self.len();
        let top = self.size[1] - MARGIN;
        let right = self.size[0] - MARGIN;
        let finish = |(index, (section, mut sheet)): (usize, (String, Sheet))| {
            let number = format!("{}  page {} of {total}", fit(job, 50, true), index + 1);
            sheet.text([MARGIN, top - 8.0], 11.0, &section);
            sheet.text(
                [
                    right - PITCH * SIZE * number.chars().count() as f64,
                    top - 8.0,
                ],
                SIZE,
                &number,
            );
            sheet.line(Pen::INK, [[MARGIN, top - 13.0], [right, top - 13.0]]);
            sheet
        };
        self.sheets.into_iter().enumerate().map(finish).collect()
    }
}
