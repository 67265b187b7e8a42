//! Other Rust processors of JSON-LD, for `benches/real_documents.py`: `peers json-ld|oxjsonld DOCUMENTS.jsonl`.
//!
//! Prints a line for each document: the seconds that it took to make its quads, or `null` if that failed.

#![allow(clippy::print_stdout, reason = "this is a program")]

use std::collections::HashMap;
use std::error::Error;
use std::pin::pin;
use std::task::{Context, Poll, Waker};
use std::time::Instant;

use json_ld::syntax::{Parse, Value};
use json_ld::{IriBuf, JsonLdProcessor, RemoteDocument};
use oxrdfio::{JsonLdProfileSet, LoadedDocument, RdfFormat, RdfParser};
use placegraph_contexts::BUILT_IN;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// `json-ld` recurses deeply.
const STACK_BYTES: usize = 256 << 20;

/// Each built-in context under its `http` and its `https` URL.
fn contexts() -> impl Iterator<Item = (String, &'static str)> {
    let without_scheme = BUILT_IN.iter().filter_map(|(url, text)| Some((url.split_once("://")?.1, *text)));
    without_scheme.flat_map(|(rest, text)| ["http", "https"].map(|scheme| (format!("{scheme}://{rest}"), text)))
}

fn parsed(url: Option<IriBuf>, text: &str) -> Option<RemoteDocument> {
    Some(RemoteDocument::new(url, None, Value::parse_str(text).ok()?.0))
}

fn count_by_json_ld(text: &str, loader: &HashMap<IriBuf, RemoteDocument>) -> Option<usize> {
    let document = parsed(None, text)?;
    let conversion = document.to_rdf(json_ld::rdf_types::generator::Blank::new(), loader);
    // Every context is in memory, so the future never waits.
    let Poll::Ready(outcome) = pin!(conversion).poll(&mut Context::from_waker(Waker::noop())) else { return None };
    Some(outcome.ok()?.quads().count())
}

fn count_by_oxjsonld(text: &str) -> Option<usize> {
    let format = RdfFormat::JsonLd { profile: JsonLdProfileSet::empty() };
    let quads = RdfParser::from_format(format).for_slice(text).with_document_loader(move |wanted| {
        let (url, context) = contexts().find(|(url, _)| url == wanted).ok_or("the context is not built in")?;
        Ok(LoadedDocument { url, content: context.into(), format })
    });
    quads.map(|quad| quad.ok().map(|_| 1)).sum()
}

fn time_each(documents: &str, is_json_ld: bool) {
    let entry = |(url, text)| {
        let url = IriBuf::new(url).ok()?;
        Some((url.clone(), parsed(Some(url), text)?))
    };
    let loader = contexts().filter_map(entry).collect();
    for text in documents.lines() {
        let start = Instant::now();
        let convert = || if is_json_ld { count_by_json_ld(text, &loader) } else { count_by_oxjsonld(text) };
        match std::panic::catch_unwind(convert) {
            Ok(Some(_)) => println!("{}", start.elapsed().as_secs_f64()),
            _ => println!("null"),
        }
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let [_, peer, path] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: peers json-ld|oxjsonld DOCUMENTS.jsonl".into());
    };
    let (documents, is_json_ld) = (std::fs::read_to_string(path)?, peer == "json-ld");
    let thread =
        std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || time_each(&documents, is_json_ld))?;
    thread.join().map_err(|_| "the peer panicked".into())
}
