-- From store format 1 to format 2, in one transaction. A new store is made as format 1, and then comes through here.

-- The newest activity that each Change Discovery stream has for each document.
CREATE TABLE activities (
    -- The document's URL without its scheme.
    key TEXT NOT NULL,
    stream TEXT NOT NULL,
    -- In milliseconds since 1970, if the stream says.
    time INTEGER,
    is_removal INTEGER NOT NULL,
    PRIMARY KEY (key, stream)
) STRICT, WITHOUT ROWID;

-- The URLs, without their schemes, that each fetched source leads down to.
CREATE TABLE referrals (
    source INTEGER NOT NULL REFERENCES sources ON DELETE CASCADE,
    key TEXT NOT NULL,
    PRIMARY KEY (source, key)
) STRICT, WITHOUT ROWID;
CREATE INDEX referrals_by_key ON referrals (key);

-- Format 1 kept neither. So all that a stream led to or still owes counts as listed by it, before any other activity.
INSERT OR IGNORE INTO activities
SELECT substr(url, instr(url, '://') + 3), stream, -9223372036854775808, FALSE FROM (
    SELECT sources.key AS url, root AS stream
    FROM reached JOIN sources ON sources.id = source JOIN streams ON streams.url = root
    UNION ALL
    SELECT owed.value, streams.url FROM streams, json_each(position, '$.owed') AS owed
);

-- Format 1 did not ask for Presentation 3, and a server may give both versions the same validators.
UPDATE sources SET etag = NULL, last_modified = NULL
WHERE url IS NOT NULL AND EXISTS (
    SELECT 1 FROM documents JOIN bodies ON document = documents.id
    WHERE source = sources.id AND instr(bytes, CAST('sc:' AS BLOB))
);

-- A document's place within its source, counted from 0; 0 for all that came through pipes.
ALTER TABLE documents ADD COLUMN position INTEGER NOT NULL DEFAULT 0;
UPDATE documents SET position = line WHERE line IS NOT NULL AND source IN (SELECT id FROM sources WHERE key != '-');

-- Its options for `metadata` as JSON, or NULL for the defaults. As with `base`, others make it another version.
ALTER TABLE documents ADD COLUMN metadata TEXT;

-- The lines of each gazetteer that those options name by its digest, in parts, each a raw DEFLATE stream.
CREATE TABLE gazetteers (digest TEXT NOT NULL, part INTEGER NOT NULL, deflated BLOB NOT NULL, UNIQUE (digest, part)) STRICT;

-- How many bytes the document has, if `bytes` is their raw DEFLATE stream. Those from format 1 are left as they are.
ALTER TABLE bodies ADD COLUMN inflated INTEGER;

-- Derived, and filled within the transaction that migrates.

ALTER TABLE readings DROP COLUMN product;

-- The keys by which documents bear on one another: see crates/iiif/src/link.rs.
DROP TABLE links;
CREATE TABLE offers (
    document INTEGER NOT NULL REFERENCES documents ON DELETE CASCADE,
    hash INTEGER NOT NULL,
    PRIMARY KEY (document, hash)
) STRICT, WITHOUT ROWID;
CREATE INDEX offers_by_hash ON offers (hash);
CREATE TABLE wants (
    document INTEGER NOT NULL REFERENCES readings ON DELETE CASCADE,
    hash INTEGER NOT NULL,
    PRIMARY KEY (document, hash)
) STRICT, WITHOUT ROWID;
CREATE INDEX wants_by_hash ON wants (hash);

-- The digest of the answers that it was read with, if there were any.
ALTER TABLE readings ADD COLUMN answers BLOB;

-- The version of the mapping by which the data was derived. `fingerprint` is now of the contexts alone.
ALTER TABLE store ADD COLUMN mapping INTEGER NOT NULL DEFAULT 0;

-- The next numbers to give to terms. Geometry literals have a range of their own.
ALTER TABLE store ADD COLUMN next_term INTEGER NOT NULL DEFAULT 1;
ALTER TABLE store ADD COLUMN next_geometry INTEGER NOT NULL DEFAULT 1099511627776;

-- The dictionary, in blocks that graph/dictionary.rs describes.
CREATE TABLE terms (first INTEGER PRIMARY KEY, block BLOB NOT NULL) STRICT;

-- Finds a term by its text, and counts the graphs that use it.
CREATE TABLE term_uses (
    hash INTEGER NOT NULL,
    term INTEGER NOT NULL,
    graphs INTEGER NOT NULL,
    PRIMARY KEY (hash, term)
) STRICT, WITHOUT ROWID;

CREATE VIRTUAL TABLE geometry_bounds USING rtree(term, west, east, south, north);

CREATE TABLE graphs (
    name INTEGER PRIMARY KEY,
    -- Tells whether reading a document again has changed its triples.
    digest BLOB NOT NULL,
    -- In order, each as its distance from the one before, in LEB128.
    subjects BLOB NOT NULL
) STRICT;

CREATE TABLE by_subject (
    subject INTEGER NOT NULL,
    graph INTEGER NOT NULL,
    -- Predicates and objects in turn, in LEB128.
    pairs BLOB NOT NULL,
    PRIMARY KEY (subject, graph)
) STRICT, WITHOUT ROWID;

-- With the graph last, the copies of a triple are neighbours, so the default graph is a set at no cost in memory.
CREATE TABLE by_object (
    predicate INTEGER NOT NULL,
    object INTEGER NOT NULL,
    subject INTEGER NOT NULL,
    graph INTEGER NOT NULL,
    PRIMARY KEY (predicate, object, subject, graph)
) STRICT, WITHOUT ROWID;

-- Each document's statement of each of its places. Derived, as in format 1, where it was GeoJSON.
DROP TABLE places;
CREATE TABLE places (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    document INTEGER NOT NULL REFERENCES readings ON DELETE CASCADE,
    name BLOB NOT NULL,
    is_second_hand INTEGER NOT NULL,
    -- The fields of a `Place` in order, as MessagePack.
    place BLOB NOT NULL
) STRICT;
CREATE INDEX places_by_document ON places (document, is_second_hand);
CREATE INDEX places_by_name ON places (name, document);

CREATE VIRTUAL TABLE place_bounds USING rtree(id, west, east, south, north);
CREATE TRIGGER place_deleted AFTER DELETE ON places BEGIN DELETE FROM place_bounds WHERE id = old.id; END;

-- What each resource says in `metadata` and its summary, as searches compare it. Its places do not repeat this.
CREATE TABLE descriptions (
    document INTEGER NOT NULL REFERENCES readings ON DELETE CASCADE,
    resource TEXT NOT NULL,
    text TEXT NOT NULL
) STRICT;
CREATE INDEX descriptions_by_document ON descriptions (document);
CREATE INDEX descriptions_by_resource ON descriptions (resource);

-- What each document adds to the count of Manifests that are placed and dated: a `Contribution`, as MessagePack.
CREATE TABLE coverage (
    document INTEGER PRIMARY KEY REFERENCES readings ON DELETE CASCADE,
    contribution BLOB NOT NULL
) STRICT;
