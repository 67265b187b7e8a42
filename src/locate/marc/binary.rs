//! MARC 21 as ISO 2709 lays it out: a leader, a directory of the fields, and then their data.

use std::str::from_utf8;

use super::marc8;
use super::record::{Field, Record};
use crate::locate::log::Log;
use crate::locate::names::tidy;

const RECORD_END: u8 = 0x1D;
const FIELD_END: u8 = 0x1E;
const SUBFIELD_START: u8 = 0x1F;
const LEADER_BYTES: usize = 24;
/// Of the directory: a tag, a length of four digits, and an offset of five.
const ENTRY_BYTES: usize = 12;

/// A damaged record is reported, and those after it are still read.
pub(super) fn read(bytes: &[u8], name: &str, log: &mut Log) -> Vec<Record> {
    if !bytes.contains(&FIELD_END) {
        let advice = if bytes.starts_with(b"=LDR") { "; compile this mnemonic text to .mrc first" } else { "" };
        log.error(name, format_args!("it is neither MARCXML nor binary MARC 21{advice}"));
        return Vec::new();
    }
    let (mut records, mut end) = (Vec::new(), 0);
    for (number, piece) in bytes.split_inclusive(|&byte| byte == RECORD_END).enumerate() {
        end += piece.len();
        // Line breaks, padding, and the mark with which DOS ends a file.
        let filling = piece.iter().take_while(|byte| matches!(byte, b'\r' | b'\n' | b' ' | 0 | 0x1A)).count();
        let piece = &piece[filling..];
        if piece.is_empty() {
            continue;
        }
        let at = format!("{name}: number {}, at byte {}", number + 1, end - piece.len());
        match record(piece, &at, log) {
            Ok(record) => records.push(record),
            Err(cause) => log.error(&at, format_args!("the record is damaged, and gives no place: {cause}")),
        }
    }
    records
}

fn number(digits: &[u8]) -> Option<usize> {
    from_utf8(digits).ok()?.parse().ok()
}

fn record(bytes: &[u8], at: &str, log: &mut Log) -> Result<Record, String> {
    let content = bytes.strip_suffix(&[RECORD_END]).ok_or("it has no end, so the file was probably cut short")?;
    let (leader, rest) = content.split_at_checked(LEADER_BYTES).ok_or("it is shorter than a leader")?;
    let length = number(&leader[..5]).ok_or("its leader does not start with its length")?;
    let mut parts = rest.split(|&byte| byte == FIELD_END);
    let directory = parts.next().unwrap_or_default();
    let data = rest.get(directory.len() + 1..).filter(|_| directory.len() % ENTRY_BYTES == 0);
    let data = data.ok_or("its directory is not made of whole entries")?;
    let entries =
        directory.chunks(ENTRY_BYTES).map(|entry| Some((&entry[..3], number(&entry[3..7])?, number(&entry[7..])?)));
    let entries: Vec<_> = entries.collect::<Option<_>>().ok_or("its directory has a length that is no number")?;

    let stated = |&(_, length, start): &(&[u8], usize, usize)| {
        let field = data.get(start..start + length)?.strip_suffix(&[FIELD_END])?;
        ((start == 0 || data[start - 1] == FIELD_END) && !field.contains(&FIELD_END)).then_some(field)
    };
    let in_order: Vec<_> = parts.filter(|part| !part.is_empty()).collect();
    if in_order.len() != entries.len() {
        let (listed, found, size) = (entries.len(), in_order.len(), bytes.len());
        return Err(format!("it lists {listed} fields in {length} bytes, but has {found} in {size}"));
    }
    let values = match entries.iter().map(stated).collect::<Option<Vec<_>>>() {
        Some(values) => values,
        // A change of encoding or of line endings moves the fields, and leaves the directory as it was.
        None if entries.is_sorted_by_key(|(_, _, start)| *start) => {
            log.warning(at, "the lengths in its directory are wrong, so its fields are taken in their order");
            in_order
        }
        None => return Err("its directory does not point to its fields".to_owned()),
    };
    let decode = decoder(data);
    let field = |(&(tag, ..), value): (&(&[u8], usize, usize), &[u8])| {
        let mut parts = value.split(|&byte| byte == SUBFIELD_START);
        let start = parts.next().unwrap_or_default();
        let coded = parts.filter_map(<[u8]>::split_first).map(|(code, text)| (char::from(*code), text));
        let subfields = tag.starts_with(b"00").then_some((' ', start)).into_iter().chain(coded);
        let subfields = subfields.map(|(code, text)| (code.to_ascii_lowercase(), tidy(&decode(text))));
        Field {
            tag: String::from_utf8_lossy(tag).into_owned(),
            second_indicator: start.get(1).map_or(' ', |&byte| byte.into()),
            subfields: subfields.filter(|(_, text)| !text.is_empty()).collect(),
        }
    };
    let (leader, fields) = (String::from_utf8_lossy(leader).into_owned(), entries.iter().zip(values).map(field));
    Ok(Record { at: at.to_owned(), leader, fields: fields.collect(), outer_identifiers: Vec::new() })
}

/// By the bytes, since the leader is often wrong about them. Text in MARC-8 is hardly ever valid UTF-8 by chance.
fn decoder(data: &[u8]) -> fn(&[u8]) -> String {
    if !data.is_ascii() && from_utf8(data).is_ok() {
        |bytes| String::from_utf8_lossy(bytes).into_owned()
    } else if data.windows(2).any(|pair| pair[0].is_ascii_digit() && pair[1] == 0xB0) {
        // Latin-1's degree sign, which is a letter in MARC-8.
        |bytes| encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned()
    } else {
        marc8::decode
    }
}
