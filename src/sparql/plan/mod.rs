//! Query rewriting, and putting the spatial index to use.
