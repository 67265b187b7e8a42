//! IIIF geography as linked data.
