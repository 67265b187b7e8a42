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
