//! Tree to text, without white space.

use super::value::{Kind, Member, Value};

pub fn write_string(text: &str, out: &mut Vec<u8>) {
    // Writing a string to memory cannot fail.
    let _ = serde_json::to_writer(out, text);
}

/// Keeps the order of keys and the digits of numbers.
pub fn write_compact(value: &Value<'_>, out: &mut Vec<u8>) {
    write(value, false, out);
}

/// The JSON Canonicalization Scheme, RFC 8785.
pub(crate) fn write_canonical(value: &Value<'_>, out: &mut Vec<u8>) {
    write(value, true, out);
}

fn write(value: &Value<'_>, canonical: bool, out: &mut Vec<u8>) {
    match &value.kind {
        Kind::Null => out.extend(b"null"),
        Kind::Bool(true) => out.extend(b"true"),
        Kind::Bool(false) => out.extend(b"false"),
        Kind::Number(text) => match canonical.then(|| value.to_number()).flatten() {
            Some(number) => out.extend(ryu_js::Buffer::new().format(number).as_bytes()),
            None => out.extend(text.as_bytes()),
        },
        Kind::String(text) => write_string(text, out),
        Kind::Array(items) => {
            out.push(b'[');
            for (at, item) in items.iter().enumerate() {
                out.extend((at > 0).then_some(b','));
                write(item, canonical, out);
            }
            out.push(b']');
        }
        Kind::Object(members) => {
            let mut members: Vec<&Member<'_>> = members.iter().collect();
            if canonical {
                members.sort_by(|a, b| a.key.encode_utf16().cmp(b.key.encode_utf16()));
            }
            out.push(b'{');
            for (at, member) in members.iter().enumerate() {
                out.extend((at > 0).then_some(b','));
                write_string(member.key, out);
                out.push(b':');
                write(&member.value, canonical, out);
            }
            out.push(b'}');
        }
    }
}
