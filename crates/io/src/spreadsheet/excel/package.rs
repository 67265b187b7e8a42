//! An `.xlsx` file, packed again for `calamine`.
//!
//! The file is a zip archive of XML parts, which name each other in lists of *relationships* (ECMA-376 part 2).
//! `calamine` looks for the strings and the styles under the names that Excel gives them, and would read a workbook
//! that names them otherwise without its formats. It does not resolve a target such as `./sheet1.xml`, and has no
//! limit on size. So we follow the relationships, and give it an archive with the usual names, within our limits.

use std::io::{self, Read, Write};
use std::sync::Arc;

use placegraph_jsonld::limits::MAX_FILE_BYTES;
use quick_xml::escape::escape;
use rawzip::ZipArchiveWriter;
use rustc_hash::FxHashMap;

use crate::source::{Archive, ArchiveMember};
use crate::spreadsheet::builder::WorkbookBuilder;
use crate::spreadsheet::workbook::unsupported;
use crate::spreadsheet::xml::{XmlEvent, check_size, damaged, walk};

const USUAL_WORKBOOK: &str = "xl/workbook.xml";
/// Many sheets may name one part, so each reading of a part is charged: one byte for this many of its XML.
const XML_BYTES_PER_CHARGED_BYTE: usize = 8;
/// What `calamine` is taken to hold for each tag of the styles, and for each tag of the strings.
const BYTES_PER_STYLE_TAG: usize = 300;
const BYTES_PER_STRING_TAG: usize = 12;

/// An archive that is not compressed, with the workbook and the parts that hold its cells.
pub(super) struct PlainPackage {
    pub bytes: Vec<u8>,
    /// Whether the workbook asks for its formulas to be calculated when it is opened.
    pub asks_for_calculation: bool,
}

struct Relationship {
    id: String,
    /// The last step of the relationship's type, such as `worksheet`.
    kind: String,
    /// The name of a member of the archive.
    target: String,
}

impl PlainPackage {
    pub(super) fn of(archive: &Arc<Archive>, builder: &mut WorkbookBuilder) -> io::Result<Self> {
        let workbook = find_workbook(archive, builder)?;
        let part =
            |name: &str| archive.named(name).ok_or_else(|| damaged(&workbook, format_args!("{name} is missing")));
        let (folder, file) = workbook.name().rsplit_once('/').unwrap_or(("", workbook.name()));
        let list = part(&resolve(folder, &format!("_rels/{file}.rels")))?;

        let mut packer = Packer { zip: ZipArchiveWriter::new(Vec::new()), size: 0 };
        let mut renamed = Vec::new();
        let mut sheet_sizes = FxHashMap::default();
        for (index, Relationship { id, kind, target }) in relationships(&list, folder, builder)?.into_iter().enumerate()
        {
            let name = format!("sheet{index}.xml");
            match kind.as_str() {
                "worksheet" => _ = sheet_sizes.insert(id.clone(), packer.copy(&part(&target)?, &name)?.len()),
                "styles" => builder.charge(tags(&packer.copy(&part(&target)?, "styles.xml")?) * BYTES_PER_STYLE_TAG)?,
                "sharedStrings" => {
                    let strings = packer.copy(&part(&target)?, "sharedStrings.xml")?;
                    builder.charge(strings.len() / 2 + tags(&strings) * BYTES_PER_STRING_TAG)?;
                }
                _ => {}
            }
            renamed.push(Relationship { id, kind, target: name });
        }

        let mut asks_for_calculation = false;
        walk(&workbook, |event| match event {
            XmlEvent::Start(b"calcPr", attributes) => {
                asks_for_calculation = attributes.is_true("fullCalcOnLoad");
                Ok(())
            }
            XmlEvent::Start(b"sheet", attributes) => {
                let size = attributes.text("id").and_then(|id| sheet_sizes.get(&id).copied());
                builder.charge(size.unwrap_or(0) / XML_BYTES_PER_CHARGED_BYTE)
            }
            _ => Ok(()),
        })?;
        packer.copy(&workbook, "workbook.xml")?;
        packer.add("xl/_rels/workbook.xml.rels", written(&renamed).as_bytes())?;
        let root = Relationship { id: "a".into(), kind: "officeDocument".into(), target: USUAL_WORKBOOK.into() };
        packer.add("_rels/.rels", written(&[root]).as_bytes())?;
        Ok(Self { bytes: packer.zip.finish().map_err(io::Error::other)?, asks_for_calculation })
    }
}

/// The part that lists the sheets.
fn find_workbook(archive: &Arc<Archive>, builder: &mut WorkbookBuilder) -> io::Result<ArchiveMember> {
    let listed = match archive.named("_rels/.rels") {
        Some(list) => relationships(&list, "", builder)?,
        None => Vec::new(),
    };
    let document = listed.iter().find(|relationship| relationship.kind == "officeDocument");
    let name = document.map_or(USUAL_WORKBOOK, |document| &document.target);
    // An `.xlsb` file has a `workbook.bin`, and Word's files have a `document.xml`.
    let is_workbook = name.ends_with(".xml") && !name.starts_with("word/") && !name.starts_with("ppt/");
    archive
        .named(name)
        .filter(|_| is_workbook)
        .ok_or_else(|| unsupported("this is another kind of workbook or archive"))
}

/// Reads a list of relationships, whose targets are relative to `folder`.
fn relationships(list: &ArchiveMember, folder: &str, builder: &mut WorkbookBuilder) -> io::Result<Vec<Relationship>> {
    let mut found = Vec::new();
    walk(list, |event| {
        let XmlEvent::Start(b"Relationship", attributes) = event else { return Ok(()) };
        let id = attributes.text("Id").unwrap_or_default();
        let kind = attributes.text("Type").unwrap_or_default().rsplit('/').next().unwrap_or_default().to_owned();
        let target = resolve(folder, &attributes.text("Target").unwrap_or_default());
        builder.charge(size_of::<Relationship>() + id.len() + kind.len() + target.len())?;
        found.push(Relationship { id, kind, target });
        Ok(())
    })?;
    Ok(found)
}

/// The name of the member that a relative reference means. Some programs write it with backslashes.
fn resolve(folder: &str, reference: &str) -> String {
    let folder = if reference.starts_with(['/', '\\']) { "" } else { folder };
    let mut steps = Vec::new();
    for step in folder.split('/').chain(reference.split(['/', '\\'])) {
        match step {
            "" | "." => {}
            ".." => _ = steps.pop(),
            _ => steps.push(step),
        }
    }
    steps.join("/")
}

fn written(relationships: &[Relationship]) -> String {
    let mut xml = "<Relationships>".to_owned();
    for Relationship { id, kind, target } in relationships {
        let (id, kind) = (escape(id), escape(kind));
        xml += &format!(r#"<Relationship Id="{id}" Type="/relationships/{kind}" Target="{target}"/>"#);
    }
    xml + "</Relationships>"
}

fn tags(xml: &[u8]) -> usize {
    memchr::memchr_iter(b'<', xml).count()
}

/// Writes the new archive.
struct Packer {
    zip: ZipArchiveWriter<Vec<u8>>,
    size: usize,
}

impl Packer {
    /// Copies a part to the folder `xl` under this name, and gives its content.
    fn copy(&mut self, part: &ArchiveMember, name: &str) -> io::Result<Vec<u8>> {
        check_size(part)?;
        let mut content = Vec::new();
        part.open()?.read_to_end(&mut content).map_err(|cause| damaged(part, cause))?;
        self.add(&format!("xl/{name}"), &content)?;
        Ok(content)
    }

    fn add(&mut self, name: &str, content: &[u8]) -> io::Result<()> {
        self.size += content.len();
        if self.size > MAX_FILE_BYTES {
            let limit = MAX_FILE_BYTES >> 20;
            return Err(io::Error::other(format!("it unpacks to more than {limit} MiB; save the sheet as CSV")));
        }
        let (mut entry, config) = self.zip.new_file(name).start().map_err(io::Error::other)?;
        let mut writer = config.wrap(&mut entry);
        writer.write_all(content)?;
        let (_, descriptor) = writer.finish().map_err(io::Error::other)?;
        entry.finish(descriptor).map_err(io::Error::other)?;
        Ok(())
    }
}
