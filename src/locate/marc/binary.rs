//! MARC as ISO 2709 lays it out: a leader, a directory of the fields, and then their data.

use std::str::from_utf8;

use super::encoding::{FileEncodings, RecordEncoding};
use super::record::{CONTROL_FIELD_CODE, MarcField, MarcRecord, Subfield};
use crate::locate::names::tidy;
use crate::locate::records::RecordFile;
use crate::rewriting::RewriteLog;

const RECORD_END: u8 = 0x1D;
const FIELD_END: u8 = 0x1E;
const SUBFIELD_START: u8 = 0x1F;
/// The mark with which DOS ends a file.
const DOS_END_OF_FILE: u8 = 0x1A;
const LEADER_BYTES: usize = 24;
/// An entry of the directory is a tag of three digits, a length of four, and an offset of five.
const DIRECTORY_ENTRY_BYTES: usize = 12;

/// How a record is damaged.
#[derive(Debug, thiserror::Error)]
enum RecordDamage {
    #[error("it has no end, so the file was probably cut short")]
    NoEnd,
    #[error("it is shorter than a leader")]
    NoLeader,
    #[error("its leader does not start with its length")]
    NoLength,
    #[error("its directory is not made of whole entries")]
    BrokenDirectory,
    #[error("its directory has a length that is no number")]
    BadNumber,
    #[error("it lists {listed_fields} fields in {stated_bytes} bytes, but has {found_fields} in {found_bytes}")]
    WrongCount { listed_fields: usize, stated_bytes: usize, found_fields: usize, found_bytes: usize },
    #[error("its directory does not point to its fields")]
    WrongOffsets,
}

/// The records in a file. A damaged record is logged, and those after it are still read.
pub(super) fn read(file: &RecordFile<'_>, log: &mut RewriteLog) -> Vec<MarcRecord> {
    let RecordFile { bytes, name: file_name, .. } = file;
    if !bytes.contains(&FIELD_END) {
        let advice = if bytes.starts_with(b"=LDR") { "; compile this mnemonic text to .mrc first" } else { "" };
        log.error(file_name, format_args!("it is neither MARCXML nor binary MARC{advice}"));
        return Vec::new();
    }
    let encodings = FileEncodings::new(file, bytes.split(|&byte| byte == RECORD_END));
    let mut records = Vec::new();
    let mut end = 0;
    for (index, piece) in bytes.split_inclusive(|&byte| byte == RECORD_END).enumerate() {
        end += piece.len();
        let padding =
            piece.iter().take_while(|&&byte| matches!(byte, b'\r' | b'\n' | b' ' | 0 | DOS_END_OF_FILE)).count();
        let piece = &piece[padding..];
        if piece.is_empty() {
            continue;
        }
        let citation = format!("{file_name}: number {}, at byte {}", index + 1, end - piece.len());
        match read_record(piece, &citation, &encodings, log) {
            Ok(record) => records.push(record),
            Err(damage) => log.error(&citation, format_args!("the record is damaged, and gives no place: {damage}")),
        }
    }
    records
}

fn read_record(
    bytes: &[u8],
    citation: &str,
    encodings: &FileEncodings<'_>,
    log: &mut RewriteLog,
) -> Result<MarcRecord, RecordDamage> {
    let content = bytes.strip_suffix(&[RECORD_END]).ok_or(RecordDamage::NoEnd)?;
    let (leader, rest) = content.split_at_checked(LEADER_BYTES).ok_or(RecordDamage::NoLeader)?;
    let stated_bytes = number(&leader[..5]).ok_or(RecordDamage::NoLength)?;
    let directory_bytes = rest.iter().position(|&byte| byte == FIELD_END).ok_or(RecordDamage::BrokenDirectory)?;
    let directory = read_directory(&rest[..directory_bytes])?;
    let data = &rest[directory_bytes + 1..];

    let values_in_order: Vec<_> = data.split(|&byte| byte == FIELD_END).filter(|value| !value.is_empty()).collect();
    if values_in_order.len() != directory.len() {
        return Err(RecordDamage::WrongCount {
            listed_fields: directory.len(),
            stated_bytes,
            found_fields: values_in_order.len(),
            found_bytes: bytes.len(),
        });
    }
    let values = match directory.iter().map(|entry| entry.value_in(data)).collect::<Option<Vec<_>>>() {
        Some(values) => values,
        // A change of encoding or of line endings moves the fields, and leaves the directory as it was.
        None if directory.is_sorted_by_key(|entry| entry.start) => {
            log.warning(citation, "the lengths in its directory are wrong, so its fields are taken in their order");
            values_in_order
        }
        None => return Err(RecordDamage::WrongOffsets),
    };
    let encoding = encodings.of_record(data, unimarc_general_data(&directory, &values), log);
    Ok(MarcRecord {
        citation: citation.to_owned(),
        leader: String::from_utf8_lossy(leader).into_owned(),
        fields: directory.iter().zip(values).map(|(entry, value)| read_field(entry.tag, value, encoding)).collect(),
        outer_identifiers: Vec::new(),
    })
}

/// Where the directory says that one field is.
struct DirectoryEntry<'b> {
    tag: &'b [u8],
    /// The field's bytes, counting the mark at its end.
    length: usize,
    /// The field's offset in the record's data.
    start: usize,
}

impl DirectoryEntry<'_> {
    /// The field without the mark at its end. None unless the entry points at exactly one whole field.
    fn value_in<'d>(&self, data: &'d [u8]) -> Option<&'d [u8]> {
        let value = data.get(self.start..self.start + self.length)?.strip_suffix(&[FIELD_END])?;
        let starts_a_field = self.start == 0 || data[self.start - 1] == FIELD_END;
        (starts_a_field && !value.contains(&FIELD_END)).then_some(value)
    }
}

fn read_directory(bytes: &[u8]) -> Result<Vec<DirectoryEntry<'_>>, RecordDamage> {
    let (entries, []) = bytes.as_chunks::<DIRECTORY_ENTRY_BYTES>() else { return Err(RecordDamage::BrokenDirectory) };
    let mut directory = Vec::with_capacity(entries.len());
    for entry in entries {
        let length = number(&entry[3..7]).ok_or(RecordDamage::BadNumber)?;
        let start = number(&entry[7..]).ok_or(RecordDamage::BadNumber)?;
        directory.push(DirectoryEntry { tag: &entry[..3], length, start });
    }
    Ok(directory)
}

fn number(digits: &[u8]) -> Option<usize> {
    from_utf8(digits).ok()?.parse().ok()
}

fn read_field(tag: &[u8], value: &[u8], encoding: RecordEncoding) -> MarcField {
    let mut parts = value.split(|&byte| byte == SUBFIELD_START);
    // Before any subfield stands the text of a control field, or the two indicators of any other field.
    let head = parts.next().unwrap_or_default();
    let mut subfields = Vec::new();
    if tag.starts_with(b"00") {
        subfields.push(Subfield { code: CONTROL_FIELD_CODE, text: tidy(&encoding.decode(head)) });
    }
    for (&code, text) in parts.filter_map(<[u8]>::split_first) {
        subfields.push(Subfield { code: char::from(code).to_ascii_lowercase(), text: tidy(&encoding.decode(text)) });
    }
    subfields.retain(|subfield| !subfield.text.is_empty());
    let second_indicator = head.get(1).map_or(' ', |&byte| byte.into());
    MarcField { tag: String::from_utf8_lossy(tag).into_owned(), second_indicator, subfields }
}

/// The 100 `$a` of a UNIMARC record, which is empty if it has none. None for a record with no UNIMARC title.
fn unimarc_general_data<'d>(directory: &[DirectoryEntry<'_>], values: &[&'d [u8]]) -> Option<&'d [u8]> {
    let value_of = |tag: &[u8]| directory.iter().position(|entry| entry.tag == tag).map(|index| values[index]);
    value_of(b"200")?;
    let mut subfields = value_of(b"100").unwrap_or_default().split(|&byte| byte == SUBFIELD_START).skip(1);
    Some(subfields.find_map(|subfield| subfield.strip_prefix(b"a")).unwrap_or_default())
}
