//! Applying the fixes that findings carry to the text of one document.

use placegraph_jsonld::json;

use super::document::{OtherDocuments, Pipeline};
use super::harm::Content;
use crate::finding::{Finding, Rule};
use crate::received::Received;

/// A fix inside another waits for the next pass. None is known to need more than five.
const MAX_PASSES: usize = 16;

/// A document after some fixes.
struct Attempt {
    received: Received,
    /// How many findings went.
    findings: usize,
    /// Those whose fixes were made.
    rules: Vec<&'static Rule>,
}

impl Pipeline {
    /// Makes the fixes that do no harm, and says how many findings went. None if it is no document of ours.
    pub fn mend_document(
        &self,
        received: &mut Received,
        ignored: &[&Rule],
        left_out: &mut Vec<String>,
    ) -> Option<usize> {
        let mut best = self.attempt(received, |rule| !ignored.contains(&rule))?;
        if best.rules.is_empty() {
            return Some(0);
        }
        let content = Content::of(received, self)?;
        let harm = |attempt: &Attempt| content.harm_in(Content::of(&attempt.received, self));
        if harm(&best).is_some() {
            // A rule at a time, and always from the start: a fix may take two passes, of which only the second harms.
            let mut suspects = std::mem::take(&mut best.rules);
            (best.received, best.findings) = (received.clone(), 0);
            let harms = loop {
                let mut harms = Vec::new();
                for &rule in &suspects {
                    let attempt = self.attempt(received, |other| other == rule || best.rules.contains(&other))?;
                    match harm(&attempt) {
                        Some(harm) => harms.push((rule, harm)),
                        None => best = attempt,
                    }
                }
                // One fix may be harmless only after another.
                if harms.len() == suspects.len() {
                    break harms;
                }
                suspects = harms.iter().map(|&(rule, _)| rule).collect();
            };
            let name = received.describe();
            for (rule, harm) in harms {
                left_out.push(format!("{name}: {} is not fixed, since that would {harm}", rule.name));
            }
        }
        *received = best.received;
        Some(best.findings)
    }

    /// Makes the fixes of the wanted rules until nothing changes.
    fn attempt(&self, received: &Received, is_wanted: impl Fn(&'static Rule) -> bool) -> Option<Attempt> {
        let findings = |received: &Received| {
            let (report, product) = self.read(received, &OtherDocuments::default(), |_| ());
            product.map(|()| report.findings)
        };
        // A fix can bring other findings to light, so the totals of all findings would not do.
        let fixable = |findings: &[Finding]| findings.iter().filter(|finding| finding.rule.fixable).count();
        let mut current = findings(received)?;
        let (before, mut received, mut rules) = (fixable(&current), received.clone(), Vec::new());
        for _ in 0..MAX_PASSES {
            let wanted = || current.iter().filter(|finding| !finding.fix.is_empty() && is_wanted(finding.rule));
            let edits: Vec<_> = wanted().flat_map(|finding| &finding.fix).collect();
            if edits.is_empty() {
                break;
            }
            for finding in wanted() {
                if !rules.contains(&finding.rule) {
                    rules.push(finding.rule);
                }
            }
            received.bytes = json::apply_edits(&String::from_utf8_lossy(&received.bytes), edits).into_bytes();
            // Wrapping can take a document past the limit on nesting, which then counts as harm.
            current = findings(&received).unwrap_or_default();
        }
        let findings = before.saturating_sub(fixable(&current)).max(rules.len().min(1));
        Some(Attempt { received, findings, rules })
    }
}
