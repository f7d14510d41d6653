//! Laying reports and ruled notes out on sheets, in a fixed-pitch font.

use super::super::sheet::{Area, PITCH, Pen, Sheet};
use super::Paper;
use crate::book::{EntryNo, Key, Verb};
use crate::report::{NoteLine, Report, Reporter, Tone, fit, fold, note_lines, setup_heading};
use std::ops::Range;

const MARGIN: f64 = 48.0;
const TEXT_SIZE: f64 = 7.5;
const TITLE_SIZE: f64 = 20.0;
const LEADING: f64 = 11.5;
const RULE: Pen = Pen::new([150, 185, 215], 0.4);
const COLUMN_RULE: Pen = Pen::new([215, 120, 120], 0.4);
/// What follows each ruled column.
const GUTTER: &str = "  ";

/// The ruled columns before the description.
const COLUMNS: [NoteColumn; 7] = [
    NoteColumn::right("#", 6),
    NoteColumn::left("", 2),
    NoteColumn::left("Point", 12),
    NoteColumn::right("HR", 7),
    NoteColumn::right("H angle", 12),
    NoteColumn::right("Zenith", 12),
    NoteColumn::right("Slope", 10),
];

struct NoteColumn {
    title: &'static str,
    width: usize,
    set_right: bool,
}

impl NoteColumn {
    const fn left(title: &'static str, width: usize) -> Self {
        Self {
            title,
            width,
            set_right: false,
        }
    }

    const fn right(title: &'static str, width: usize) -> Self {
        Self {
            title,
            width,
            set_right: true,
        }
    }

    fn cell(&self, text: &str) -> String {
        fit(text, self.width, self.set_right) + GUTTER
    }
}

/// The rules drawn with a line of text.
#[derive(Clone, Copy, Default)]
struct Ruling {
    under: Option<Pen>,
    /// How many of [`COLUMNS`] are ruled off.
    columns: usize,
    /// How many characters are struck through.
    struck: Option<usize>,
}

impl Ruling {
    fn underlined(pen: Pen) -> Self {
        Self {
            under: Some(pen),
            ..Self::default()
        }
    }
}

struct SectionSheet {
    section: String,
    sheet: Sheet,
}

/// Fills sheets a line at a time, from the top down.
pub(super) struct Typesetter {
    paper_width: f64,
    paper_height: f64,
    sheets: Vec<SectionSheet>,
    /// The top of the next line.
    y: f64,
}

/// Where a line's character starts.
fn x_of(character: usize) -> f64 {
    MARGIN + character as f64 * PITCH * TEXT_SIZE
}

/// The heading of the page of notes that starts with entry `first`.
fn notes_heading(reporter: &Reporter<'_>, first: EntryNo) -> String {
    let entry = reporter.job.book.entry(first);
    let subject = if entry.verb() == Verb::Setup {
        setup_heading(reporter.job, first, reporter.units).replace('⊼', "Setup on")
    } else {
        "Title and control".to_owned()
    };
    let unit = reporter.units.length.long_name();
    match entry.get(Key::Time) {
        Some(time) => format!("{subject}  ({unit})  {}", time.replace('T', " ")),
        None => format!("{subject}  ({unit})"),
    }
}

/// How many characters of a struck note are struck through: its readings, or else its text up to
/// the remark that it was struck.
fn struck_length(note: &NoteLine, indent: usize, text: &str) -> usize {
    if note.reading.is_some() {
        return indent - GUTTER.len();
    }
    let before_remark = text.split(" (s").next().unwrap_or_default();
    indent + before_remark.chars().count()
}

impl Typesetter {
    pub fn new(paper: Paper) -> Self {
        let [paper_width, paper_height] = paper.size();
        Self {
            paper_width,
            paper_height,
            sheets: Vec::new(),
            y: 0.0,
        }
    }

    pub fn len(&self) -> usize {
        self.sheets.len()
    }

    /// The part of a sheet below its heading.
    pub fn area(&self) -> Area {
        Area {
            left: MARGIN,
            bottom: MARGIN,
            right: self.paper_width - MARGIN,
            top: self.paper_height - MARGIN - 24.0,
        }
    }

    fn characters_across(&self, size: f64) -> usize {
        (self.area().width() / (PITCH * size)) as usize
    }

    /// Starts a sheet, and returns its place.
    pub fn begin(&mut self, section: &str) -> usize {
        self.sheets.push(SectionSheet {
            section: section.to_owned(),
            sheet: Sheet::default(),
        });
        self.y = self.area().top;
        self.len() - 1
    }

    /// Goes on to a new sheet unless so many lines fit, and says whether it did.
    fn make_room(&mut self, lines: usize) -> bool {
        let is_full = self.y - LEADING * (lines as f64) < MARGIN;
        if is_full {
            let section = self.sheets.last().map(|last| last.section.clone());
            self.begin(&section.unwrap_or_default());
        }
        is_full
    }

    /// Adds a drawing to the current sheet.
    pub fn overlay(&mut self, drawn: Sheet) {
        if let Some(last) = self.sheets.last_mut() {
            last.sheet.polylines.extend(drawn.polylines);
            last.sheet.letterings.extend(drawn.letterings);
        }
    }

    pub fn append(&mut self, other: Self) {
        self.sheets.extend(other.sheets);
    }

    fn line(&mut self, text: &str, ruling: Ruling) {
        let top = self.y;
        let bottom = top - LEADING;
        let mut drawn = Sheet::default();
        drawn.text([MARGIN, bottom + 3.2], TEXT_SIZE, text.trim_end());
        if let Some(pen) = ruling.under {
            drawn.line(pen, [[MARGIN, bottom], [self.area().right, bottom]]);
        }
        let mut next_column = 0;
        for column in &COLUMNS[..ruling.columns] {
            next_column += column.width + GUTTER.len();
            let x = x_of(next_column) - PITCH * TEXT_SIZE;
            drawn.line(COLUMN_RULE, [[x, top], [x, bottom]]);
        }
        if let Some(length) = ruling.struck {
            let y = bottom + 5.6;
            drawn.line(Pen::INK, [[MARGIN, y], [x_of(length), y]]);
        }
        self.overlay(drawn);
        self.y = bottom;
    }

    /// Lays out a report from a new sheet, repeating column titles on each. Returns the first
    /// sheet's place.
    pub fn report(&mut self, report: &Report) -> usize {
        let first = self.begin(&report.title);
        self.rows(report);
        first
    }

    fn rows(&mut self, report: &Report) {
        let width = self.characters_across(TEXT_SIZE);
        let mut titles = None;
        for row in report.folded(width) {
            if row.tone == Tone::Titles {
                titles = Some(row.text.clone());
            } else if row.prose {
                titles = None;
            }
            let ruling = match row.tone {
                Tone::Titles => Ruling::underlined(Pen::INK),
                Tone::Heading => Ruling::underlined(RULE),
                Tone::Plain | Tone::Struck | Tone::Alert => Ruling::default(),
            };
            // A heading is never left alone at the foot of a sheet.
            let is_heading = matches!(row.tone, Tone::Heading | Tone::Titles);
            let lines_needed = if is_heading { 4 } else { 1 };
            for text in fold(&row.text, width, "        ") {
                let on_new_sheet = self.make_room(lines_needed);
                if on_new_sheet
                    && row.tone != Tone::Titles
                    && let Some(titles) = &titles
                {
                    self.line(titles, Ruling::underlined(Pen::INK));
                }
                self.line(&text, ruling);
            }
        }
    }

    pub fn title_page(&mut self, name: &str, facts: &Report) {
        self.begin("Title page");
        self.y -= 90.0;
        let name_lines = fold(name, self.characters_across(TITLE_SIZE), "");
        for line in name_lines.iter().take(4) {
            let mut drawn = Sheet::default();
            drawn.text([MARGIN, self.y], TITLE_SIZE, line);
            self.overlay(drawn);
            self.y -= 26.0;
        }
        self.line("Surveyor's field book", Ruling::underlined(Pen::INK));
        self.y -= LEADING;
        self.rows(facts);
        self.y -= 4.0 * LEADING;
        self.make_room(1);
        self.line(
            &format!("Signed{:60}Date", ""),
            Ruling::underlined(Pen::INK),
        );
    }

    fn note(&mut self, note: &NoteLine, heading: &str) {
        let cells = note.cells(&note.kind.replace('⊼', "△"));
        let mut ruled = String::new();
        let mut description = String::new();
        for (cell, column) in cells.iter().zip(&COLUMNS) {
            ruled += &column.cell(cell);
            // A value too long for its column is repeated in full beside it: nothing is cut from a
            // filed book.
            if cell.chars().count() > column.width {
                description += &format!("[{cell}] ");
            }
        }
        description += &note.text;

        let indent = ruled.chars().count();
        let blank = " ".repeat(indent);
        let room = self.characters_across(TEXT_SIZE) - indent;
        for (index, text) in fold(&description, room, "").iter().enumerate() {
            if self.make_room(1) {
                self.column_titles(&format!("{heading} (continued)"));
            }
            let mut ruling = Ruling {
                columns: cells.len(),
                ..Ruling::underlined(RULE)
            };
            if note.struck && index == 0 {
                ruling.struck = Some(struck_length(note, indent, text));
            }
            let start = if index == 0 { &ruled } else { &blank };
            self.line(&format!("{start}{text}"), ruling);
        }
    }

    fn column_titles(&mut self, heading: &str) {
        let underlined = Ruling::underlined(Pen::INK);
        self.line(heading, underlined);
        let titles: String = COLUMNS
            .iter()
            .map(|column| column.cell(column.title))
            .collect();
        let ruling = Ruling {
            columns: COLUMNS.len(),
            ..underlined
        };
        self.line(&(titles + "Description"), ruling);
    }

    /// Lays out one setup's notes, and returns the place of the sheet that they start on.
    pub fn notes(&mut self, reporter: &Reporter<'_>, page: Range<usize>) -> usize {
        if page.is_empty() {
            return self.len() - 1;
        }
        self.make_room(5);
        let place = self.len() - 1;
        let heading = notes_heading(reporter, EntryNo::from_index(page.start));
        self.column_titles(&heading);
        for entry in page.map(EntryNo::from_index) {
            for note in note_lines(&reporter.job.book, entry, reporter.units) {
                self.note(&note, &heading);
            }
        }
        self.y -= LEADING;
        place
    }

    /// The sheets, each headed with its section, the job and its number.
    pub fn numbered(self, job: &str) -> Vec<Sheet> {
        let total = self.len();
        let top = self.paper_height - MARGIN;
        let right = self.area().right;
        let mut sheets = Vec::new();
        for SectionSheet { section, mut sheet } in self.sheets {
            let page = sheets.len() + 1;
            let number = format!("{}  page {page} of {total}", fit(job, 50, true));
            let number_width = PITCH * TEXT_SIZE * number.chars().count() as f64;
            sheet.text([MARGIN, top - 8.0], 11.0, &section);
            sheet.text([right - number_width, top - 8.0], TEXT_SIZE, &number);
            sheet.line(Pen::INK, [[MARGIN, top - 13.0], [right, top - 13.0]]);
            sheets.push(sheet);
        }
        sheets
    }
}
