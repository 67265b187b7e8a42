//! The pictures of a site's georeferenced maps: which can be reused, and warping the others.

use std::sync::Arc;

use placegraph_iiif::place::PlaceId;
use placegraph_io::notices::{Notices, Progress, Task};
use placegraph_query::search::Candidate;
use placegraph_text::quoting::Printable;
use rustc_hash::FxHashMap;
use serde_json::{Value, json};
use tokio::task::JoinSet;

use super::{SiteError, SiteFolder, SiteSummary, StaticSite};
use crate::tiles::{MapPainter, PICTURE_FILES, PlannedPicture, Undrawable};

/// How many maps are under way at once, so that one slow image server does not hold up all the others.
const MAPS_AT_ONCE: usize = 4;

/// For each map, either the `path` and `bounds` of its picture, or the `problem`. A map that was not fetched has neither.
pub(super) type Pictures = FxHashMap<PlaceId, Value>;

fn path_of(plan: &PlannedPicture) -> String {
    format!("maps/{}", plan.name())
}

fn files_of(plan: &PlannedPicture) -> [String; 4] {
    let path = path_of(plan);
    PICTURE_FILES.map(|ending| format!("{path}{ending}"))
}

/// Keeps account of how each map has fared.
struct Tally<'a> {
    pictures: Pictures,
    summary: &'a mut SiteSummary,
    notices: &'a Notices,
    progress: Box<dyn Progress>,
}

impl Tally<'_> {
    fn drawn(&mut self, map: &Candidate, plan: &PlannedPicture) {
        self.pictures.insert(map.place.id, json!({"path": path_of(plan), "bounds": plan.bounds()}));
        self.progress.advance(1);
    }

    fn undrawn(&mut self, map: &Candidate, why: Undrawable) {
        self.progress.advance(1);
        let Undrawable::Failed(problem) = why else {
            self.summary.unfetched_maps += 1;
            return;
        };
        self.summary.failed_maps += 1;
        let place = &map.place;
        let name = place.annotation.as_deref().or(map.owner()).map_or_else(|| place.id.to_string(), str::to_owned);
        let warning = format!("warning: the map {name} is not drawn: {problem}");
        self.progress.pause(&|| self.notices.tell(format_args!("{}", Printable(&warning))));
        self.pictures.insert(place.id, json!({"problem": problem}));
    }
}

/// Gives every map a picture if it can. A map whose image fails is told of, and the others go on.
pub(super) fn write(
    site: &StaticSite,
    places: &[Arc<Candidate>],
    folder: &mut SiteFolder,
    summary: &mut SiteSummary,
    notices: &Notices,
) -> Result<Pictures, SiteError> {
    let maps: Vec<_> = places.iter().filter(|place| place.is_map()).collect();
    let progress = notices.start(Task::Counted { doing: "Warping maps", total: Some(maps.len()) });
    let mut tally = Tally { pictures: Pictures::default(), summary, notices, progress };
    let painter = MapPainter::new(site.image_client.clone(), site.threads, notices)?;
    let runtime = tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build()?;

    let mut waiting = maps.into_iter();
    let mut under_way = JoinSet::new();
    loop {
        while under_way.len() < MAPS_AT_ONCE
            && let Some(map) = waiting.next()
        {
            match PlannedPicture::of(map.clone(), site.image_size) {
                // The fault is the document's, and of no concern to a user who has not asked for pictures.
                Err(Undrawable::Failed(problem)) if site.image_client.is_none() => {
                    tally.pictures.insert(map.place.id, json!({"problem": problem}));
                    tally.progress.advance(1);
                }
                Err(why) => tally.undrawn(map, why),
                Ok(plan) if files_of(&plan).iter().all(|name| folder.has(name)) => {
                    files_of(&plan).iter().for_each(|name| folder.keep(name));
                    tally.summary.reused_maps += 1;
                    tally.drawn(map, &plan);
                }
                Ok(plan) => {
                    let (map, painter) = (map.clone(), painter.clone());
                    under_way.spawn_on(async move { (painter.paint(&plan).await, map, plan) }, runtime.handle());
                }
            }
        }
        let Some(finished) = runtime.block_on(under_way.join_next()) else { break };
        match finished.map_err(std::io::Error::from)? {
            (Err(why), map, _) => tally.undrawn(&map, why),
            (Ok(contents), map, plan) => {
                for (name, content) in files_of(&plan).iter().zip(&contents) {
                    folder.write(name, content)?;
                }
                tally.summary.warped_maps += 1;
                tally.drawn(&map, &plan);
            }
        }
    }
    // A download that hangs must not keep the command from ending.
    runtime.shutdown_background();
    Ok(tally.pictures)
}
