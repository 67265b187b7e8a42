//! Framing: choosing nodes of a graph, and nesting them as a *frame* shows. Sections and steps in this module are those
//! of <https://www.w3.org/TR/json-ld11-framing/>.
//!
//! `pattern` reads the frame, `matching` says which nodes fit it, and `embedding` nests them. This file runs those
//! steps, and compacts the result with the frame's context.

mod embedding;
mod matching;
mod pattern;
mod tidying;

use self::pattern::NodePattern;
use crate::compact::{CompactionOptions, compact};
use crate::error::JsonLdError;
use crate::expand::{ExpansionOptions, expand};
use crate::expanded::Item;
use crate::json::{Kind, Value};
use crate::node_map::NodeMap;
use crate::processor::{Arena, Processor};

/// Why a frame could not be read or applied.
#[derive(Debug, thiserror::Error)]
pub enum FrameError {
    /// The frame or the document breaks a rule of JSON-LD itself.
    #[error(transparent)]
    Processing(#[from] JsonLdError),
    /// The frame breaks a rule of framing.
    #[error("{0} (JSON-LD error \"invalid frame\")")]
    InvalidFrame(&'static str),
    /// `@embed` has a value that means nothing.
    #[error("`@embed` must be `@once`, `@always` or `@never` (JSON-LD error \"invalid @embed value\")")]
    InvalidEmbed,
    /// The result would be nested too deep.
    #[error(
        "the frame would nest nodes more than {} deep; give \"@embed\": \"@never\" to the property that links them",
        embedding::MAX_NESTING
    )]
    TooDeep,
    /// The result would be too large, or take too long.
    #[error(
        "the frame repeats nodes so often that the result would be vastly larger than the document; let it match \
         fewer nodes, or embed fewer"
    )]
    TooLarge,
}

impl FrameError {
    /// The specification's name for the error. An error that is only about our own limits has none.
    pub fn code(&self) -> Option<&str> {
        match self {
            Self::Processing(error) => Some(error.code.as_str()),
            Self::InvalidFrame(_) => Some("invalid frame"),
            Self::InvalidEmbed => Some("invalid @embed value"),
            Self::TooDeep | Self::TooLarge => None,
        }
    }
}

/// A frame that has been read.
pub struct Frame<'a> {
    processor: &'a Processor,
    arena: &'a Arena,
    pattern: NodePattern<'a>,
    /// The frame's `@context`, with which the result is compacted.
    context: Value<'a>,
    /// Whether the nodes come from the default graph alone, as a top-level `@graph` asks, and not from all graphs.
    is_for_default_graph: bool,
}

impl<'a> Frame<'a> {
    /// Reads a frame. Its relative ids are resolved against `base`.
    pub fn read(
        processor: &'a Processor,
        arena: &'a Arena,
        document: &'a Value<'a>,
        base: Option<&'a str>,
    ) -> Result<Self, FrameError> {
        let not_one_object = FrameError::InvalidFrame("a frame must be one JSON object");
        let [object @ Value { kind: Kind::Object(_), .. }] = document.items() else { return Err(not_one_object) };
        let options = ExpansionOptions { base, is_frame: true, ..ExpansionOptions::default() };
        let pattern = match expand(processor, arena, object, options, &mut ())? {
            [] => NodePattern::default(),
            [Item::Node(node)] => NodePattern::of(node)?,
            _ => return Err(not_one_object),
        };
        let context = object.get("@context").cloned().unwrap_or(Value::new(Kind::Null));
        let active = processor.compile_written(&context, base)?;
        let is_graph_key = |key: &str| active.keyword(key) == Some(json_ld::syntax::Keyword::Graph);
        let is_for_default_graph = object.members().iter().any(|member| is_graph_key(member.key));
        Ok(Self { processor, arena, pattern, context, is_for_default_graph })
    }

    /// Chooses and nests the nodes of an expanded document. The result is to be [compacted](Self::compact).
    pub fn nest(&self, nodes: &[Item<'a>]) -> Result<&'a [Item<'a>], FrameError> {
        let bump = &self.arena.bump;
        let map = NodeMap::of(bump, nodes)?;
        let nested = embedding::embed(&map, &self.pattern, self.is_for_default_graph, bump)?;
        Ok(if self.processor.legacy { nested } else { tidying::without_needless_labels(nested, bump) })
    }

    /// The framed document for nodes that have been [nested](Self::nest).
    pub fn compact(&self, nested: &[Item<'a>], options: CompactionOptions<'a>) -> Result<Value<'a>, JsonLdError> {
        let mut document = compact(self.processor, &self.arena.bump, nested, &self.context, options)?;
        tidying::put_in_nulls(&mut document);
        Ok(document)
    }
}
