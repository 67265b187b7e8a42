//! Gathering the findings that say the same thing, within a document and across documents.
//!
//! One mistake in a publisher's template gives the same finding in every Manifest, or on every Canvas. Such findings
//! form one [`RepeatedFinding`], which counts them all and keeps only a few. So memory does not grow with the input.

use std::cmp::Reverse;

use placegraph_iiif::finding::{Finding, Group, Rule, Severity};
use placegraph_iiif::pipeline::rules;
use placegraph_sort::SharedSort;
use placegraph_text::encoding;
use rustc_hash::FxHashMap;

use super::Checked;
use super::excerpt::Excerpt;

/// The first this many of the findings that are alike are always kept.
const KEPT_FIRST: usize = 9;
/// A later finding is kept if it has a new wording, until there are this many wordings.
const KEPT_WORDINGS: usize = 9;
/// A later finding is kept if it has a new source, until there are this many sources.
pub(super) const KEPT_SOURCES: usize = 21;
/// A rule has far fewer patterns than this, unless it puts a document's text in its messages without quoting it.
/// Findings with yet other patterns are then gathered together.
const MAX_PATTERNS_PER_RULE: usize = 50;

/// One finding, with all that is needed to show it after its document has gone.
pub(super) struct Occurrence {
    pub source: String,
    pub finding: Finding,
    pub excerpt: Excerpt,
    /// Whether `--fix` would mend it.
    pub is_mendable: bool,
    /// Whether no earlier finding among those that are alike has the same wording.
    pub has_new_wording: bool,
}

/// The findings of one rule and severity whose wordings differ at most in their values.
#[derive(Default)]
pub(super) struct RepeatedFinding {
    /// Some of the findings, in the order of the input. The first is always among them.
    pub kept: Vec<Occurrence>,
    /// How many findings there are, kept or not.
    pub count: usize,
    /// How many documents have one of the findings.
    pub documents: usize,
    /// The number of the last document that had one, counted from 1.
    last_document: usize,
    kept_wordings: usize,
    kept_sources: usize,
}

impl RepeatedFinding {
    pub(super) fn first(&self) -> &Occurrence {
        &self.kept[0]
    }

    fn add(&mut self, finding: &Finding, checked: &Checked<'_>, document: usize, text: &str) {
        self.count += 1;
        if self.last_document != document {
            self.last_document = document;
            self.documents += 1;
        }
        let has_new_wording = self.kept_wordings < KEPT_WORDINGS
            && self.kept.iter().all(|earlier| earlier.finding.problem != finding.problem);
        let has_new_source =
            self.kept_sources < KEPT_SOURCES && self.kept.iter().all(|earlier| earlier.source != checked.source);
        self.kept_wordings += usize::from(has_new_wording);
        self.kept_sources += usize::from(has_new_source);
        if has_new_wording || has_new_source || self.count <= KEPT_FIRST {
            self.kept.push(Occurrence {
                source: checked.source.to_owned(),
                finding: Finding { fix: Vec::new(), ..finding.clone() },
                excerpt: Excerpt::of(finding, text),
                is_mendable: checked.would_mend(finding),
                has_new_wording,
            });
        }
    }
}

/// The findings of one rule and severity.
pub(super) struct RuleFindings {
    pub rule: &'static Rule,
    pub severity: Severity,
    /// In the order in which each was first met.
    pub repeated: Vec<RepeatedFinding>,
    /// The position in `repeated` of the findings that have each pattern.
    positions: FxHashMap<String, usize>,
}

impl RuleFindings {
    /// The findings that are like this one.
    fn like(&mut self, finding: &Finding) -> &mut RepeatedFinding {
        let mut pattern = pattern_of(&finding.problem);
        if self.positions.len() >= MAX_PATTERNS_PER_RULE && !self.positions.contains_key(&pattern) {
            pattern.clear();
        }
        let position = *self.positions.entry(pattern).or_insert(self.repeated.len());
        if position == self.repeated.len() {
            self.repeated.push(RepeatedFinding::default());
        }
        &mut self.repeated[position]
    }
}

/// All the findings of a run so far.
#[derive(Default)]
pub(super) struct GatheredFindings {
    /// In the order in which each was first met.
    by_rule: Vec<RuleFindings>,
    documents: usize,
}

impl GatheredFindings {
    /// Adds the findings of a document, whose undecoded text is `bytes`.
    pub(super) fn add(&mut self, checked: &Checked<'_>, bytes: &[u8]) {
        self.documents += 1;
        let document = self.documents;
        let (text, _encoding) = encoding::decode(bytes);
        for finding in checked.findings {
            self.of_rule(finding.rule, finding.severity).like(finding).add(finding, checked, document, &text);
        }
    }

    fn of_rule(&mut self, rule: &'static Rule, severity: Severity) -> &mut RuleFindings {
        match self.by_rule.iter().position(|known| known.severity == severity && known.rule.name == rule.name) {
            Some(position) => &mut self.by_rule[position],
            None => {
                self.by_rule.push_mut(RuleFindings { rule, severity, repeated: Vec::new(), positions: <_>::default() })
            }
        }
    }

    /// The gravest findings first, and among those the ones about geography.
    pub(super) fn into_gravest_first(mut self) -> Vec<RuleFindings> {
        self.by_rule.shared_sort_by_key(|findings| {
            (Reverse(findings.severity), rules::group_of(findings.rule) != Group::Geography)
        });
        self.by_rule
    }
}

/// A wording without its values: numbers, and whatever stands in backquotes or angle brackets.
fn pattern_of(wording: &str) -> String {
    let mut pattern = String::with_capacity(wording.len());
    let mut characters = wording.chars();
    while let Some(character) = characters.next() {
        match character {
            '`' | '<' => {
                let closing = if character == '<' { '>' } else { '`' };
                characters.find(|&later| later == closing);
                pattern.push(character);
            }
            '0'..='9' | '-' | '.' | ',' => {}
            _ => pattern.push(character),
        }
    }
    pattern
}

/// The first value in backquotes that `wording` has in place of another in `model`.
pub(super) fn differing_value<'w>(wording: &'w str, model: &str) -> Option<&'w str> {
    // Every second part of a text that is split at backquotes was inside them.
    let mut quoted_pairs = wording.split('`').zip(model.split('`')).skip(1).step_by(2);
    quoted_pairs.find(|(value, in_model)| value != in_model).map(|(value, _)| value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wordings_that_differ_only_in_values_have_one_pattern() {
        let first = pattern_of("`a b` lies 3 km from <urn:x:1>.");
        assert_eq!(pattern_of("`c > d` lies -1,200.5 km from <urn:y>."), first);
        assert_ne!(pattern_of("`a b` lies 3 km inside <urn:x:1>."), first);
    }

    #[test]
    fn the_differing_value_is_the_first_quoted_one_that_changes() {
        assert_eq!(differing_value("`label` has `fr_CA` 2 times", "`label` has `en_GB` 3 times"), Some("fr_CA"));
        assert_eq!(differing_value("`label` has 2 values", "`label` has 3 values"), None);
    }
}
