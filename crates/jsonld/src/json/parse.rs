//! Text to tree, on `jiter`'s pull parser.

mod count;

use bumpalo::Bump;
use jiter::{Jiter, JiterError, JiterErrorType, JsonErrorType, Peek};
use rustc_hash::FxHashMap;

use super::value::{Kind, Member, Span, TextOrigin, Value};
use crate::limits::{Excess, MAX_DEPTH};

/// Above this many members, duplicates are found by hashing.
const SMALL_OBJECT: usize = 24;

/// A parsed document.
pub struct Parsed<'a> {
    /// The document's one top-level value.
    pub root: Value<'a>,
    /// Each key that replaced an earlier one of the same name in its object, and where it is written.
    pub duplicates: Vec<(&'a str, Span)>,
}

/// Why a text could not be parsed.
#[derive(Debug, thiserror::Error)]
#[error("{cause}")]
pub struct SyntaxError {
    /// What is wrong, in words.
    pub cause: String,
    /// Where it is wrong, in bytes from the start of the text.
    pub offset: usize,
    /// The limit that the text passes, if the trouble is its size and not its syntax.
    pub excess: Option<Excess>,
}

impl From<JiterError> for SyntaxError {
    fn from(error: JiterError) -> Self {
        use JsonErrorType::*;
        let cause = match &error.error_type {
            JiterErrorType::JsonError(
                EofWhileParsingList | EofWhileParsingObject | EofWhileParsingString | EofWhileParsingValue,
            ) => "the text ends in the middle of a value, so it was probably cut short".to_owned(),
            JiterErrorType::JsonError(TrailingCharacters) => "more text follows the end of the document".to_owned(),
            JiterErrorType::WrongType { .. } => "expected a value".to_owned(),
            JiterErrorType::JsonError(other) => other.to_string(),
        };
        Self { cause, offset: error.index, excess: None }
    }
}

/// Parses one JSON text. Strings borrow from `text`, or from `arena` if they have escapes.
pub fn parse<'a>(text: &'a str, arena: &'a Bump) -> Result<Parsed<'a>, SyntaxError> {
    if let Some((excess, offset)) = count::first_excess(text.as_bytes()) {
        return Err(SyntaxError { cause: excess.to_string(), offset, excess: Some(excess) });
    }
    let mut parser = Parser {
        text,
        arena,
        jiter: Jiter::new(text.as_bytes()),
        duplicates: Vec::new(),
        open_members: Vec::with_capacity(64),
    };
    let root = parser.document().map_err(|error| with_likely_cause(text, error))?;
    Ok(Parsed { root, duplicates: parser.duplicates })
}

/// Adds to an error's message the habit of another language, or of a word processor, that probably caused it.
fn with_likely_cause(text: &str, error: SyntaxError) -> SyntaxError {
    // What the text may have at the place of the error, and what to say then.
    const CAUSES: [(&[&str], &str); 5] = [
        (&["//", "/*", "#"], "JSON has no comments"),
        (&["```"], "it has a Markdown code fence"),
        (&["'", "“", "”", "‘", "„"], "JSON needs straight double quotation marks"),
        (&["NaN", "Infinity", "None", "True", "False", "undefined"], "the only bare words are true, false and null"),
        (&["\u{A0}", "\u{FEFF}", "\u{200B}"], "there is an invisible character, such as a no-break space"),
    ];
    let rest = text.get(error.offset..).unwrap_or_default();
    match CAUSES.iter().find(|(starts, _)| starts.iter().any(|start| rest.starts_with(start))) {
        Some((_, likely)) => SyntaxError { cause: format!("{} ({likely})", error.cause), ..error },
        None => error,
    }
}

struct Parser<'a> {
    text: &'a str,
    arena: &'a Bump,
    jiter: Jiter<'a>,
    duplicates: Vec<(&'a str, Span)>,
    /// The members so far of each object that is not closed yet, the innermost last. An object is allocated only when it
    /// closes, at its exact size, so that the tree takes less of the CPU's cache.
    open_members: Vec<Member<'a>>,
}

impl<'a> Parser<'a> {
    fn document(&mut self) -> Result<Value<'a>, SyntaxError> {
        let first = self.jiter.peek()?;
        let root = self.value(first, 0)?;
        self.jiter.finish()?;
        Ok(root)
    }

    /// Parses the value whose first character is `peek`, inside `depth` arrays and objects.
    fn value(&mut self, peek: Peek, depth: usize) -> Result<Value<'a>, SyntaxError> {
        let start = self.jiter.current_index();
        let kind = match peek {
            Peek::String => Kind::String(keep_string(self.jiter.known_str()?, self.text, self.arena)),
            Peek::Array | Peek::Object if depth == MAX_DEPTH => {
                let cause = format!("values are nested more than {MAX_DEPTH} deep");
                return Err(SyntaxError { cause, offset: start, excess: None });
            }
            Peek::Array => Kind::Array(self.items(depth + 1)?),
            Peek::Object => Kind::Object(self.members(depth + 1)?),
            Peek::True | Peek::False => Kind::Bool(self.jiter.known_bool(peek)?),
            Peek::Null => {
                self.jiter.known_null()?;
                Kind::Null
            }
            _ => {
                self.jiter.known_number_bytes(peek)?;
                Kind::Number(&self.text[start..self.jiter.current_index()])
            }
        };
        Ok(Value { kind, span: Span::new(start, self.jiter.current_index()), origin: TextOrigin::Written })
    }

    /// Parses an array.
    fn items(&mut self, depth: usize) -> Result<Vec<Value<'a>>, SyntaxError> {
        // The commonest array is a position, of two numbers.
        let mut items = Vec::with_capacity(2);
        let mut next = self.jiter.known_array()?;
        while let Some(peek) = next {
            items.push(self.value(peek, depth)?);
            next = self.jiter.array_step()?;
        }
        Ok(items)
    }

    /// Parses an object. When a key comes again, the later member takes the place of the earlier one.
    fn members(&mut self, depth: usize) -> Result<Vec<Member<'a>>, SyntaxError> {
        let text = self.text;
        let arena = self.arena;
        let first = self.open_members.len();
        let mut positions = FxHashMap::default();
        let mut before_key = self.jiter.current_index();
        let mut next_key = self.jiter.known_object()?.map(|key| keep_string(key, text, arena));
        while let Some(key) = next_key {
            let key_span = span_of_string(text, before_key, self.jiter.current_index());
            let peek = self.jiter.peek()?;
            let member = Member { key, key_span, value: self.value(peek, depth)? };
            let members = &mut self.open_members[first..];
            let earlier = if members.len() < SMALL_OBJECT {
                members.iter().position(|member| member.key == key)
            } else {
                position_in_large_object(key, members, &mut positions)
            };
            match earlier {
                Some(position) => {
                    self.duplicates.push((key, key_span));
                    members[position] = member;
                }
                None => self.open_members.push(member),
            }
            before_key = self.jiter.current_index();
            next_key = self.jiter.next_key()?.map(|key| keep_string(key, text, arena));
        }
        Ok(self.open_members.drain(first..).collect())
    }
}

/// Finds a key among `members` by way of `positions`, to which it first adds the members that are new since the last
/// call.
fn position_in_large_object<'a>(
    key: &str,
    members: &[Member<'a>],
    positions: &mut FxHashMap<&'a str, usize>,
) -> Option<usize> {
    let new_members = members.iter().enumerate().skip(positions.len());
    positions.extend(new_members.map(|(position, member)| (member.key, position)));
    positions.get(key).copied()
}

/// Makes a string last that `jiter` lends only until its next call.
///
/// A string without escapes is a slice of `text`, which its address shows, and is kept as that slice. A string with
/// escapes is in `jiter`'s own buffer, and is copied to the arena.
fn keep_string<'a>(lent: &str, text: &'a str, arena: &'a Bump) -> &'a str {
    let start = (lent.as_ptr() as usize).wrapping_sub(text.as_ptr() as usize);
    text.get(start..start.wrapping_add(lent.len())).unwrap_or_else(|| arena.alloc_str(lent))
}

/// The span of the only string between two offsets, with its quotation marks.
fn span_of_string(text: &str, from: usize, to: usize) -> Span {
    let bytes = &text.as_bytes()[from..to];
    let first = bytes.iter().position(|&byte| byte == b'"').unwrap_or(0);
    let last = bytes.iter().rposition(|&byte| byte == b'"').unwrap_or(0);
    Span::new(from + first, from + last + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spans_cover_keys_and_values_as_written() {
        let text = r#"{ "a\n" : [1.50, "é\u00e9"] }"#;
        let arena = Bump::new();
        let root = parse(text, &arena).unwrap().root;
        let member = &root.members()[0];
        assert_eq!((member.key, &text[member.key_span.range()]), ("a\n", r#""a\n""#));
        let items = member.value.items();
        assert_eq!(items[0].as_text(), Some("1.50"));
        assert_eq!((items[1].as_str(), &text[items[1].span.range()]), (Some("éé"), r#""é\u00e9""#));
    }

    #[test]
    fn the_last_of_two_keys_wins_in_small_and_large_objects() {
        for others in [0, 100] {
            let middle: String = (0..others).map(|n| format!(r#""k{n}":0,"#)).collect();
            let text = format!(r#"{{"a":1,{middle}"b":2,"a":3,"b":4}}"#);
            let arena = Bump::new();
            let parsed = parse(&text, &arena).unwrap();
            assert_eq!(parsed.duplicates.iter().map(|(key, _)| *key).collect::<Vec<_>>(), ["a", "b"]);
            assert_eq!(parsed.root.members().len(), others + 2);
            assert_eq!(parsed.root.get("a").unwrap().as_text(), Some("3"));
        }
    }

    #[test]
    fn deep_nesting_is_refused_where_it_passes_the_limit() {
        let error = parse(&"[".repeat(100_000), &Bump::new()).err().unwrap();
        assert_eq!(error.offset, 256);
    }
}
