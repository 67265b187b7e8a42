//! Tree to text, without white space.

use placegraph_sort::SharedSort;

use super::value::{Kind, Member, Value};

/// Appends a text as a JSON string, with its quotation marks.
pub fn write_string(text: &str, out: &mut Vec<u8>) {
    // Writing a string to memory cannot fail.
    let _ = serde_json::to_writer(out, text);
}

/// How keys are ordered and numbers are spelt.
#[derive(Clone, Copy, PartialEq, Eq)]
enum JsonSpelling {
    AsWritten,
    /// Keys are sorted by their UTF-16 code units, and numbers are written as JavaScript writes them.
    Canonical,
}

/// Appends a value without white space. It keeps the order of keys and the digits of numbers.
pub fn write_compact(value: &Value<'_>, out: &mut Vec<u8>) {
    write(value, JsonSpelling::AsWritten, out);
}

/// Appends a value in the JSON Canonicalization Scheme, RFC 8785.
pub(crate) fn write_canonical(value: &Value<'_>, out: &mut Vec<u8>) {
    write(value, JsonSpelling::Canonical, out);
}

fn write(value: &Value<'_>, spelling: JsonSpelling, out: &mut Vec<u8>) {
    match &value.kind {
        Kind::Null => out.extend(b"null"),
        Kind::Bool(true) => out.extend(b"true"),
        Kind::Bool(false) => out.extend(b"false"),
        Kind::Number(text) => {
            if spelling == JsonSpelling::Canonical
                && let Some(number) = value.to_number()
            {
                out.extend(ryu_js::Buffer::new().format(number).as_bytes());
            } else {
                out.extend(text.as_bytes());
            }
        }
        Kind::String(text) => write_string(text, out),
        Kind::Array(items) => {
            out.push(b'[');
            for (index, item) in items.iter().enumerate() {
                if index > 0 {
                    out.push(b',');
                }
                write(item, spelling, out);
            }
            out.push(b']');
        }
        Kind::Object(members) => {
            let mut members: Vec<&Member<'_>> = members.iter().collect();
            if spelling == JsonSpelling::Canonical {
                members.shared_sort_by(|a, b| a.key.encode_utf16().cmp(b.key.encode_utf16()));
            }
            out.push(b'{');
            for (index, member) in members.iter().enumerate() {
                if index > 0 {
                    out.push(b',');
                }
                write_string(member.key, out);
                out.push(b':');
                write(&member.value, spelling, out);
            }
            out.push(b'}');
        }
    }
}
