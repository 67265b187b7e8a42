//! Applying the fixes that findings carry to the text of one document.

use placegraph_jsonld::json;

use super::harm::{DocumentContent, Harm};
use super::{OtherDocuments, Pipeline};
use crate::finding::{Finding, Rule};
use crate::received::Received;

/// A fix inside another waits for the next pass. No document is known to need more than five passes.
const MAX_PASSES: usize = 16;

/// A document after some fixes.
struct Attempt {
    received: Received,
    /// How many findings have gone.
    findings_fixed: usize,
    /// The rules whose fixes were made.
    rules: Vec<&'static Rule>,
}

/// A rule whose fixes are left out, and why.
struct HarmfulRule {
    rule: &'static Rule,
    harm: Harm,
}

impl Pipeline {
    /// Makes the fixes that do no harm, except those of the `ignored` rules, and returns how many findings have gone.
    /// Returns none if the document is refused. For each rule whose fixes would do harm, a message is added to
    /// `left_out`.
    pub fn mend_document(
        &self,
        received: &mut Received,
        ignored: &[&Rule],
        left_out: &mut Vec<String>,
    ) -> Option<usize> {
        let mut best = self.attempt(received, &|rule| !ignored.contains(&rule))?;
        if best.rules.is_empty() {
            return Some(0);
        }
        let before = DocumentContent::of(received, self)?;
        if self.harm(&before, &best).is_some() {
            let suspects = best.rules;
            best = Attempt { received: received.clone(), findings_fixed: 0, rules: Vec::new() };
            for HarmfulRule { rule, harm } in self.add_harmless_rules(&mut best, suspects, received, &before)? {
                left_out.push(format!("{}: {} is not fixed, since that would {harm}", received.describe(), rule.name));
            }
        }
        *received = best.received;
        Some(best.findings_fixed)
    }

    /// Tries the fixes of the `suspects` a rule at a time, keeps the harmless ones in `best`, and returns the others.
    /// `before` is the content of the `original` document.
    fn add_harmless_rules(
        &self,
        best: &mut Attempt,
        mut suspects: Vec<&'static Rule>,
        original: &Received,
        before: &DocumentContent,
    ) -> Option<Vec<HarmfulRule>> {
        // One fix may be harmless only after another, so go round until no further rule is accepted.
        loop {
            let mut harmful = Vec::new();
            for &rule in &suspects {
                // Always start from the original: a fix may take two passes, of which only the second does harm.
                let attempt = self.attempt(original, &|other| other == rule || best.rules.contains(&other))?;
                match self.harm(before, &attempt) {
                    Some(harm) => harmful.push(HarmfulRule { rule, harm }),
                    None => *best = attempt,
                }
            }
            if harmful.len() == suspects.len() {
                return Some(harmful);
            }
            suspects = harmful.iter().map(|harmful| harmful.rule).collect();
        }
    }

    fn harm(&self, before: &DocumentContent, attempt: &Attempt) -> Option<Harm> {
        before.harm_in(DocumentContent::of(&attempt.received, self))
    }

    /// Makes the fixes of the wanted rules until nothing changes. None if the document is refused to begin with.
    fn attempt(&self, received: &Received, is_wanted: &dyn Fn(&'static Rule) -> bool) -> Option<Attempt> {
        let mut findings = self.findings_of(received)?;
        let fixable_before = count_fixable(&findings);
        let mut received = received.clone();
        let mut rules = Vec::new();
        for _ in 0..MAX_PASSES {
            let mut edits = Vec::new();
            for finding in findings.iter().filter(|finding| !finding.fix.is_empty() && is_wanted(finding.rule)) {
                edits.extend(&finding.fix);
                if !rules.contains(&finding.rule) {
                    rules.push(finding.rule);
                }
            }
            if edits.is_empty() {
                break;
            }
            received.bytes = json::apply_edits(&String::from_utf8_lossy(&received.bytes), edits).into_bytes();
            // Wrapping can take a document past the limit on nesting. It is then refused, which counts as harm later.
            findings = self.findings_of(&received).unwrap_or_default();
        }
        let mut findings_fixed = fixable_before.saturating_sub(count_fixable(&findings));
        if !rules.is_empty() {
            // The document has changed, even if as many findings have come to light as have gone.
            findings_fixed = findings_fixed.max(1);
        }
        Some(Attempt { received, findings_fixed, rules })
    }

    /// The findings of a document that is read alone, or none if it is refused.
    fn findings_of(&self, received: &Received) -> Option<Vec<Finding>> {
        let (report, product) = self.read(received, &OtherDocuments::default(), |_| ());
        product.map(|()| report.findings)
    }
}

/// A fix can bring findings of other rules to light, so progress is measured by the fixable findings alone.
fn count_fixable(findings: &[Finding]) -> usize {
    findings.iter().filter(|finding| finding.rule.fixable).count()
}
