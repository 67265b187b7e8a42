//! The binary, as its users meet it. One test program, because each takes seconds to link.

mod bad_input;
mod cases;
mod check;
mod conformance;
mod contexts;
mod convert;
mod differential;
mod fault_shapes;
mod fix_files;
mod fix_rules;
mod graphs;
mod harness;
mod places;
mod properties;
mod public_documents;
mod query;
mod reports;
mod rules;
mod saved_forms;
