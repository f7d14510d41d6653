//! Laying reports out on sheets, in a fixed-pitch font.

use super::super::sheet::{Area, PITCH, Pen, Sheet};
use super::Paper;
use crate::report::{Report, Tone, fit, fold};

const MARGIN: f64 = 48.0;
const TEXT_SIZE: f64 = 7.5;
const TITLE_SIZE: f64 = 20.0;
const LEADING: f64 = 11.5;
pub(super) const RULE: Pen = Pen::new([150, 185, 215], 0.4);
const COLUMN_RULE: Pen = Pen::new([215, 120, 120], 0.4);
/// The rules drawn with a line of text.
#[derive(Clone, Copy, Default)]
pub(super) struct Rules<'a> {
    pub under: Option<Pen>,
    /// The characters that an upright rule stands before.
    pub uprights: &'a [usize],
    /// How many characters are struck through.
    pub struck: Option<usize>,
}

impl Rules<'_> {
    pub fn underlined(pen: Pen) -> Self {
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

    /// How many characters a line of text holds.
    pub fn width(&self) -> usize {
        self.characters_across(TEXT_SIZE)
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
    pub fn make_room(&mut self, lines: usize) -> bool {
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

    pub fn line(&mut self, text: &str, ruling: Rules<'_>) {
        let top = self.y;
        let bottom = top - LEADING;
        let mut drawn = Sheet::default();
        drawn.text([MARGIN, bottom + 3.2], TEXT_SIZE, text.trim_end());
        if let Some(pen) = ruling.under {
            drawn.line(pen, [[MARGIN, bottom], [self.area().right, bottom]]);
        }
        for &character in ruling.uprights {
            let x = x_of(character);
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
        let width = self.width();
        let mut titles = None;
        for row in report.folded(width) {
            if row.tone == Tone::Titles {
                titles = Some(row.text.clone());
            } else if row.prose {
                titles = None;
            }
            let ruling = match row.tone {
                Tone::Titles => Rules::underlined(Pen::INK),
                Tone::Heading => Rules::underlined(RULE),
                Tone::Plain | Tone::Struck | Tone::Alert => Rules::default(),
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
                    self.line(titles, Rules::underlined(Pen::INK));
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
        self.line("Surveyor's field book", Rules::underlined(Pen::INK));
        self.y -= LEADING;
        self.rows(facts);
        self.y -= 4.0 * LEADING;
        self.make_room(1);
        self.line(&format!("Signed{:60}Date", ""), Rules::underlined(Pen::INK));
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
