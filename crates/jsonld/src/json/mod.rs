//! JSON that remembers where each value was written, so that it can be reported on and edited in place.
//!
//! [`parse()`] makes a tree of [`Value`]s, each with its [`Span`] in the text. [`Cursor`] and [`pointer()`] turn an
//! offset into a line and column, or a JSON Pointer. An [`Editor`] changes the tree and gives the matching [`Edit`] of
//! the text.

mod edit;
mod parse;
mod position;
mod value;
mod write;

pub use edit::{Edit, Editor, apply_edits, with_root_replaced};
pub use parse::{Parsed, SyntaxError, parse};
pub use position::{Cursor, pointer};
pub use value::{Kind, Member, Span, Value};
pub(crate) use write::write_canonical;
pub use write::{write_compact, write_string};
