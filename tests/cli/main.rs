//! The binary, as its users meet it. One test program, because each takes seconds to link.

mod bad_input;
mod contexts;
mod convert;
mod differential;
mod fault_shapes;
mod graphs;
mod harness;
mod properties;
mod public_documents;
mod query;
mod saved_forms;
