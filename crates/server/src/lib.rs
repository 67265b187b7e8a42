//! placegraph's HTTP server: a read-only SPARQL endpoint, OGC API Features, map tiles and the page.
//!
//! [`serve`] takes a socket, the [`ServedSite`] to serve, and [`ServerOptions`]. [`StaticSite`] writes the page as
//! plain files instead, and [`WarpPlan`] writes georeferenced maps as a file.
//!
//! This crate's API is internal to placegraph, and may change in any release.
//!
//! # Example
//!
//! A server with no documents answers a query:
//!
//! ```
//! use std::io::{Read, Write};
//! use std::net::{TcpListener, TcpStream};
//! use std::sync::Arc;
//! use std::time::Duration;
//!
//! use placegraph_iiif::gazetteer::Gazetteers;
//! use placegraph_iiif::pipeline::{Pipeline, Settings};
//! use placegraph_io::library::Library;
//! use placegraph_io::notices::Notices;
//! use placegraph_query::graph::MemoryGraphs;
//! use placegraph_query::search::MemoryPlaces;
//! use placegraph_query::sparql::Engine;
//! use placegraph_query::sparql::named::NamedQueries;
//! use placegraph_server::{Cors, PageOptions, ServerOptions, ServedSite, serve};
//!
//! let graphs = Arc::new(MemoryGraphs::default());
//! let site = ServedSite {
//!     dataset: Default::default(),
//!     engine: Engine::new(graphs.clone()),
//!     graphs,
//!     places: Arc::new(MemoryPlaces::default()),
//!     gazetteers: Gazetteers::default(),
//!     page: PageOptions::default(),
//!     named_queries: NamedQueries(&[]),
//!     pipeline: Pipeline::new(Arc::new(Library::new(None)), Settings::default()),
//!     encoding: None,
//!     image_client: None,
//!     tile_threads: 1,
//! };
//! let options = ServerOptions {
//!     public_url: None,
//!     cors: Cors::AnyOrigin,
//!     services: Vec::new(),
//!     timeout: Duration::from_secs(30),
//!     max_query_size: 64 << 10,
//!     max_query_nesting: 16,
//!     max_query_memory: 1 << 30,
//!     max_result_size: 1 << 20,
//!     max_queries: None,
//!     max_connections: 16,
//! };
//! let listener = TcpListener::bind("127.0.0.1:0")?;
//! let address = listener.local_addr()?;
//! std::thread::spawn(move || serve(listener, site, &options, &Notices::default()));
//!
//! let mut client = TcpStream::connect(address)?;
//! client.write_all(b"GET /sparql?query=ASK%7B%7D&format=csv HTTP/1.0\r\n\r\n")?;
//! let mut response = String::new();
//! client.read_to_string(&mut response)?;
//! assert!(response.starts_with("HTTP/1.0 200 OK"));
//! assert!(response.trim_end().ends_with("true"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Modules, in reading order
//!
//! | Modules | Job |
//! | --- | --- |
//! | `site`, `options` | What is served, and within which limits |
//! | `run`, `shutdown` | Starting and stopping |
//! | `connections`, `timeouts` | Accepting clients, and dropping those that are idle or slow |
//! | `routes`, `address`, `queue` | Which handler gets a request, and when |
//! | `protocol`, `graph_store`, `description`, `negotiation` | Reading requests for `/sparql` and `/store` |
//! | `endpoint`, `streaming`, `error` | Running a query, and sending its result or its failure |
//! | `features` | OGC API Features, `/find`, and the searches of the page |
//! | `page` | The page at `/`, whose source is in `web/` |
//! | `tile_routes`, `tiles` | Georeferenced maps, warped into XYZ tiles or into a file |
//! | `static_site` | The page's Explore tab and its data, as files for any web server |
//! | `log`, `metrics` | A line for each request, and `/metrics` |
//! | `locking` | How every mutex is locked |

mod address;
mod connections;
mod description;
mod endpoint;
mod error;
mod features;
mod graph_store;
mod locking;
mod log;
mod metrics;
mod negotiation;
mod options;
mod page;
mod protocol;
mod queue;
mod routes;
mod run;
mod shutdown;
mod site;
mod static_site;
mod streaming;
mod tile_routes;
mod tiles;
mod timeouts;

pub use options::{Cors, PublicUrl, ServerOptionError, ServerOptions, ServiceHost, WebOrigin};
pub use page::{Language, PageOptionError, PageOptions, TileTemplate, Viewer};
pub use run::serve;
pub use site::ServedSite;
pub use static_site::{SiteError, SiteFolder, SiteSummary, StaticSite};
pub use tiles::{LayerChoice, LayerError, MissingMaps, Resolution, WarpError, WarpFormat, WarpPlan};
