//! Sheets as a PDF file, with the used part of DejaVu Sans Mono embedded so that accented names
//! print anywhere.

use super::super::ExportError;
use super::super::sheet::{PITCH, Sheet};
use super::Paper;
use miniz_oxide::deflate::compress_to_vec_zlib;
use pdf_writer::types::{CidFontType, FontFlags, LineJoinStyle, SystemInfo, UnicodeCmap};
use pdf_writer::{Content, Filter, Name, Pdf, Rect, Ref, Str, TextStr};
use skrifa::{FontRef, MetadataProvider};
use std::collections::BTreeMap;

const FONT: Name<'_> = Name(b"FIELDB+DejaVuSansMono");
/// What each page calls the font.
const FONT_RESOURCE: Name<'_> = Name(b"F");
const IDENTITY: SystemInfo<'_> = SystemInfo {
    registry: Str(b"Adobe"),
    ordering: Str(b"Identity"),
    supplement: 0,
};
/// The glyph that prints as a box.
const MISSING_GLYPH: u16 = 0;
const MOST_MISSING_LISTED: usize = 20;

/// The code of each character used, counted from 1.
type Codes = BTreeMap<char, u16>;

/// A finished file.
pub(super) struct Assembled {
    pub bytes: Vec<u8>,
    /// The first few characters that the font lacks.
    pub missing: String,
}

/// The objects of one page.
struct PageIds {
    page: Ref,
    contents: Ref,
}

/// `text` in the font's codes. A new character is given the next code.
fn encode(text: &str, codes: &mut Codes) -> Vec<u8> {
    let mut bytes = Vec::new();
    for character in text.chars() {
        let next = u16::try_from(codes.len() + 1).unwrap_or(0);
        let code = codes.entry(character).or_insert(next);
        bytes.extend(code.to_be_bytes());
    }
    bytes
}

fn content(sheet: &Sheet, codes: &mut Codes) -> Vec<u8> {
    let mut content = Content::new();
    let mut current_pen = None;
    content.set_line_join(LineJoinStyle::RoundJoin);
    for polyline in &sheet.polylines {
        let [[x, y], rest @ ..] = &polyline.spots[..] else {
            continue;
        };
        if rest.is_empty() {
            continue;
        }
        let pen = polyline.pen;
        if current_pen != Some(pen) {
            current_pen = Some(pen);
            let [red, green, blue] = pen.rgb.map(|level| f32::from(level) / 255.0);
            content.set_stroke_rgb(red, green, blue);
            content.set_line_width(pen.width as f32);
        }
        content.move_to(*x as f32, *y as f32);
        for [x, y] in rest {
            content.line_to(*x as f32, *y as f32);
        }
        content.stroke();
    }
    for lettering in &sheet.letterings {
        if lettering.text.is_empty() {
            continue;
        }
        let [x, y] = lettering.at;
        let (sin, cos) = lettering.slope.sin_cos();
        content
            .begin_text()
            .set_font(FONT_RESOURCE, lettering.size as f32)
            .set_text_matrix([cos, sin, -sin, cos, x, y].map(|own| own as f32))
            .show(Str(&encode(&lettering.text, codes)))
            .end_text();
    }
    content.finish().into_vec()
}

fn stream(pdf: &mut Pdf, id: Ref, bytes: &[u8]) {
    let compressed = compress_to_vec_zlib(bytes, 6);
    pdf.stream(id, &compressed).filter(Filter::FlateDecode);
}

fn describe_font(pdf: &mut Pdf, id: Ref, file: Ref) {
    pdf.font_descriptor(id)
        .name(FONT)
        .flags(FontFlags::FIXED_PITCH | FontFlags::SYMBOLIC)
        .bbox(Rect::new(-560.0, -375.0, 720.0, 1030.0))
        .italic_angle(0.0)
        .ascent(760.0)
        .descent(-240.0)
        .cap_height(729.0)
        .stem_v(80.0)
        .font_file2(file);
}

/// Embeds the font as `id`, and returns the characters that it lacks.
fn embed(pdf: &mut Pdf, id: Ref, next: &mut Ref, codes: &Codes) -> Result<String, ExportError> {
    let data = dejavu::sans_mono::regular();
    let charmap = FontRef::new(data).map_err(|_| ExportError::Font)?.charmap();
    let mut kept = subsetter::GlyphRemapper::new();
    let mut glyph_of_code = vec![[0; 2]; codes.len() + 1];
    let mut unicode = UnicodeCmap::new(Name(b"Custom"), IDENTITY);
    let mut missing = Vec::new();
    for (&character, &code) in codes {
        let glyph = match charmap.map(character) {
            Some(glyph) => u16::try_from(glyph.to_u32()).map_err(|_| ExportError::Font)?,
            None => {
                missing.push(character);
                MISSING_GLYPH
            }
        };
        glyph_of_code[usize::from(code)] = kept.remap(glyph).to_be_bytes();
        unicode.pair(code, character);
    }
    let subset = subsetter::subset(data, 0, &kept).map_err(|_| ExportError::Font)?;

    let descendant = next.bump();
    let descriptor = next.bump();
    let file = next.bump();
    let glyph_map = next.bump();
    let to_unicode = next.bump();
    pdf.type0_font(id)
        .base_font(FONT)
        .encoding_predefined(Name(b"Identity-H"))
        .descendant_font(descendant)
        .to_unicode(to_unicode);
    pdf.cid_font(descendant)
        .subtype(CidFontType::Type2)
        .base_font(FONT)
        .system_info(IDENTITY)
        .font_descriptor(descriptor)
        .default_width((PITCH * 1000.0) as f32)
        .cid_to_gid_map_stream(glyph_map);
    describe_font(pdf, descriptor, file);
    stream(pdf, file, &subset);
    stream(pdf, glyph_map, glyph_of_code.as_flattened());
    stream(pdf, to_unicode, &unicode.finish());
    Ok(missing.iter().take(MOST_MISSING_LISTED).collect())
}

pub(super) fn assemble(
    sheets: &[Sheet],
    paper: Paper,
    title: &str,
) -> Result<Assembled, ExportError> {
    let mut next = Ref::new(1);
    let catalog = next.bump();
    let tree = next.bump();
    let font = next.bump();
    let info = next.bump();
    let pages: Vec<PageIds> = sheets
        .iter()
        .map(|_| PageIds {
            page: next.bump(),
            contents: next.bump(),
        })
        .collect();

    let mut pdf = Pdf::new();
    pdf.catalog(catalog).pages(tree);
    pdf.document_info(info)
        .title(TextStr(title))
        .creator(TextStr("fieldbook"));
    pdf.pages(tree)
        .kids(pages.iter().map(|ids| ids.page))
        .count(pages.len() as i32);

    let [width, height] = paper.size().map(|side| side as f32);
    let mut codes = Codes::new();
    for (sheet, ids) in sheets.iter().zip(pages) {
        pdf.page(ids.page)
            .parent(tree)
            .media_box(Rect::new(0.0, 0.0, width, height))
            .contents(ids.contents)
            .resources()
            .fonts()
            .pair(FONT_RESOURCE, font);
        stream(&mut pdf, ids.contents, &content(sheet, &mut codes));
    }
    let missing = embed(&mut pdf, font, &mut next, &codes)?;
    Ok(Assembled {
        bytes: pdf.finish(),
        missing,
    })
}
