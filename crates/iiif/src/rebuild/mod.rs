//! From RDF back to IIIF's own JSON.
//!
//! General framing cannot do this. The published contexts leave many of IIIF's terms undefined where IIIF uses them, and
//! say nothing of which mention of a Canvas describes it. So each graph is taken through these steps:
//!
//! | Module | Step |
//! | --- | --- |
//! | `added` | Remove the statements that placegraph itself adds to a document |
//! | `repeats` | Remove the copies that come of a document's describing one resource several times |
//! | `documents` | Choose the nodes that are documents, and find by their `links` where each resource belongs |
//! | `writer` | Write each document, with the keys and words of `terms`, for the `part` that a node plays |
//! | `account` | Report the statements that were not written, and the choices that the RDF left open |

mod account;
mod added;
mod documents;
mod links;
mod mention;
mod object;
mod part;
mod repeats;
pub(crate) mod terms;
mod values;
mod writer;

use bumpalo::Bump;
use oxrdf::QuadRef;
use placegraph_jsonld::json::Value;
use placegraph_jsonld::{FromRdfOptions, from_rdf};

use self::account::Account;
pub use self::account::Remark;
use self::documents::Documents;
use self::terms::IiifTerms;
use self::writer::DocumentWriter;

/// The IIIF documents that some RDF describes.
#[derive(Default)]
pub struct Rebuilt<'a> {
    /// Each Manifest, Collection, Annotation or other document, as IIIF's own JSON.
    pub documents: Vec<Value<'a>>,
    /// What the documents leave out, and what had to be chosen for them.
    pub remarks: Vec<Remark>,
}

/// Whether a blank node's label is written as its id.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum BlankIds {
    /// No label is written, as IIIF wants.
    Omitted,
    /// The labels of resources are written, so that statements can be added about those very nodes.
    Written,
}

/// The documents in each graph of a dataset.
pub(crate) fn rebuild<'a>(
    quads: &[QuadRef<'a>],
    terms: &'a IiifTerms,
    blank_ids: BlankIds,
    bump: &'a Bump,
) -> Rebuilt<'a> {
    let mut rebuilt = Rebuilt::default();
    for (name, mut graph) in from_rdf(bump, quads, FromRdfOptions::default()).map.graphs {
        let marks = added::remove(&mut graph);
        let copies = repeats::remove(&mut graph);
        let documents = Documents::find(&graph, marks, name);
        let mut account = Account::new(&graph, &copies);
        for layout in &documents.layouts {
            let writer = DocumentWriter::new(&graph, &documents, layout, terms, blank_ids, &mut account, bump);
            rebuilt.documents.push(writer.document());
        }
        rebuilt.remarks.extend(account.into_remarks());
    }
    rebuilt
}
