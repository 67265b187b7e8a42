//! Text as people write and read it: decoding it, comparing it, and putting it safely in messages.
//!
//! Every other part of placegraph may use this crate. It touches no files, network or terminal.
//!
//! This crate's API is internal to placegraph, and may change in any release.
//!
//! ```
//! use placegraph_text::count::Count;
//! use placegraph_text::encoding::decode;
//! use placegraph_text::folding::fold;
//! use placegraph_text::quoting::Quoted;
//!
//! // A name that was saved in Windows-1252, not UTF-8.
//! let (name, _encoding) = decode(b"S\xE3o Paulo");
//! assert_eq!(name, "São Paulo");
//! assert_eq!(fold(&name), "sao paulo");
//! assert_eq!(format!("{} of {}", Count(2, "map"), Quoted(&name)), "2 maps of `São Paulo`");
//! ```
//!
//! | Module | What it does |
//! | --- | --- |
//! | [`encoding`] | Turns bytes into text, and guesses their encoding if it must |
//! | [`quantity`] | Reads durations, sizes and distances with their units |
//! | [`folding`] | Removes case and accents, for comparing |
//! | [`spelling`] | Finds the word that a user meant to type |
//! | [`digest`] | Names content by its hash |
//! | [`quoting`], [`count`] | Put a user's text, and numbers, in messages |
//! | [`columns`] | Aligns a table for a terminal |

pub mod columns;
pub mod count;
pub mod digest;
pub mod encoding;
pub mod folding;
pub mod quantity;
pub mod quoting;
pub mod spelling;
