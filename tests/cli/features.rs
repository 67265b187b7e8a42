//! OGC API Features, and searches over HTTP.
