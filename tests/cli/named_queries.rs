//! The queries in `queries/`.
