//! Applying contexts during expansion: those written in the document, and the scoped contexts of properties and types.

use super::{ActiveProperty, ContextRef, Expander};
use crate::context::{ContextScope, LocalContext};
use crate::error::JsonLdError;
use crate::json::{Kind, Span, Value};
use crate::limits::{Excess, MAX_COMPILED_BYTES};
use crate::observer::ExpansionEvent;
use crate::processor::{CacheKey, Compiled, Processor};

impl<'a> Expander<'a, '_> {
    /// The context that `key` identifies. `compile` is called only the first time that this document asks for it.
    fn compile_once(
        &mut self,
        key: CacheKey,
        compile: impl FnOnce(&Processor) -> Compiled,
    ) -> Result<ContextRef<'a>, JsonLdError> {
        if let Some(result) = self.applied.get(&key) {
            return result.clone();
        }
        let result = compile(self.processor).map(|active| self.arena.keep(active));
        self.compiled_bytes += match &result {
            Ok(active) => active.bytes,
            Err(error) => error.bytes as usize,
        };
        if self.compiled_bytes > MAX_COMPILED_BYTES {
            return Err(JsonLdError::beyond(Excess::Contexts));
        }
        self.applied.insert(key, result.clone());
        result
    }

    /// Applies the scoped context of a term to the value at `span`.
    pub(super) fn apply_scoped(
        &mut self,
        active: ContextRef<'a>,
        local: &LocalContext,
        scope: ContextScope,
        span: Span,
    ) -> Result<ContextRef<'a>, JsonLdError> {
        let key = CacheKey { active: active.digest, local: local.digest, scope };
        let base = self.options.base;
        match self.compile_once(key, |processor| processor.apply_scoped(active, local, scope, base)) {
            Err(error) if self.passes_over(&error) => {
                self.report(ExpansionEvent::SkippedContext { error: error.at(span), applies_to: span });
                // Later uses of the faulty context change nothing, and are not reported again.
                self.applied.insert(key, Ok(active));
                Ok(active)
            }
            result => result.map_err(|error| error.at(span)),
        }
    }

    /// Applies the scoped context of the active property, if it has one. That context may redefine the property, so
    /// the property is returned too.
    pub(super) fn enter_property(
        &mut self,
        active: ContextRef<'a>,
        parent: ActiveProperty<'a>,
        span: Span,
    ) -> Result<(ContextRef<'a>, ActiveProperty<'a>), JsonLdError> {
        let Some(local) = parent.term().and_then(|term| term.scoped_context()) else {
            return Ok((active, parent));
        };
        let active = self.apply_scoped(active, local, ContextScope::Property, span)?;
        Ok((active, parent.as_defined_in(active)))
    }

    /// Applies the value of an `@context` key. `applies_to` is the span of the object that has the key.
    pub(super) fn apply_embedded(
        &mut self,
        active: ContextRef<'a>,
        context: &'a Value<'a>,
        applies_to: Span,
    ) -> Result<ContextRef<'a>, JsonLdError> {
        let digest = Processor::digest(context).map_err(|error| error.at(context.span))?;
        let key = CacheKey { active: active.digest, local: digest, scope: ContextScope::Embedded };
        let base = self.options.base;
        let error = match self.compile_once(key, |processor| processor.apply_embedded(active, context, digest, base)) {
            Ok(applied) => return Ok(applied),
            Err(error) => error.at(context.span),
        };
        if error.excess.is_some() {
            return Err(error);
        }
        if let Kind::Array(entries) = &context.kind {
            // Apply the entries one by one. The standard reading then fails at the entry that is at fault, and the
            // lenient reading keeps all the other entries.
            let mut applied = active;
            for entry in entries {
                applied = self.apply_embedded(applied, entry, applies_to)?;
            }
            return if self.options.lenient { Ok(applied) } else { Err(error) };
        }
        if !self.options.lenient {
            return Err(error);
        }
        self.report(ExpansionEvent::SkippedContext { error, applies_to });
        Ok(active)
    }
}
