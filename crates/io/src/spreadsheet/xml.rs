//! One part of a workbook (a file in its zip archive), as a stream of XML events whose names have no prefixes.

use std::io::{self, BufReader};

use placegraph_jsonld::limits::MAX_JSON_BYTES;
use quick_xml::events::{BytesStart, Event};

use crate::source::ArchiveMember;

/// The start or end of an element, with its local name, or a run of text. An empty element has both a start and an end.
pub(super) enum XmlEvent<'a> {
    Start(&'a [u8], Attributes<'a>),
    Text(&'a str),
    End(&'a [u8]),
}

/// The attributes of an element, which are looked up by their local names.
pub(super) struct Attributes<'a>(&'a BytesStart<'a>);

impl Attributes<'_> {
    pub(super) fn text(&self, name: &str) -> Option<String> {
        let mut attributes = self.0.attributes();
        let mut readable = attributes.with_checks(false).map_while(Result::ok);
        let found = readable.find(|attribute| attribute.key.local_name().as_ref() == name.as_bytes())?;
        Some(found.unescape_value().ok()?.into_owned())
    }

    pub(super) fn number(&self, name: &str) -> Option<usize> {
        self.text(name)?.parse::<u32>().ok().map(|number| number as usize)
    }

    pub(super) fn is_true(&self, name: &str) -> bool {
        matches!(self.text(name).as_deref(), Some("1" | "true"))
    }
}

pub(super) fn damaged(part: &ArchiveMember, cause: impl std::fmt::Display) -> io::Error {
    io::Error::other(format!("the workbook is damaged, or has a password ({}: {cause})", part.name()))
}

/// Refuses a part that is too large to read.
pub(super) fn check_size(part: &ArchiveMember) -> io::Result<()> {
    if part.size() > MAX_JSON_BYTES as u64 {
        let name = part.name();
        let limit = MAX_JSON_BYTES >> 20;
        return Err(io::Error::other(format!("its part {name} is larger than {limit} MiB; save the sheet as CSV")));
    }
    Ok(())
}

/// Shows `visit` each event of a part in turn, and stops at the first error.
pub(super) fn walk(part: &ArchiveMember, mut visit: impl FnMut(XmlEvent<'_>) -> io::Result<()>) -> io::Result<()> {
    check_size(part)?;
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(part.open()?));
    reader.config_mut().expand_empty_elements = true;
    let mut buffer = Vec::new();
    let mut depth = 0;
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer).map_err(|cause| damaged(part, cause))? {
            Event::Start(start) => {
                depth += 1;
                visit(XmlEvent::Start(start.local_name().into_inner(), Attributes(&start)))?;
            }
            Event::End(end) => {
                depth -= 1;
                visit(XmlEvent::End(end.local_name().into_inner()))?;
            }
            Event::Text(text) => visit(XmlEvent::Text(&text.unescape().map_err(|cause| damaged(part, cause))?))?,
            Event::CData(text) => visit(XmlEvent::Text(&String::from_utf8_lossy(&text)))?,
            Event::Eof if depth == 0 => return Ok(()),
            Event::Eof => return Err(damaged(part, "it ends too soon")),
            _ => {}
        }
    }
}
