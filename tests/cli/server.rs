//! The endpoint and its limits.
