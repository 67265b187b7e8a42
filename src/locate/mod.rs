//! Places from a catalogue, written into Manifests as navPlace.
