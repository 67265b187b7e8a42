//! The library's public face. It trades in text, so that no dependency's types become part of it.
//!
//! A [`Reader`] has a method for each job. The method is in the module of that job, and calls the same code as the
//! command does.

mod check;
mod convert;
mod document;
mod error;
mod graph;
mod input;
mod monitor;
mod query;
mod reader;
mod rewrite;
mod search;
mod store;

pub use document::Document;
pub use error::{Error, ErrorKind};
pub use graph::Graph;
pub use input::Input;
pub use monitor::Monitor;
pub use query::QueryOptions;
pub use reader::{ReadOptions, Reader};
pub use search::Search;
pub use store::Loaded;
