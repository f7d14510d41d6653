//! An Excel workbook, whose first sheet is read as a point list.

use super::{ImportError, LARGEST_FILE};
use calamine::{DataRef, Reader, Xlsx, XlsxError};
use std::io::Cursor;

/// No list is wider, or longer than Excel allows.
const MOST_COLUMNS: u32 = 256;
const MOST_ROWS: u32 = 1 << 20;

pub(super) struct Sheet {
    /// A line for each row, with tabs between its cells.
    pub text: String,
    /// The names of the other sheets that hold anything.
    pub others: Vec<String>,
}

fn cell_text(value: &DataRef<'_>) -> String {
    let quoted = |text: &str| {
        format!(
            "\"{}\"",
            text.replace(char::is_control, " ").replace('"', "\"\"")
        )
    };
    match value {
        DataRef::Empty => String::new(),
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => number.to_string(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            quoted(text)
        }
        DataRef::SharedString(text) => quoted(text),
        DataRef::Bool(truth) => truth.to_string(),
        // Excel takes 1-2 for a date, and what was typed is then lost.
        DataRef::DateTime(_) => "#DATE".to_owned(),
        DataRef::Error(error) => error.to_string(),
    }
}

fn sheet_text(workbook: &mut Xlsx<Cursor<&[u8]>>, name: &str) -> Result<String, XlsxError> {
    let mut cells = workbook.worksheet_cells_reader(name)?;
    let mut text = String::new();
    let (mut row, mut column) = (0, 0);
    while let Some(cell) = cells.next_cell()? {
        let (own_row, own_column) = cell.get_position();
        let value = cell_text(cell.get_value());
        if value.is_empty() {
            continue;
        }
        if own_row >= MOST_ROWS
            || own_column >= MOST_COLUMNS
            || text.len() as u64 > LARGEST_FILE << 20
        {
            return Err(XlsxError::Unexpected(
                "the sheet is far larger than any point list",
            ));
        }
        if own_row > row {
            text.extend((row..own_row).map(|_| '\n'));
            (row, column) = (own_row, 0);
        }
        text.extend((column..own_column).map(|_| '\t'));
        column = own_column;
        text += &value;
    }
    Ok(text)
}

/// The first sheet that holds anything; none if the file is no zip archive.
pub(super) fn first_sheet(bytes: &[u8]) -> Result<Option<Sheet>, ImportError> {
    if !bytes.starts_with(b"PK\x03\x04") {
        return Ok(None);
    }
    let unreadable = |error: XlsxError| ImportError::Workbook(error.to_string());
    let archive = zip::ZipArchive::new(Cursor::new(bytes));
    let size = archive.ok().and_then(|archive| archive.decompressed_size());
    if size.is_some_and(|size| size > u128::from(LARGEST_FILE << 20)) {
        return Err(ImportError::TooLarge(LARGEST_FILE));
    }
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
    let mut sheet = Sheet {
        text: String::new(),
        others: Vec::new(),
    };
    for name in workbook.sheet_names() {
        match sheet_text(&mut workbook, &name) {
            Err(XlsxError::NotAWorksheet(_)) => {}
            Err(error) => return Err(unreadable(error)),
            Ok(text) if text.is_empty() => {}
            Ok(text) if sheet.text.is_empty() => sheet.text = text + "\n",
            Ok(_) => sheet.others.push(name),
        }
    }
    Ok(Some(sheet))
}
