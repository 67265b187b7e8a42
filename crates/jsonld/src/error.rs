//! The errors that the JSON-LD API defines, with the place and the particulars added.

pub use json_ld::syntax::ErrorCode;

use crate::json::Span;
use crate::limits::Excess;

/// Why a document could not be expanded, compacted or flattened.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{detail} (JSON-LD error \"{code}\")")]
pub struct JsonLdError {
    /// The specification's name for the error.
    pub code: ErrorCode,
    /// What is wrong, in words.
    pub detail: Box<str>,
    /// Where in the document it is wrong. The span is empty if that is not known.
    pub span: Span,
    /// Whether a context is at fault, and not the data.
    pub in_context: bool,
    /// The limit that the document passes, if that is the trouble. Not even the lenient reading goes on then.
    pub excess: Option<Excess>,
    /// The memory that compiling a context took before it failed, counted as for `ActiveContext::bytes`.
    pub(crate) bytes: u32,
    /// For an invalid scoped context, the error within it.
    pub(crate) inner: Option<ErrorCode>,
}

impl JsonLdError {
    pub(crate) fn new(code: ErrorCode, detail: impl Into<Box<str>>) -> Self {
        let detail = detail.into();
        Self { code, detail, span: Span::default(), in_context: false, excess: None, bytes: 0, inner: None }
    }

    /// The error for a document that passes a limit.
    pub(crate) fn beyond(excess: Excess) -> Self {
        Self { excess: Some(excess), ..Self::new(ErrorCode::ContextOverflow, excess.to_string()) }
    }

    /// Whether all that is wrong is that some context could not be loaded.
    pub fn lacks_context(&self) -> bool {
        self.inner.unwrap_or(self.code) == ErrorCode::LoadingRemoteContextFailed
    }

    /// The same error, placed in the document.
    pub(crate) fn at(self, span: Span) -> Self {
        Self { span, ..self }
    }
}
