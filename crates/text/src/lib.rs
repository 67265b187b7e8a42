//! Text as people write and read it.

pub mod columns;
pub mod count;
pub mod digest;
pub mod encoding;
pub mod folding;
pub mod quantity;
pub mod quoting;
pub mod spelling;
