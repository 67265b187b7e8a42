//! What IIIF Change Discovery streams list, and what the listed documents link to in turn. With this the store can
//! remove a source once nothing leads to it any longer.
//!
//! URLs are compared by their [`identity`], which ignores the scheme. The tables keep some URLs without a scheme, and
//! the statements here put `http://` before those to make URLs of them again.

use placegraph_io::source::harvest::{HarvestNote, identity};
use placegraph_jsonld::iri::key;
use placegraph_text::digest::Digest;
use rusqlite::Connection;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Result;
use crate::database::Sql;

/// Keeps a note for later harvests: how far a stream was read, an activity of a stream, or the links of a source.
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

/// Returns the sources that only streams brought, and that nothing leads to now. It also forgets each stream that lies
/// below a removed document, unless something else leads to that stream.
pub(crate) fn orphans(db: &Connection) -> Result<Vec<i64>> {
    let links = UrlLinks::read(db)?;
    let wanted = links.wanted(db)?;
    let removed = db.column("SELECT 'http://' || key FROM activities WHERE is_removal", [])?;
    let below_removed = links.below(&removed);
    for stream in stream_urls(db)? {
        let stream_identity = identity(&stream);
        if below_removed.contains(&stream_identity) && !wanted.contains(&stream_identity) {
            forget_stream(db, &stream)?;
        }
    }
    let sql = "SELECT id, key FROM sources
               WHERE id IN (SELECT source FROM reached) AND id IN (SELECT source FROM documents)";
    let mut orphans = Vec::new();
    for (source, url) in db.all::<(i64, String)>(sql, [])? {
        if !wanted.contains(&identity(&url)) {
            orphans.push(source);
        }
    }
    Ok(orphans)
}

/// Call this when `roots` are removed. Any later harvest then reads the streams that they led to from the start.
pub(crate) fn forget_below(db: &Connection, roots: &[String]) -> Result<()> {
    if db.value("SELECT NOT EXISTS (SELECT 1 FROM streams)", [])? {
        return Ok(());
    }
    let links = UrlLinks::read(db)?;
    let below_roots = links.below(roots);
    let wanted = links.wanted(db)?;
    for stream in stream_urls(db)? {
        let stream_identity = identity(&stream);
        if !below_roots.contains(&stream_identity) {
            continue;
        }
        if wanted.contains(&stream_identity) {
            // Another root leads to the stream, so it stays. But some of its documents may be removed with `roots`,
            // and only reading it from the start brings those back.
            db.run("UPDATE streams SET position = '{}' WHERE url = ?", [stream])?;
        } else {
            forget_stream(db, &stream)?;
        }
    }
    Ok(())
}

fn stream_urls(db: &Connection) -> Result<Vec<String>> {
    Ok(db.column("SELECT url FROM streams", [])?)
}

fn forget_stream(db: &Connection, stream: &str) -> Result<()> {
    db.run("DELETE FROM streams WHERE url = ?", [stream])?;
    db.run("DELETE FROM activities WHERE stream = ?", [stream])?;
    Ok(())
}

/// The links between all the URLs that harvests have met. Each URL is given by its identity.
struct UrlLinks {
    targets: FxHashMap<Digest, Vec<Digest>>,
}

impl UrlLinks {
    fn read(db: &Connection) -> Result<Self> {
        // A stream leads to what it lists, and a source to what it refers to. The URL at which a redirect ended leads
        // to the source that was redirected, because that source serves any link to either URL.
        let sql = "SELECT stream, 'http://' || key FROM activities WHERE NOT is_removal
                   UNION ALL SELECT sources.key, 'http://' || referrals.key FROM referrals JOIN sources ON id = source
                   UNION ALL SELECT url, key FROM sources WHERE url != key";
        let mut targets = FxHashMap::<_, Vec<_>>::default();
        for (from, to) in db.all::<(String, String)>(sql, [])? {
            targets.entry(identity(&from)).or_default().push(identity(&to));
        }
        Ok(Self { targets })
    }

    /// These URLs, and all that they lead to.
    fn below(&self, urls: &[String]) -> FxHashSet<Digest> {
        let mut found = FxHashSet::default();
        let mut waiting: Vec<Digest> = urls.iter().map(|url| identity(url)).collect();
        while let Some(url) = waiting.pop() {
            if found.insert(url)
                && let Some(targets) = self.targets.get(&url)
            {
                waiting.extend(targets);
            }
        }
        found
    }

    /// All that the user's roots lead to. That includes whatever a root that is not a stream, such as a Collection or a
    /// file, has ever led to, because such sources stay until `--sync` or `remove` takes them out.
    fn wanted(&self, db: &Connection) -> Result<FxHashSet<Digest>> {
        let sql = "SELECT root FROM harvests
                   UNION ALL SELECT key FROM reached JOIN sources ON id = source WHERE root NOT IN (SELECT url FROM streams)";
        Ok(self.below(&db.column(sql, [])?))
    }
}
