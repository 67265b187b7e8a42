//! What Change Discovery streams list and what that leads to, so that what nothing leads to any longer can go.

use placegraph_io::source::harvest::{HarvestNote, identity};
use placegraph_jsonld::iri::key;
use placegraph_text::digest::Digest;
use rusqlite::Connection;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Result;
use crate::database::Sql;

pub(crate) fn record(db: &Connection, note: HarvestNote) -> Result<()> {
    match note {
        HarvestNote::Position { stream, position } => {
            db.run("INSERT OR REPLACE INTO streams VALUES (?, ?)", [stream, position])?;
        }
        HarvestNote::Activity { url, activity } => {
            let row = (key(&url), &*activity.stream, activity.time, activity.is_removal);
            db.run("INSERT OR REPLACE INTO activities VALUES (?, ?, ?, ?)", row)?;
        }
        HarvestNote::Links { url, targets, are_all } => {
            if are_all {
                db.run("DELETE FROM referrals WHERE source = (SELECT id FROM sources WHERE key = ?)", [&url])?;
            }
            for target in targets {
                db.run(
                    "INSERT OR IGNORE INTO referrals SELECT id, ? FROM sources WHERE key = ?",
                    [key(&target), &url],
                )?;
            }
        }
    }
    Ok(())
}

/// The sources that only streams brought, and that nothing leads to now. Streams that were removed are forgotten.
pub(crate) fn orphans(db: &Connection) -> Result<Vec<i64>> {
    let links = Links::read(db)?;
    let wanted = links.wanted(db)?;
    let removed = db.column("SELECT 'http://' || key FROM activities WHERE is_removal", [])?;
    let below_removed = links.below(&removed);
    for stream in streams(db, |stream| below_removed.contains(stream) && !wanted.contains(stream))? {
        forget_stream(db, &stream)?;
    }
    let sql = "SELECT id, key FROM sources
               WHERE id IN (SELECT source FROM reached) AND id IN (SELECT source FROM documents)";
    let sources: Vec<(i64, String)> = db.all(sql, [])?;
    Ok(sources.into_iter().filter(|(_, url)| !wanted.contains(&identity(url))).map(|(source, _)| source).collect())
}

/// Once `roots` are no longer harvested, the streams that they led to are to be read from their start.
pub(crate) fn forget_below(db: &Connection, roots: &[String]) -> Result<()> {
    if db.value("SELECT NOT EXISTS (SELECT 1 FROM streams)", [])? {
        return Ok(());
    }
    let links = Links::read(db)?;
    let (below, wanted) = (links.below(roots), links.wanted(db)?);
    for stream in streams(db, |stream| below.contains(stream))? {
        if wanted.contains(&identity(&stream)) {
            // Some of its documents may go with the roots.
            db.run("UPDATE streams SET position = '{}' WHERE url = ?", [stream])?;
        } else {
            forget_stream(db, &stream)?;
        }
    }
    Ok(())
}

fn streams(db: &Connection, is_chosen: impl Fn(&Digest) -> bool) -> Result<Vec<String>> {
    let all: Vec<String> = db.column("SELECT url FROM streams", [])?;
    Ok(all.into_iter().filter(|url| is_chosen(&identity(url))).collect())
}

fn forget_stream(db: &Connection, stream: &str) -> Result<()> {
    db.run("DELETE FROM streams WHERE url = ?", [stream])?;
    db.run("DELETE FROM activities WHERE stream = ?", [stream])?;
    Ok(())
}

/// From each URL to those that it leads to.
struct Links(FxHashMap<Digest, Vec<Digest>>);

impl Links {
    fn read(db: &Connection) -> Result<Self> {
        // The last are redirects: a link to where one ended is served by the source that took it.
        let sql = "SELECT stream, 'http://' || key FROM activities WHERE NOT is_removal
                   UNION ALL SELECT sources.key, 'http://' || referrals.key FROM referrals JOIN sources ON id = source
                   UNION ALL SELECT url, key FROM sources WHERE url != key";
        let mut links = FxHashMap::<_, Vec<_>>::default();
        for (from, to) in db.all::<(String, String)>(sql, [])? {
            links.entry(identity(&from)).or_default().push(identity(&to));
        }
        Ok(Self(links))
    }

    /// These URLs, and all that they lead to.
    fn below(&self, urls: &[String]) -> FxHashSet<Digest> {
        let (mut found, mut waiting) = (FxHashSet::default(), Vec::from_iter(urls.iter().map(|url| identity(url))));
        while let Some(url) = waiting.pop() {
            if found.insert(url) {
                waiting.extend(self.0.get(&url).into_iter().flatten());
            }
        }
        found
    }

    /// What the user's roots lead to. What a Collection or a file once led to stays until `--sync` or `remove`.
    fn wanted(&self, db: &Connection) -> Result<FxHashSet<Digest>> {
        let sql = "SELECT root FROM harvests
                   UNION ALL SELECT key FROM reached JOIN sources ON id = source WHERE root NOT IN (SELECT url FROM streams)";
        Ok(self.below(&db.column(sql, [])?))
    }
}
