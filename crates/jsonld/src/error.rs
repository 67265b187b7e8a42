//! The errors that the JSON-LD API defines, with the place and the particulars added.

pub use json_ld::syntax::ErrorCode;

use crate::json::Span;
use crate::limits::Excess;

#[derive(Clone, Debug, thiserror::Error)]
#[error("{detail} (JSON-LD error \"{code}\")")]
pub struct JsonLdError {
    pub code: ErrorCode,
    pub detail: Box<str>,
    pub span: Span,
    /// It is a context that is at fault, not the data.
    pub in_context: bool,
    /// The document is more than can be read, so not even the lenient reading goes on.
    pub excess: Option<Excess>,
    /// What processing took before it failed, as [`Active::bytes`](super::Active) counts.
    pub(crate) bytes: u32,
    /// For an invalid scoped context, the error within it.
    pub(crate) inner: Option<ErrorCode>,
}

impl JsonLdError {
    pub(crate) fn new(code: ErrorCode, detail: impl Into<Box<str>>) -> Self {
        let detail = detail.into();
        Self { code, detail, span: Span::default(), in_context: false, excess: None, bytes: 0, inner: None }
    }

    pub(crate) fn beyond(excess: Excess) -> Self {
        Self { excess: Some(excess), ..Self::new(ErrorCode::ContextOverflow, excess.to_string()) }
    }

    /// Whether all that is wrong is that some context could not be loaded.
    pub fn lacks_context(&self) -> bool {
        self.inner.unwrap_or(self.code) == ErrorCode::LoadingRemoteContextFailed
    }

    pub(crate) fn at(self, span: Span) -> Self {
        Self { span, ..self }
    }
}
