-- Store format 1, which format-2.sql changes. Neither may change once released: add a format instead.

-- What users gave us. Everything below these tables can be derived from them.

CREATE TABLE sources (
    id INTEGER PRIMARY KEY,
    -- An absolute path, a URL, or '-' for all that came through pipes.
    key TEXT NOT NULL UNIQUE,
    -- Where it was fetched from, after redirects.
    url TEXT,
    -- Whether it was last read to its end, so that what it no longer held is known.
    is_whole INTEGER NOT NULL DEFAULT 0,
    -- A file's size and times and the options of its load, if all of it could be read, and how many documents it then held.
    stamp TEXT,
    count INTEGER NOT NULL DEFAULT 0,
    etag TEXT,
    last_modified TEXT,
    -- Why it could not be read last time.
    failure TEXT
) STRICT;

CREATE TABLE documents (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    source INTEGER NOT NULL REFERENCES sources,
    digest BLOB NOT NULL,
    -- NULL if it is the whole of its source.
    line INTEGER,
    -- The media type of an RDF syntax, or NULL for JSON.
    syntax TEXT,
    -- The options that it was loaded with. With others, the same bytes are another version.
    base TEXT,
    is_strict INTEGER NOT NULL,
    -- The latest reading of its source has not come upon it.
    is_superseded INTEGER NOT NULL DEFAULT 0
) STRICT;
CREATE INDEX documents_by_source ON documents (source, digest);

CREATE TABLE bodies (
    document INTEGER PRIMARY KEY REFERENCES documents ON DELETE CASCADE,
    bytes BLOB NOT NULL
) STRICT;

-- The contexts that are not built in, so that the store opens whole on any machine.
CREATE TABLE contexts (
    -- The URL without its scheme.
    key TEXT PRIMARY KEY,
    url TEXT NOT NULL,
    json TEXT NOT NULL,
    -- The digest of what a user's cache last held for it.
    cached BLOB
) STRICT;

-- Where harvests and publications stand.

CREATE TABLE harvests (
    root TEXT PRIMARY KEY,
    run INTEGER NOT NULL,
    -- In Unix time; NULL once the run has finished.
    started INTEGER
) STRICT;

CREATE TABLE reached (
    root TEXT NOT NULL,
    source INTEGER NOT NULL REFERENCES sources ON DELETE CASCADE,
    run INTEGER NOT NULL,
    PRIMARY KEY (root, source)
) STRICT, WITHOUT ROWID;
CREATE INDEX reached_by_source ON reached (source);

CREATE TABLE streams (url TEXT PRIMARY KEY, position TEXT NOT NULL) STRICT;

CREATE TABLE publications (
    url TEXT PRIMARY KEY,
    -- The last change that it has, and the last that there was before it was sent any.
    change INTEGER NOT NULL,
    outset INTEGER NOT NULL
) STRICT;

-- The latest change to each graph that there has ever been. One that no reading has is removed.
CREATE TABLE changes (
    number INTEGER PRIMARY KEY AUTOINCREMENT,
    graph TEXT NOT NULL UNIQUE
) STRICT;

-- One row.
CREATE TABLE store (
    identity TEXT NOT NULL,
    -- Of the mapping and the contexts by which the tables below were derived.
    fingerprint TEXT NOT NULL
) STRICT;
INSERT INTO store VALUES (lower(hex(randomblob(16))), '');

-- Derived.

CREATE TABLE readings (
    document INTEGER PRIMARY KEY REFERENCES documents ON DELETE CASCADE,
    -- The graph name that it asks for, and the one that it has, or else that of the document it repeats.
    claim TEXT,
    graph TEXT UNIQUE,
    repeated TEXT,
    -- Digests of its text, and of its quads and places.
    content BLOB NOT NULL,
    product BLOB,
    -- Why it was refused. Lines here count from the document's first, which is 0.
    refusal TEXT,
    refusal_line INTEGER
) STRICT;
CREATE INDEX readings_without_their_claim ON readings (claim) WHERE graph IS NOT claim;
CREATE INDEX repeats ON readings (repeated) WHERE repeated IS NOT NULL;

CREATE TABLE findings (
    document INTEGER NOT NULL REFERENCES readings ON DELETE CASCADE,
    rule TEXT NOT NULL,
    severity TEXT NOT NULL,
    count INTEGER NOT NULL,
    line INTEGER NOT NULL,
    PRIMARY KEY (document, rule, severity)
) STRICT, WITHOUT ROWID;

CREATE TABLE places (
    document INTEGER NOT NULL REFERENCES readings ON DELETE CASCADE,
    name BLOB NOT NULL,
    is_second_hand INTEGER NOT NULL,
    west REAL NOT NULL,
    south REAL NOT NULL,
    east REAL NOT NULL,
    north REAL NOT NULL,
    feature BLOB NOT NULL
) STRICT;
CREATE INDEX places_by_document ON places (document, name, is_second_hand);
CREATE INDEX places_by_bounds ON places (west, east, south, north);

-- The GeoJSON documents that a document refers to, and the names by which it can itself be referred to.
CREATE TABLE links (
    document INTEGER NOT NULL REFERENCES readings ON DELETE CASCADE,
    is_offer INTEGER NOT NULL,
    key TEXT NOT NULL,
    PRIMARY KEY (document, is_offer, key)
) STRICT, WITHOUT ROWID;
CREATE INDEX links_by_key ON links (key, is_offer);

-- Digests of each Feature id and its geometry, to find an id that two documents give to different places.
CREATE TABLE feature_ids (
    document INTEGER NOT NULL REFERENCES readings ON DELETE CASCADE,
    feature BLOB NOT NULL,
    geometry BLOB NOT NULL,
    PRIMARY KEY (document, feature)
) STRICT, WITHOUT ROWID;
CREATE INDEX feature_ids_by_feature ON feature_ids (feature, document);
