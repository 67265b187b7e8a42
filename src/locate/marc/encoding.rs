//! Which encoding a binary record is in. Its leader is often wrong about that, so its bytes decide.
//!
//! Text in other encodings is hardly ever valid UTF-8 by chance. But MARC-8 and Latin-1 use the same bytes: `Am\xE9rique`
//! is "Amérique" in Latin-1, and "Amřique" in MARC-8. Such a record is taken to be like the others in its file.

use std::cell::OnceCell;
use std::str::from_utf8;

use placegraph_text::encoding::{self, CodePage};

use super::{iso5426, marc8};
use crate::locate::records::RecordFile;
use crate::rewriting::RewriteLog;

/// Where UNIMARC's 100 `$a` names the record's character sets, each by two digits.
const CHARACTER_SETS: std::ops::Range<usize> = 26..30;
const ISO_5426: &[u8] = b"03";

#[derive(Clone, Copy)]
pub(super) enum RecordEncoding {
    Utf8,
    Marc8,
    Iso5426,
    CodePage(CodePage),
}

impl RecordEncoding {
    pub(super) fn decode(self, bytes: &[u8]) -> String {
        match self {
            Self::Utf8 => String::from_utf8_lossy(bytes).into_owned(),
            Self::Marc8 => marc8::decode(bytes),
            Self::Iso5426 => iso5426::decode(bytes),
            Self::CodePage(code_page) => code_page.decode(bytes).text.into_owned(),
        }
    }
}

/// What a record's bytes tell of its encoding.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Evidence {
    Utf8,
    Marc8,
    CodePage,
    /// It may be in MARC-8 or in a code page.
    Either,
}

fn evidence(bytes: &[u8]) -> Evidence {
    if marc8::has_escapes(bytes) {
        return if !bytes.is_ascii() && from_utf8(bytes).is_ok() { Evidence::Utf8 } else { Evidence::Marc8 };
    }
    // MARC-8 reads ASCII as it is, but for references such as `&#x2032;`.
    if bytes.is_ascii() {
        Evidence::Marc8
    } else if from_utf8(bytes).is_ok() {
        Evidence::Utf8
    } else {
        match (marc8::is_possible(bytes), marc8::is_evident(bytes)) {
            (true, true) => Evidence::Marc8,
            (false, false) => Evidence::CodePage,
            _ => Evidence::Either,
        }
    }
}

/// Chooses the encoding of each record in one file, and warns once of each guess.
pub(super) struct FileEncodings<'f> {
    file: &'f RecordFile<'f>,
    /// The bytes of each record that is not all ASCII.
    records: Vec<&'f [u8]>,
    code_page: OnceCell<CodePage>,
    /// The encoding of the records that may be in MARC-8 or in a code page.
    when_in_doubt: OnceCell<RecordEncoding>,
}

impl<'f> FileEncodings<'f> {
    pub(super) fn new(file: &'f RecordFile<'f>, records: impl Iterator<Item = &'f [u8]>) -> Self {
        let records = records.filter(|record| !record.is_ascii()).collect();
        Self { file, records, code_page: OnceCell::new(), when_in_doubt: OnceCell::new() }
    }

    /// The encoding of a record's `data`. `general_data` is its 100 `$a`, if it is UNIMARC, which never has MARC-8.
    pub(super) fn of_record(&self, data: &[u8], general_data: Option<&[u8]>, log: &mut RewriteLog) -> RecordEncoding {
        let character_sets = general_data.and_then(|codes| codes.get(CHARACTER_SETS)).unwrap_or_default();
        let is_iso_5426 = character_sets.chunks(2).any(|set| set == ISO_5426) && self.file.given_encoding.is_none();
        match evidence(data) {
            Evidence::Utf8 => RecordEncoding::Utf8,
            _ if is_iso_5426 => RecordEncoding::Iso5426,
            _ if general_data.is_some() && !data.is_ascii() => RecordEncoding::CodePage(self.code_page(log)),
            Evidence::Marc8 => RecordEncoding::Marc8,
            Evidence::CodePage => RecordEncoding::CodePage(self.code_page(log)),
            Evidence::Either => *self.when_in_doubt.get_or_init(|| self.like_the_others(log)),
        }
    }

    /// The code page of `--encoding`, or else the one that the records look like.
    fn code_page(&self, log: &mut RewriteLog) -> CodePage {
        *self.code_page.get_or_init(|| self.file.given_encoding.unwrap_or_else(|| self.guess_code_page(log)))
    }

    fn guess_code_page(&self, log: &mut RewriteLog) -> CodePage {
        let records = self.records.iter().filter(|record| evidence(record) != Evidence::Utf8);
        let text: Vec<u8> = records.flat_map(|record| record.iter().map(|&byte| byte.max(b' '))).collect();
        let guessed = encoding::decode(&text).1.and_then(|encoding| encoding.guessed());
        let Some(legacy) = guessed.filter(|legacy| legacy.code_page != CodePage::WINDOWS_1252) else {
            return CodePage::WINDOWS_1252;
        };
        let problem =
            format_args!("it is in neither UTF-8 nor MARC-8, and looks like {legacy}; if not, give --encoding");
        log.warning(&self.file.name, problem);
        legacy.code_page
    }

    fn like_the_others(&self, log: &mut RewriteLog) -> RecordEncoding {
        let has = |wanted| self.records.iter().any(|record| evidence(record) == wanted);
        let (has_marc_8, has_code_page) = (has(Evidence::Marc8), has(Evidence::CodePage));
        if self.file.given_encoding.is_some() || (has_code_page && !has_marc_8) {
            return RecordEncoding::CodePage(self.code_page(log));
        }
        if has_marc_8 == has_code_page {
            let problem = "its accented letters may be MARC-8 or Latin-1, and are read as MARC-8; if labels are wrong, \
                           give --encoding latin1";
            log.warning(&self.file.name, problem);
        }
        RecordEncoding::Marc8
    }
}
