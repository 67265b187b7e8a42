//! The part of placegraph that touches files and the network.
//!
//! `placegraph-iiif` reads one document from its bytes. This crate finds those bytes in whatever the user names, runs
//! that reader over many documents at once, and writes the results.
//!
//! This crate's API is internal to placegraph, and may change in any release.
//!
//! | Module | Job |
//! | --- | --- |
//! | [`source`] | From files, folders, archives, URLs and standard input to a stream of documents |
//! | [`library`] | The JSON-LD contexts that documents name: built in, cached or fetched |
//! | [`run`] | Reading many documents in parallel, and letting them answer one another |
//! | [`output`] | The formats that documents and places are written in |
//! | [`destination`] | Standard output, or a file that is replaced only when it is complete |
//! | [`mend`] | Applying the fixes that findings carry to the text of a file |
//! | [`gazetteer`], [`spreadsheet`], [`area_file`] | The other files that commands take |
//! | [`notices`] | Warnings and progress, since no library crate prints |
//!
//! # Example
//!
//! Counting the places of each Manifest in a folder:
//!
//! ```
//! use std::io;
//! use std::sync::Arc;
//!
//! use placegraph_iiif::pipeline::{Pipeline, Settings};
//! use placegraph_io::library::Library;
//! use placegraph_io::run::{Consumer, Delivery, read_all};
//! use placegraph_io::source::{Input, Opener, SourceError, Splitting};
//!
//! struct PlaceCounts(Vec<usize>);
//!
//! impl Consumer for PlaceCounts {
//!     type Product = ();
//!
//!     fn take(&mut self, delivery: Result<Delivery<()>, SourceError>) -> io::Result<()> {
//!         self.0.push(delivery.map_err(io::Error::other)?.report.places.len());
//!         Ok(())
//!     }
//! }
//!
//! let folder = tempfile::tempdir()?;
//! let manifest = r#"{
//!     "@context": [
//!         "http://iiif.io/api/extension/navplace/context.json",
//!         "http://iiif.io/api/presentation/3/context.json"
//!     ],
//!     "id": "https://example.org/manifest",
//!     "type": "Manifest",
//!     "navPlace": {
//!         "type": "FeatureCollection",
//!         "features": [
//!             {"type": "Feature", "properties": {}, "geometry": {"type": "Point", "coordinates": [9.9, 51.5]}}
//!         ]
//!     }
//! }"#;
//! std::fs::write(folder.path().join("manifest.json"), manifest)?;
//!
//! let pipeline = Pipeline::new(Arc::new(Library::default()), Settings::default());
//! let documents = Opener::default().documents(vec![Input::Path(folder.path().to_owned())], Splitting::IntoItems);
//! let threads = 2;
//! let mut counts = PlaceCounts(Vec::new());
//! read_all(&pipeline, documents, threads, |_| (), &mut counts)?;
//! assert_eq!(counts.0, [1]);
//! # Ok::<(), io::Error>(())
//! ```

pub mod area_file;
pub mod destination;
pub mod gazetteer;
pub mod library;
pub mod mend;
pub mod notices;
pub mod output;
pub mod run;
pub mod source;
pub mod spreadsheet;
