//! The two passes over the Manifests, and the account of what came of them.

use std::io;
use std::path::{Path, PathBuf};

use bumpalo::Bump;
use placegraph_iiif::pipeline::Pipeline;
use placegraph_iiif::received::{Part, Received};
use placegraph_iiif::upgrade;
use placegraph_jsonld::json::{self, Cursor};
use placegraph_sort::SharedSort;
use placegraph_text::count::Count;
use placegraph_text::encoding::CodePage;

use super::assign::{self, Assignment, NewFeature, NewFeatures};
use super::catalogue::{Catalogue, CatalogueKind};
use super::manifest::{self, KnownName, ManifestParts};
use super::navplace::{self, ExistingNavPlace};
use super::review::Review;
use super::{footprints, proposals};
use crate::rewriting::{DocumentFile, RewriteLog};
use crate::terminal;

const NOT_A_MANIFEST: &str = "it is not a Manifest, and stays as it is";

/// What the command line asks of a [`Locator`].
pub(crate) struct LocateOptions<'o> {
    /// Whether a navPlace that is there already is overwritten.
    pub replace: bool,
    /// The files are written over, so none may be changed on a guess at its encoding.
    pub in_place: bool,
    /// Whether documents of Presentation 2 are upgraded between the two passes.
    pub upgrades: bool,
    /// What a Manifest's relative id is resolved against.
    pub base: Option<&'o str>,
    /// For finding georeferenced maps or reading `metadata`, if the places come from there.
    pub pipeline: Option<Pipeline>,
    /// What `metadata` proposes is written to this file, and no Manifest is changed.
    pub review: Option<&'o Path>,
}

/// Matches Manifests with a catalogue, and gives them its places.
///
/// Every file goes through [`Self::survey`] before any goes through [`Self::locate`].
pub(crate) struct Locator<'o> {
    catalogue: Catalogue,
    options: LocateOptions<'o>,
    review: Review,
    /// How many Manifests the first pass has found.
    manifests: usize,
    /// How many Manifests the second pass has found no entry for.
    unmatched_manifests: usize,
    added: AddedPlaces,
}

/// What the second pass has changed.
#[derive(Clone, Copy, Default)]
struct AddedPlaces {
    manifests: usize,
    features: usize,
}

impl<'o> Locator<'o> {
    pub(crate) fn new(catalogue: Catalogue, options: LocateOptions<'o>) -> Self {
        let added = AddedPlaces::default();
        Self { catalogue, options, review: Review::default(), manifests: 0, unmatched_manifests: 0, added }
    }

    /// The first pass, in which Manifests claim entries, and maps become entries. Says whether the file has a Manifest.
    pub(crate) fn survey(&mut self, file: &mut DocumentFile, log: &mut RewriteLog) -> io::Result<bool> {
        let manifests_before = self.manifests;
        let path = file.path().map(PathBuf::from);
        file.rewrite(log, &mut |received, log| {
            self.survey_document(received, path.as_deref(), log);
            None
        })?;
        Ok(self.manifests > manifests_before)
    }

    fn survey_document(&mut self, received: &Received, path: Option<&Path>, log: &mut RewriteLog) {
        let name = received.describe();
        let text = String::from_utf8_lossy(&received.bytes);
        let bump = Bump::new();
        let root = match json::parse(&text, &bump) {
            Ok(parsed) => parsed.root,
            Err(_) if received.rdf_syntax.is_some() => return log.note(&name, NOT_A_MANIFEST),
            Err(error) => {
                let (line, column) = cursor(received, &text).advance_to(error.offset);
                let citation = format!("{}:{line}:{column}", received.source.name);
                return log.error(&citation, format_args!("it is not JSON: {error}"));
            }
        };
        let has_map = match &self.options.pipeline {
            Some(pipeline) if self.catalogue.kind == CatalogueKind::Georeference => {
                footprints::add_maps(pipeline, received, &mut self.catalogue, log)
            }
            _ => false,
        };
        let Some(manifest) = ManifestParts::of(&root) else {
            let will_be_upgraded = self.options.upgrades && upgrade::is_upgradable(&root);
            if !has_map && !will_be_upgraded {
                log.note(&name, NOT_A_MANIFEST);
            }
            return;
        };
        self.manifests += 1;
        if self.options.review.is_some()
            && let Some(pipeline) = &self.options.pipeline
        {
            self.review.add(&manifest, &received.source.name, &proposals::read(pipeline, received, &manifest, log));
        }
        self.catalogue.claim(&known_names(&manifest, received, path), manifest::id(&root).unwrap_or(&name));
    }

    /// The second pass, which edits the file in memory. Says whether the file has changed.
    ///
    /// After an error the file must not be written, and its changes are not counted.
    pub(crate) fn locate(&mut self, file: &mut DocumentFile, log: &mut RewriteLog) -> io::Result<bool> {
        let added_before = self.added;
        let outcome = self.edit_file(file, log);
        if outcome.is_err() {
            self.added = added_before;
        }
        outcome
    }

    fn edit_file(&mut self, file: &mut DocumentFile, log: &mut RewriteLog) -> io::Result<bool> {
        let path = file.path().map(PathBuf::from);
        let may_be_changed = if self.options.in_place { file.check_encoding_is_known() } else { Ok(()) };
        let has_changed = file.rewrite(log, &mut |received, log| self.edit_document(received, path.as_deref(), log))?;
        if has_changed {
            may_be_changed?;
        }
        Ok(has_changed)
    }

    /// The document's new text, or None if it stays as it is.
    fn edit_document(&mut self, received: &Received, path: Option<&Path>, log: &mut RewriteLog) -> Option<String> {
        let text = String::from_utf8_lossy(&received.bytes);
        let bump = Bump::new();
        let root = json::parse(&text, &bump).ok()?.root;
        let manifest = ManifestParts::of(&root)?;
        let features = match self.catalogue.kind {
            CatalogueKind::Metadata => self.features_from_metadata(&manifest, received, log),
            _ => self.features_from_catalogue(&manifest, received, path, log),
        };
        if features.is_empty() {
            return None;
        }
        if manifest.is_version_2() {
            let message = "it is Presentation 2, which has no navPlace, and stays as it is; add --upgrade";
            log.error(&received.describe(), message);
            return None;
        }
        let existing = if self.options.replace { ExistingNavPlace::Replace } else { ExistingNavPlace::Keep };
        let mut changes = navplace::edits(&text, &manifest, &features, existing, self.options.base);
        // A cursor only moves forward.
        changes.kept.shared_sort();
        let mut cursor = cursor(received, &text);
        for key in &changes.kept {
            let (line, _) = cursor.advance_to(key.start as usize);
            let message = "this navPlace is kept, though the new one differs; --replace would overwrite it";
            log.warning(&format!("{}:{line}", received.source.name), message);
        }
        if changes.edits.is_empty() {
            return None;
        }
        self.added.manifests += 1;
        self.added.features += changes.features;
        Some(json::apply_edits(&text, changes.edits.iter().collect()))
    }

    fn features_from_metadata(
        &self,
        manifest: &ManifestParts<'_, '_>,
        received: &Received,
        log: &mut RewriteLog,
    ) -> NewFeatures {
        let mut features = NewFeatures::new();
        let Some(pipeline) = &self.options.pipeline else { return features };
        let found = proposals::read(pipeline, received, manifest, log);
        for question in found.questions {
            log.note(&received.describe(), format_args!("{}: {}", question.evidence, question.why));
        }
        for proposal in found.proposals {
            features.entry(proposal.host).or_default().push(NewFeature::named(&proposal.to_catalogue_place()));
        }
        features
    }

    /// Marks the entries that apply as used. If there are no Features, the log says why.
    fn features_from_catalogue(
        &mut self,
        manifest: &ManifestParts<'_, '_>,
        received: &Received,
        path: Option<&Path>,
        log: &mut RewriteLog,
    ) -> NewFeatures {
        let name = received.describe();
        let matched = match self.catalogue.kind {
            // A map names a Canvas or an image, and never the Manifest.
            CatalogueKind::Georeference => Ok(Vec::new()),
            _ => self.catalogue.entries_for(&known_names(manifest, received, path)),
        };
        if let Err(why) = &matched {
            log.error(&name, format_args!("it is not matched: {why}"));
        }
        let is_unclear = matched.is_err();
        let mut matched = matched.unwrap_or_default();
        if matched.is_empty() && self.pairs_with_lone_record(manifest) {
            let record = &self.catalogue.entries[0].citation;
            log.note(&name, format_args!("it shares no name with {record}, but they are the only two"));
            matched.push(0);
        }
        let Assignment { features, entries } = assign::assign(&self.catalogue, manifest, matched, log);
        for &entry in &entries {
            self.catalogue.entries[entry].is_used = true;
        }
        if entries.is_empty() {
            self.unmatched_manifests += 1;
            // A spreadsheet is often about only a few of the Manifests, so the others are just counted.
            if !is_unclear && self.catalogue.kind != CatalogueKind::Spreadsheet {
                let noun = self.catalogue.kind.noun();
                log.warning(&name, format_args!("unmatched: there is no {noun} for this Manifest"));
            }
        } else if features.is_empty() {
            log.note(&name, format_args!("{} has no place for it", self.catalogue.entries[entries[0]].citation));
        }
        features
    }

    /// To give one Manifest and one record is to pair them, unless the Manifest links to some record and this record
    /// has an identifier: then they would share a name if they belonged together.
    fn pairs_with_lone_record(&self, manifest: &ManifestParts<'_, '_>) -> bool {
        let Some(record) = self.catalogue.lone_record else { return false };
        let links_to_record = self.catalogue.kind.record_format().is_some_and(|format| manifest.links_to(format));
        self.manifests == 1 && !(record.has_identifier && links_to_record)
    }

    /// Writes what the first pass found in `metadata`, in place of a second pass.
    pub(crate) fn write_review(self, path: &Path, encoding: Option<CodePage>, log: &mut RewriteLog) -> io::Result<()> {
        let summary = self.review.write(path, encoding, log)?;
        terminal::tell(format_args!("{summary} Correct the sheet, and then give it to `locate --csv`."));
        Ok(())
    }

    /// Lists the entries that no Manifest took, and sums up.
    pub(crate) fn finish(self, log: &mut RewriteLog) {
        let kind = self.catalogue.kind;
        let mut unused_entries = 0;
        for entry in self.catalogue.entries.iter().filter(|entry| !entry.is_used) {
            log.warning(&entry.citation, format_args!("unmatched: there is no {} for it", kind.sought_hosts()));
            unused_entries += 1;
        }
        let places = Count(self.added.features, "place");
        let mut summary =
            format!("Added {places} to {} of {}.", self.added.manifests, Count(self.manifests, "Manifest"));
        if self.unmatched_manifests > 0 || unused_entries > 0 {
            let manifests = Count(self.unmatched_manifests, "Manifest");
            summary += &format!(" Unmatched: {manifests} and {}.", Count(unused_entries, kind.noun()));
        }
        if log.errors > 0 {
            summary += &format!(" {}.", Count(log.errors, "error"));
        }
        terminal::tell(format_args!("{summary}"));
    }
}

/// The name of a file counts as a name of the Manifest only if the file holds nothing else.
fn known_names<'a>(manifest: &ManifestParts<'_, 'a>, received: &Received, path: Option<&Path>) -> Vec<KnownName<'a>> {
    manifest.known_names(path.filter(|_| received.part == Part::Whole))
}

/// Turns offsets in a document's text into lines and columns of the file that the document is in.
fn cursor<'t>(received: &Received, text: &'t str) -> Cursor<'t> {
    let (line, column) = received.start;
    Cursor::new(text, line, column)
}
