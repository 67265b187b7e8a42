//! The prefixes that a query may use without declaring them.

pub(super) use crate::vocab::{GEOF, PREFIXES, UOM, XSD, expand, prefixed_name as abbreviate};
