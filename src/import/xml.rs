//! XML as a tree with line numbers, after a check that it is not nested or sized to exhaust the
//! machine.

use super::Problem;
use super::transcript::{Read, Transcript, is_among, numeral};
use quick_xml::events::Event;
use roxmltree::{Document, Node, ParsingOptions};

const DEEPEST: usize = 64;
const MOST_NODES: u32 = 8_000_000;

/// A parsed document. Elements are matched by local name, whatever their namespace.
pub(super) struct Xml<'a> {
    pub document: Document<'a>,
    line_starts: Vec<usize>,
}

/// The local name of the root element, if the text is XML.
pub(super) fn root_name(text: &str) -> Option<&str> {
    let tags = text.trim_start().strip_prefix('<')?.split('<').take(50);
    let name = tags
        .filter(|tag| tag.starts_with(char::is_alphabetic))
        .find_map(|tag| {
            tag.split(|c: char| c.is_whitespace() || c == '>' || c == '/')
                .next()
        })?;
    name.rsplit(':').next()
}

/// Refuses XML that is malformed or nested too deep. Returns how many elements are left open.
fn check_nesting(text: &str, line_starts: &[usize], out: &mut Transcript<'_>) -> Read<usize> {
    let mut reader = quick_xml::Reader::from_str(text);
    let mut depth = 0_usize;
    let fault = loop {
        match reader.read_event() {
            Ok(Event::Eof) => return Ok(depth),
            Ok(Event::Start(_)) if depth == DEEPEST => {
                break format!("elements are nested more than {DEEPEST} deep");
            }
            Ok(Event::Start(_)) => depth += 1,
            Ok(Event::End(_)) => depth = depth.saturating_sub(1),
            Ok(_) => {}
            Err(error) => break error.to_string(),
        }
    };
    let line = line_starts.partition_point(|start| (*start as u64) < reader.buffer_position());
    out.line = line.max(1) as u32;
    Err(Problem::Garbled(format!(
        "the XML is malformed: {fault}; export it again"
    )))
}

impl<'a> Xml<'a> {
    pub fn parse(text: &'a str, out: &mut Transcript<'_>) -> Read<Self> {
        let line_starts: Vec<usize> = std::iter::once(0)
            .chain(text.match_indices('\n').map(|(at, _)| at + 1))
            .collect();
        let left_open = check_nesting(text, &line_starts, out)?;
        let lead = text.len() - text.trim_start().len();
        let options = ParsingOptions {
            allow_dtd: false,
            nodes_limit: MOST_NODES,
        };
        let document = Document::parse_with_options(&text[lead..], options).map_err(|error| {
            out.line = if left_open > 0 {
                line_starts.len() as u32
            } else {
                error.pos().row
            };
            Problem::Garbled(format!(
                "the XML is malformed or cut short: {error}; export it again"
            ))
        })?;
        Ok(Self {
            document,
            line_starts: line_starts
                .iter()
                .map(|start| start.saturating_sub(lead))
                .collect(),
        })
    }

    /// Every element with this name.
    pub fn all(&self, name: &'static str) -> impl Iterator<Item = Node<'_, 'a>> {
        self.document
            .descendants()
            .filter(move |node| node.tag_name().name() == name)
    }

    /// Raises a doubt on each element and attribute that `known` does not list. It pairs the names
    /// of some elements with those of their attributes; `*` is for ones that change no number,
    /// whatever they hold.
    pub fn expect_only(
        &self,
        node: Node<'_, '_>,
        known: &[(&str, &str)],
        out: &mut Transcript<'_>,
    ) {
        for element in node.children().filter(Node::is_element) {
            let name = element.tag_name().name();
            self.visit(element, out);
            match known.iter().find(|(names, _)| is_among(name, names)) {
                None => out.expect_among(name, "", "element"),
                Some((_, "*")) => {}
                Some((_, attributes)) => {
                    let what = format!("attribute of {name}");
                    for attribute in element.attributes() {
                        out.expect_among(attribute.name(), attributes, &what);
                    }
                    self.expect_only(element, known, out);
                }
            }
        }
    }

    /// Makes an element's line the current one.
    pub fn visit(&self, node: Node<'_, '_>, out: &mut Transcript<'_>) {
        out.line = self
            .line_starts
            .partition_point(|start| *start <= node.range().start) as u32;
    }
}

/// The element that a path of names such as `Circle/Face` leads to.
pub(super) fn child<'a, 'b>(node: Node<'a, 'b>, path: &str) -> Option<Node<'a, 'b>> {
    path.split('/').try_fold(node, |node, name| {
        node.children()
            .find(|child| child.tag_name().name() == name)
    })
}

/// The text at a path; empty if there is none.
pub(super) fn text<'a>(node: Node<'a, '_>, path: &str) -> &'a str {
    child(node, path)
        .and_then(|child| child.text())
        .unwrap_or_default()
        .trim()
}

/// The number at a path, if there is one.
pub(super) fn value(node: Node<'_, '_>, path: &str) -> Read<Option<f64>> {
    numeral(text(node, path))
}

/// An attribute; empty if there is none.
pub(super) fn attribute<'a>(node: Node<'a, '_>, name: &str) -> &'a str {
    node.attribute(name).unwrap_or_default().trim()
}
