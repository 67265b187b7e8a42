//! Checking the values of the options for reading, which the command and the library share.
//!
//! An error says what was expected. The caller puts the option's name before it.

use std::num::NonZeroUsize;

use placegraph_jsonld::iri;
use placegraph_text::encoding::{self, CodePage};

/// The most threads that a run uses, whatever the user asks for.
const MAX_THREADS: usize = 256;

/// How many threads to read documents on.
pub(crate) fn threads(asked: Option<NonZeroUsize>) -> usize {
    let threads = asked.or_else(|| std::thread::available_parallelism().ok());
    threads.map_or(1, NonZeroUsize::get).min(MAX_THREADS)
}

pub(crate) fn absolute(text: &str) -> Result<String, &'static str> {
    if iri::is_valid(text) {
        Ok(text.to_owned())
    } else {
        Err("expected an absolute IRI, such as https://example.org/iiif/")
    }
}

pub(crate) fn label(text: &str) -> Result<String, &'static str> {
    if text.contains(char::is_alphanumeric) {
        Ok(text.to_owned())
    } else {
        Err("expected a label, such as \"Place shown\"")
    }
}

pub(crate) fn code_page(label: &str) -> Result<CodePage, &'static str> {
    encoding::code_page(label).ok_or("expected an encoding such as windows-1252, iso-8859-2, cp850, gbk or shift_jis")
}
