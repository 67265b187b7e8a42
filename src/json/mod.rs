//! JSON that remembers where each value was written, so that it can be reported on and edited in place.

mod edit;
mod parse;
mod position;
mod value;
mod write;

pub(crate) use edit::{Edit, Editor, apply_edits};
pub(crate) use parse::{SyntaxError, parse};
pub(crate) use position::{Cursor, pointer};
pub(crate) use value::{Kind, Member, Span, Value};
pub(crate) use write::{write_canonical, write_compact, write_string};
