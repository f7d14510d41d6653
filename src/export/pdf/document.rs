//! Sheets as a PDF file, with the used part of DejaVu Sans Mono embedded so that accented names
//! print anywhere.

use super::super::ExportError;
use super::super::sheet::{PITCH, Pen, Sheet};
use super::Paper;
use miniz_oxide::deflate::compress_to_vec_zlib;
use pdf_writer::types::{CidFontType, FontFlags, SystemInfo, UnicodeCmap};
use pdf_writer::{Content, Filter, Finish, Name, Pdf, Rect, Ref, Str, TextStr};
use std::collections::BTreeMap;

const FONT: Name<'_> = Name(b"FIELDB+DejaVuSansMono");
const IDENTITY: SystemInfo<'_> = SystemInfo {
    registry: Str(b"Adobe"),
    ordering: Str(b"Identity"),
    supplement: 0,
};

/// The code of each character used, counted from 1.
type Codes = BTreeMap<char, u16>;

fn content(sheet: &Sheet, codes: &mut Codes) -> Vec<u8> {
    let mut content = Content::new();
    let mut current = None;
    content.set_line_join(pdf_writer::types::LineJoinStyle::RoundJoin);
    for (pen @ Pen(colour, width), spots) in
        sheet.strokes.iter().filter(|(_, spots)| spots.len() > 1)
    {
        if current.replace(*pen) != Some(*pen) {
            let [red, green, blue] = colour.map(|level| f32::from(level) / 255.0);
            content
                .set_stroke_rgb(red, green, blue)
                .set_line_width(*width as f32);
        }
        content.move_to(spots[0][0] as f32, spots[0][1] as f32);
        spots[1..]
            .iter()
            .fold(&mut content, |content, [x, y]| {
                content.line_to(*x as f32, *y as f32)
            })
            .stroke();
    }
    for ([x, y], size, text) in sheet.texts.iter().filter(|(.., text)| !text.is_empty()) {
        let code = |c: char| {
            let next = u16::try_from(codes.len() + 1).unwrap_or(0);
            codes.entry(c).or_insert(next).to_be_bytes()
        };
        let coded: Vec<u8> = text.chars().flat_map(code).collect();
        content
            .begin_text()
            .set_font(Name(b"F"), *size as f32)
            .next_line(*x as f32, *y as f32)
            .show(Str(&coded))
            .end_text();
    }
    content.finish().into_vec()
}

fn stream(pdf: &mut Pdf, id: Ref, bytes: &[u8]) {
    pdf.stream(id, &compress_to_vec_zlib(bytes, 6))
        .filter(Filter::FlateDecode);
}

/// Embeds the font as `id`, and returns the characters that it lacks.
fn embed(pdf: &mut Pdf, id: Ref, next: &mut Ref, codes: &Codes) -> Result<String, ExportError> {
    let data = dejavu::sans_mono::regular();
    let face = ttf_parser::Face::parse(data, 0).map_err(|_| ExportError::Font)?;
    let mut kept = subsetter::GlyphRemapper::new();
    let mut glyphs = vec![[0; 2]; codes.len() + 1];
    let mut unicode = UnicodeCmap::new(Name(b"Custom"), IDENTITY);
    for (c, code) in codes {
        glyphs[usize::from(*code)] = kept
            .remap(face.glyph_index(*c).map_or(0, |glyph| glyph.0))
            .to_be_bytes();
        unicode.pair(*code, *c);
    }
    let [descendant, descriptor, file, map, to_unicode] = [(); 5].map(|()| next.bump());
    pdf.type0_font(id)
        .base_font(FONT)
        .encoding_predefined(Name(b"Identity-H"))
        .descendant_font(descendant)
        .to_unicode(to_unicode);
    let mut font = pdf.cid_font(descendant);
    font.subtype(CidFontType::Type2)
        .base_font(FONT)
        .system_info(IDENTITY)
        .font_descriptor(descriptor)
        .default_width((PITCH * 1000.0) as f32)
        .cid_to_gid_map_stream(map);
    font.finish();
    let mut about = pdf.font_descriptor(descriptor);
    about
        .name(FONT)
        .flags(FontFlags::FIXED_PITCH | FontFlags::SYMBOLIC)
        .bbox(Rect::new(-560.0, -375.0, 720.0, 1030.0))
        .italic_angle(0.0);
    about
        .ascent(760.0)
        .descent(-240.0)
        .cap_height(729.0)
        .stem_v(80.0)
        .font_file2(file);
    about.finish();
    stream(
        pdf,
        file,
        &subsetter::subset(data, 0, &kept).map_err(|_| ExportError::Font)?,
    );
    stream(pdf, map, glyphs.as_flattened());
    stream(pdf, to_unicode, &unicode.finish());
    Ok(codes
        .keys()
        .filter(|c| face.glyph_index(**c).is_none())
        .take(20)
        .collect())
}

/// The file, and the characters that its font lacks.
pub(super) fn assemble(
    sheets: &[Sheet],
    paper: Paper,
    title: &str,
) -> Result<(Vec<u8>, String), ExportError> {
    let mut pdf = Pdf::new();
    let mut next = Ref::new(1);
    let mut codes = Codes::new();
    let [catalog, tree, font, info] = [(); 4].map(|()| next.bump());
    let pages: Vec<[Ref; 2]> = sheets.iter().map(|_| [next.bump(), next.bump()]).collect();
    let [width, height] = paper.size().map(|side| side as f32);
    pdf.catalog(catalog).pages(tree);
    pdf.document_info(info)
        .title(TextStr(title))
        .creator(TextStr("fieldbook"));
    pdf.pages(tree)
        .kids(pages.iter().map(|[page, _]| *page))
        .count(pages.len() as i32);
    for (sheet, [page, contents]) in sheets.iter().zip(pages) {
        pdf.page(page)
            .parent(tree)
            .media_box(Rect::new(0.0, 0.0, width, height))
            .contents(contents)
            .resources()
            .fonts()
            .pair(Name(b"F"), font);
        stream(&mut pdf, contents, &content(sheet, &mut codes));
    }
    let missing = embed(&mut pdf, font, &mut next, &codes)?;
    Ok((pdf.finish(), missing))
}
