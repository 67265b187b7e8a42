//! What one name may mean, and the choice among its meanings when nothing else is known.

use super::candidates::{NameCandidate, dominant};
use super::entry::{GazetteerEntry, Level};

/// How many entries are offered to the user for a name that could be several.
const MAX_CHOICES: usize = 8;

/// The entries that a name may mean, and what was learnt while reading it.
#[derive(Default)]
pub(super) struct Meanings<'g> {
    /// The likeliest first.
    pub candidates: Vec<NameCandidate<'g>>,
    /// If the candidates were found inside a qualifier, as Athens is inside Georgia, the level of that qualifier.
    pub inside: Option<Level>,
    /// The name itself is unknown, and the candidates are only its qualifier: Georgia, for "Nowhere, Georgia".
    pub is_broader: bool,
    /// The name is not in Latin letters, so it can only be one of a place's other names.
    pub is_in_other_script: bool,
    /// Choosing would be a guess, even if there is only one candidate.
    pub is_doubtful: bool,
}

impl<'g> Meanings<'g> {
    /// Candidates that were found inside `parents`, or anywhere if there are no parents.
    pub(super) fn within(candidates: Vec<NameCandidate<'g>>, parents: &[NameCandidate<'g>]) -> Self {
        Self { candidates, inside: parents.iter().map(|parent| parent.entry.level).min(), ..Self::default() }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.candidates.is_empty()
    }

    /// Whether the name itself was found, and not just its qualifier.
    pub(super) fn is_exact(&self) -> bool {
        !self.is_empty() && !self.is_broader
    }

    /// Whether a qualifier confines the name to a state or to something smaller.
    pub(super) fn is_narrowly_qualified(&self) -> bool {
        self.inside >= Some(Level::Division)
    }

    /// The candidate that the name means, if the name alone leaves no real doubt.
    pub(super) fn choose(&self) -> Option<NameCandidate<'g>> {
        let chosen = dominant(&self.candidates)?;
        // The smallest places are not listed. So a village counts only if it is qualified, or no other has its name.
        let is_unique = self.candidates.len() == 1 && (chosen.is_main_name || self.is_in_other_script);
        let may_be_another = chosen.entry.level == Level::Village && self.inside.is_none() && !is_unique;
        (!self.is_doubtful && !may_be_another).then_some(chosen)
    }

    /// The entries among which the user could choose, the likeliest first.
    pub(super) fn choices(&self) -> Vec<GazetteerEntry<'g>> {
        let usable = self.candidates.iter().filter(|candidate| candidate.gives_place());
        usable.map(|candidate| candidate.entry).take(MAX_CHOICES).collect()
    }
}
