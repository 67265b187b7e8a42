//! A Shapefile's attributes, which are a dBASE table.

use std::io;

use encoding_rs::{UTF_8, WINDOWS_1252};
use placegraph_text::encoding::{CodePage, Encoding, code_page, decode};
use placegraph_text::quoting::Quoted;
use serde_json::{Map, Value};

const DESCRIPTOR_BYTES: usize = 32;
const DELETED: u8 = b'*';

/// The header's language driver for "whatever Windows uses here". GDAL writes it for Latin-1.
const ANSI_DRIVER: u8 = 0x57;
/// The other drivers, and their code pages.
const DRIVERS: [(&[u8], &str); 14] = [
    (&[0x03, 0x58, 0x59], "1252"),
    (&[0x13, 0x7B], "932"),
    (&[0x26, 0x65], "866"),
    (&[0x4D, 0x7A], "936"),
    (&[0x4E, 0x79], "949"),
    (&[0x4F, 0x78], "950"),
    (&[0x50, 0x7C], "874"),
    (&[0x7D], "1255"),
    (&[0x7E], "1256"),
    (&[0xC8], "1250"),
    (&[0xC9], "1251"),
    (&[0xCA], "1254"),
    (&[0xCB], "1253"),
    (&[0xCC], "1257"),
];

struct Field<'b> {
    written_name: &'b [u8],
    kind: u8,
    start: usize,
    end: usize,
}

pub(super) struct Table<'b> {
    rows: Vec<&'b [u8]>,
    fields: Vec<Field<'b>>,
    names: Vec<String>,
    code_page: CodePage,
}

impl<'b> Table<'b> {
    /// `cpg` is the file that names its encoding, and `given` is `--encoding`, which overrules it.
    pub(super) fn new(
        bytes: &'b [u8],
        given: Option<CodePage>,
        cpg: Option<&[u8]>,
        warn: &dyn Fn(&str),
    ) -> io::Result<Self> {
        let mut table = Self::parse(bytes).ok_or_else(|| io::Error::other("its .dbf file is damaged or cut short"))?;
        table.code_page = table.encoding(given, cpg, bytes[29], warn);
        for field in std::mem::take(&mut table.fields) {
            let mut name = table.text(field.written_name);
            if !b"CNFLDI".contains(&field.kind) {
                warn(&format!("the attribute {} is a memo or binary, and is left out", Quoted(&name)));
                continue;
            }
            // Names are cut to ten bytes, which can make two alike.
            if table.names.contains(&name) {
                name += &format!("_{}", table.names.len() + 1);
            }
            table.names.push(name);
            table.fields.push(field);
        }
        Ok(table)
    }

    fn parse(bytes: &'b [u8]) -> Option<Self> {
        let header: &[u8; DESCRIPTOR_BYTES] = bytes.first_chunk()?;
        let short = |at: usize| usize::from(u16::from_le_bytes([header[at], header[at + 1]]));
        let (count, start, width) = (short(4) | (short(6) << 16), short(8), short(10));
        let (mut fields, mut end) = (Vec::new(), 1);
        for descriptor in bytes.get(DESCRIPTOR_BYTES..start)?.as_chunks::<DESCRIPTOR_BYTES>().0 {
            if descriptor[0] == b'\r' {
                break;
            }
            let start = end;
            end += usize::from(descriptor[16]);
            fields.push(Field { written_name: &descriptor[..11], kind: descriptor[11], start, end });
        }
        let rows = bytes.get(start..)?.get(..count.checked_mul(width)?).filter(|_| end <= width)?;
        Some(Self { rows: rows.chunks(width).collect(), fields, names: Vec::new(), code_page: UTF_8 })
    }

    fn encoding(&self, given: Option<CodePage>, cpg: Option<&[u8]>, driver: u8, warn: &dyn Fn(&str)) -> CodePage {
        let texts = self.fields.iter().filter(|field| field.kind == b'C');
        let cells = texts.flat_map(|field| self.rows.iter().map(|row| &row[field.start..field.end]));
        let all = cells.chain(self.fields.iter().map(|field| field.written_name));
        let texts: Vec<&[u8]> = all.map(unpadded).filter(|text| !text.is_ascii()).collect();
        let by_driver = || DRIVERS.iter().find(|(drivers, _)| drivers.contains(&driver)).and_then(|(_, it)| named(it));
        let stated = given.or_else(|| named(&decode(cpg?).0)).or_else(by_driver);
        // A text that was too long for its field may end in half a character.
        let is_whole = |text: &&[u8]| std::str::from_utf8(text).is_ok();
        let is_cut = |text: &&[u8]| std::str::from_utf8(text).is_err_and(|error| error.error_len().is_none());
        let forgives = stated == Some(UTF_8) || texts.iter().any(is_whole);
        if texts.iter().all(|text| is_whole(text) || (forgives && is_cut(text))) {
            return UTF_8;
        }
        let joined = texts.join(&b' ');
        if let Some(stated) = stated.filter(|stated| !stated.decode_without_bom_handling(&joined).1) {
            return stated;
        }
        let guess = decode(&joined).1.and_then(Encoding::guessed).map_or(WINDOWS_1252, |guess| guess.code_page);
        let is_ansi = driver == ANSI_DRIVER && cpg.is_none();
        let chosen = if is_ansi { WINDOWS_1252 } else { guess };
        if !is_ansi || guess != chosen {
            warn(&format!("its attributes are read as {}, which is a guess; --encoding names another", chosen.name()));
        }
        chosen
    }

    pub(super) fn count(&self) -> usize {
        self.rows.len()
    }

    fn text(&self, bytes: &[u8]) -> String {
        self.code_page.decode_without_bom_handling(unpadded(bytes)).0.into_owned()
    }

    /// None if it is marked as deleted.
    pub(super) fn row(&self, at: usize) -> Option<Map<String, Value>> {
        let row = self.rows.get(at).filter(|row| row[0] != DELETED)?;
        let values = self.fields.iter().map(|field| self.value(field.kind, &row[field.start..field.end]));
        Some(self.names.iter().cloned().zip(values).collect())
    }

    fn value(&self, kind: u8, bytes: &[u8]) -> Value {
        if let (b'I', Ok(bytes)) = (kind, <[u8; 4]>::try_from(bytes)) {
            return i32::from_le_bytes(bytes).into();
        }
        let text = self.text(bytes);
        match (kind, text.as_str()) {
            (_, "") | (b'L', "?") | (b'D', "00000000") => Value::Null,
            (b'N' | b'F', _) if text.starts_with('*') => Value::Null,
            (b'N' | b'F', number) => {
                let fraction = || number.replace(',', ".").parse::<f64>().ok().map(Value::from);
                number.parse::<i64>().ok().map(Value::from).or_else(fraction).unwrap_or(number.into())
            }
            (b'L', "T" | "t" | "Y" | "y") => true.into(),
            (b'L', "F" | "f" | "N" | "n") => false.into(),
            (b'D', day) if day.len() == 8 && day.bytes().all(|byte| byte.is_ascii_digit()) => {
                format!("{}-{}-{}", &day[..4], &day[4..6], &day[6..]).into()
            }
            (_, text) => text.into(),
        }
    }
}

fn unpadded(bytes: &[u8]) -> &[u8] {
    bytes[..memchr::memchr(0, bytes).unwrap_or(bytes.len())].trim_ascii()
}

/// As a `.cpg` file has it: `UTF-8`, `1252`, `ANSI 1251` or `88592`.
fn named(label: &str) -> Option<CodePage> {
    let number = label.trim().trim_start_matches(|c: char| !c.is_ascii_digit());
    code_page(label).or_else(|| match number.strip_prefix("8859") {
        _ if number == "65001" => Some(UTF_8),
        Some(part) => code_page(&format!("iso-8859-{}", part.trim_start_matches(['-', '_']))),
        None => code_page(&format!("cp{number}")),
    })
}
