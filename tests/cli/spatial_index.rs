//! Queries that use the spatial index.
