//! Reading the file of a catalogue.

use std::borrow::Cow;
use std::io;
use std::path::Path;

use placegraph_io::source::{self, Input, Wrapping};
use placegraph_jsonld::json;
use placegraph_text::encoding::{self, CodePage, Encoding};

use crate::rewriting::RewriteLog;

/// The bytes of a catalogue's file, without compression or byte-order mark, and in UTF-8 if it was in a wide encoding.
pub(super) fn read_plain(path: &Path) -> io::Result<Vec<u8>> {
    let input = Input::from(path.as_os_str().to_owned());
    input.check_fits_in_memory()?;
    let (_, wrapped) = source::open(&input)?;
    let (plain, _) = Wrapping::remove(wrapped)?;
    source::read_whole(plain)
}

/// The text of the catalogue's file `name`, with a warning if its encoding has to be guessed.
pub(super) fn decode<'b>(
    bytes: &'b [u8],
    given_encoding: Option<CodePage>,
    name: &str,
    log: &mut RewriteLog,
) -> Cow<'b, str> {
    let (text, encoding) = encoding::decode_as(bytes, given_encoding);
    if let Some(guess) = encoding.and_then(Encoding::guessed) {
        let (line, _) = json::Cursor::new(&text, 1, 1).advance_to(guess.offset);
        log.warning(
            &format!("{name}:{line}"),
            format_args!("it is not UTF-8, and is read as {guess}; if letters come out wrong, give --encoding"),
        );
    }
    text
}
