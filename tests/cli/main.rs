//! The binary, as its users meet it. One test program, because each takes seconds to link.

mod bad_input;
mod contexts;
mod convert;
mod differential;
mod graphs;
mod harness;
mod public_documents;
mod query;
