//! The two passes over the Manifests, and the account of what came of them.

use std::io;
use std::path::{Path, PathBuf};

use bumpalo::Bump;
use placegraph_iiif::pipeline::Pipeline;
use placegraph_iiif::received::{Part, Received};
use placegraph_jsonld::json::{self, Cursor};
use placegraph_text::count::Count;

use super::assign::{self, NewFeature, NewFeatures};
use super::catalogue::{Catalogue, Origin};
use super::file::File;
use super::log::Log;
use super::manifest::{self, KnownName, Manifest};
use super::review::Review;
use super::{footprints, navplace, proposals};
use crate::terminal;

pub(crate) struct Options<'o> {
    pub replace: bool,
    /// The files are written over, so none may be changed on a guess at its encoding.
    pub in_place: bool,
    pub base: Option<&'o str>,
    /// For finding georeferenced maps or reading `metadata`, if the places come from there.
    pub pipeline: Option<Pipeline>,
    /// What `metadata` proposes is written to this file, and no Manifest is changed.
    pub review: Option<&'o Path>,
}

pub(crate) struct Locator<'o> {
    catalogue: Catalogue,
    options: Options<'o>,
    review: Review,
    manifests: usize,
    changed: usize,
    features: usize,
    unmatched: usize,
}

fn known_names<'a>(manifest: &Manifest<'_, 'a>, received: &Received, path: Option<&Path>) -> Vec<KnownName<'a>> {
    manifest.known_names(path.filter(|_| received.part == Part::Whole))
}

fn line_at(received: &Received, text: &str, offset: usize) -> String {
    let (line, column) = Cursor::new(text, received.start.0, received.start.1).advance_to(offset);
    format!("{}:{line}:{column}", received.source.name)
}

impl<'o> Locator<'o> {
    pub(crate) fn new(catalogue: Catalogue, options: Options<'o>) -> Self {
        Self { catalogue, options, review: Review::default(), manifests: 0, changed: 0, features: 0, unmatched: 0 }
    }

    /// The first pass. Says whether the file has a Manifest.
    pub(crate) fn survey(&mut self, file: &mut File, log: &mut Log) -> io::Result<bool> {
        let (before, path) = (self.manifests, file.path().map(PathBuf::from));
        file.rewrite(log, |received, log| {
            self.survey_document(received, path.as_deref(), log);
            None
        })?;
        Ok(self.manifests > before)
    }

    fn survey_document(&mut self, received: &Received, path: Option<&Path>, log: &mut Log) {
        let (text, bump, name) = (String::from_utf8_lossy(&received.bytes), Bump::new(), received.describe());
        let root = match json::parse(&text, &bump) {
            Ok(parsed) => parsed.root,
            Err(_) if received.rdf_syntax.is_some() => {
                return log.note(&name, "it is not a Manifest, and stays as it is");
            }
            Err(error) => {
                return log.error(&line_at(received, &text, error.offset), format_args!("it is not JSON: {error}"));
            }
        };
        let pipeline = self.options.pipeline.as_ref().filter(|_| self.catalogue.origin == Origin::Georeference);
        let has_map =
            pipeline.is_some_and(|pipeline| footprints::add_maps(pipeline, received, &mut self.catalogue, log));
        match Manifest::of(&root) {
            Some(manifest) => {
                self.manifests += 1;
                if let Some(pipeline) = self.options.review.and(self.options.pipeline.as_ref()) {
                    let (proposals, doubts) = proposals::read(pipeline, received, &manifest, log);
                    self.review.add(&manifest, &received.source.name, &proposals, &doubts);
                }
                self.catalogue.claim(&known_names(&manifest, received, path), manifest::id(&root).unwrap_or(&name));
            }
            None if has_map => {}
            None => log.note(&name, "it is not a Manifest, and stays as it is"),
        }
    }

    /// The second pass. Says whether the file has changed.
    pub(crate) fn locate(&mut self, file: &mut File, log: &mut Log) -> io::Result<bool> {
        let path = file.path().map(PathBuf::from);
        let guess = if self.options.in_place { file.guessed_encoding()? } else { None };
        let counts = (self.changed, self.features);
        let has_changed = file.rewrite(log, |received, log| self.locate_document(received, path.as_deref(), log));
        let has_changed = has_changed.and_then(|has_changed| match guess.filter(|_| has_changed) {
            Some(guess) => Err(io::Error::other(format!(
                "it stays as it is: it is not UTF-8, and {guess} is only a guess; name its encoding with --encoding"
            ))),
            None => Ok(has_changed),
        });
        has_changed.inspect_err(|_| (self.changed, self.features) = counts)
    }

    /// What a Manifest's own `metadata` gives it, if anything.
    fn proposed(&self, manifest: &Manifest<'_, '_>, received: &Received, log: &mut Log) -> Option<NewFeatures> {
        let (proposals, doubts) = proposals::read(self.options.pipeline.as_ref()?, received, manifest, log);
        for doubt in doubts {
            log.note(&received.describe(), format_args!("{}: {}", doubt.evidence, doubt.why));
        }
        let mut additions = NewFeatures::new();
        for proposal in proposals {
            additions.entry(proposal.host).or_default().push(NewFeature::named(&proposal.location()));
        }
        Some(additions).filter(|additions| !additions.is_empty())
    }

    /// What the catalogue gives a Manifest, if anything.
    fn catalogued(
        &mut self,
        manifest: &Manifest<'_, '_>,
        received: &Received,
        path: Option<&Path>,
        log: &mut Log,
    ) -> Option<NewFeatures> {
        let name = received.describe();
        let named = match self.catalogue.origin {
            Origin::Georeference => Ok(Vec::new()),
            _ => self.catalogue.entries_for(&known_names(manifest, received, path)),
        };
        let is_unclear = named.is_err();
        let mut named =
            named.inspect_err(|why| log.error(&name, format_args!("it is not matched: {why}"))).unwrap_or_default();
        // To give one Manifest and one record is to pair them, unless each names another.
        let links_to_record = || self.catalogue.origin.record_format().is_some_and(|format| manifest.links_to(format));
        let is_pair = |has_identifier: bool| self.manifests == 1 && !(has_identifier && links_to_record());
        if named.is_empty() && self.catalogue.lone_record.is_some_and(is_pair) {
            log.note(
                &name,
                format_args!("it shares no name with {}, but they are the only two", self.catalogue.entries[0].at),
            );
            named.push(0);
        }
        let (additions, used) = assign::additions(&self.catalogue, manifest, named, log);
        used.iter().for_each(|&entry| self.catalogue.entries[entry].is_used = true);
        if additions.is_empty() {
            let noun = self.catalogue.origin.noun();
            self.unmatched += usize::from(used.is_empty());
            match used.first() {
                None if is_unclear => {}
                None => log.warning(&name, format_args!("unmatched: there is no {noun} for this Manifest")),
                Some(&entry) => {
                    log.note(&name, format_args!("{} has no place for it", self.catalogue.entries[entry].at))
                }
            }
            return None;
        }
        Some(additions)
    }

    fn locate_document(&mut self, received: &Received, path: Option<&Path>, log: &mut Log) -> Option<String> {
        let (text, bump, name) = (String::from_utf8_lossy(&received.bytes), Bump::new(), received.describe());
        let root = json::parse(&text, &bump).ok()?.root;
        let manifest = Manifest::of(&root)?;
        let additions = match self.catalogue.origin {
            Origin::Metadata => self.proposed(&manifest, received, log),
            _ => self.catalogued(&manifest, received, path, log),
        }?;
        if manifest.is_version_2() {
            log.error(
                &name,
                "it is Presentation 2, which has no navPlace, and stays as it is; upgrade it to version 3",
            );
            return None;
        }
        let mut changes = navplace::changes(&text, &manifest, &additions, self.options.replace, self.options.base);
        changes.kept.sort_unstable();
        let mut cursor = Cursor::new(&text, received.start.0, received.start.1);
        for key in &changes.kept {
            let at = format!("{}:{}", received.source.name, cursor.advance_to(key.start as usize).0);
            log.warning(&at, "this navPlace is kept, though the new one differs; --replace would overwrite it");
        }
        if changes.edits.is_empty() {
            return None;
        }
        self.changed += 1;
        self.features += changes.features;
        Some(json::apply_edits(&text, changes.edits.iter().collect()))
    }

    /// In place of the second pass.
    pub(crate) fn write_review(self, path: &Path) -> io::Result<()> {
        self.review.write(path)?;
        let (proposals, doubts) = (Count(self.review.proposals, "proposal"), Count(self.review.doubts, "doubt"));
        let manifests = Count(self.manifests, "Manifest");
        terminal::tell(format_args!(
            "Wrote {proposals} and {doubts} for {manifests}. Correct the sheet, and then give it to `locate --csv`."
        ));
        Ok(())
    }

    /// Lists the entries that no Manifest took, and sums up.
    pub(crate) fn finish(self, log: &mut Log) {
        let sought = match self.catalogue.origin {
            Origin::Mods | Origin::Marc | Origin::Metadata => "Manifest",
            Origin::Sheet => "Manifest, Canvas or Range",
            Origin::Georeference => "Canvas",
        };
        let unused: Vec<_> = self.catalogue.entries.iter().filter(|entry| !entry.is_used).collect();
        for entry in &unused {
            log.warning(&entry.at, format_args!("unmatched: there is no {sought} for it"));
        }
        let noun = self.catalogue.origin.noun();
        let left = match (self.unmatched, unused.len()) {
            (0, 0) => String::new(),
            (manifests, entries) => {
                format!(" Unmatched: {} and {}.", Count(manifests, "Manifest"), Count(entries, noun))
            }
        };
        let errors = if log.errors > 0 { format!(" {}.", Count(log.errors, "error")) } else { String::new() };
        let (places, manifests) = (Count(self.features, "place"), Count(self.manifests, "Manifest"));
        terminal::tell(format_args!("Added {places} to {} of {manifests}.{left}{errors}", self.changed));
    }
}
