//! The GeoSPARQL functions, and the compliance benchmark.
