//! The character set that a server declares for its answer.

use placegraph_text::encoding::{Encoding, Legacy, code_page, decode_as};

use crate::source::split::is_gzip;

/// The body of an HTTP answer, in UTF-8 if its `Content-Type` names the code page that it is in.
pub(super) fn obey_charset(body: Vec<u8>, content_type: &str) -> Vec<u8> {
    let charset = content_type.split(';').find_map(|parameter| parameter.trim().strip_prefix("charset="));
    let declared = charset.and_then(|label| code_page(label.trim_matches(['"', '\''])));
    if declared.is_none() || is_gzip(&body) {
        return body;
    }
    match decode_as(&body, declared) {
        (text, Some(Encoding::Legacy(Legacy { is_guess: false, .. }))) => text.into_owned().into_bytes(),
        _ => body,
    }
}
