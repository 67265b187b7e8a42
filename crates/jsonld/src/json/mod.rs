//! JSON that remembers where each value was written, so that it can be reported on and edited in place.

mod edit;
mod parse;
mod position;
mod value;
mod write;

pub use edit::{Edit, Editor, apply_edits};
pub use parse::{SyntaxError, parse};
pub use position::{Cursor, pointer};
pub use value::{Kind, Member, Span, Value};
pub(crate) use write::write_canonical;
pub use write::{write_compact, write_string};
