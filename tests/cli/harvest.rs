//! Harvesting from servers on loopback.
