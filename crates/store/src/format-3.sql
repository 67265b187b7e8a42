-- From store format 2 to format 3, in one transaction. Only derived tables change, and every document is read again.

DROP TABLE by_subject;
DROP TABLE by_object;
DROP TABLE term_uses;
DROP TABLE graphs;
DELETE FROM terms;
DELETE FROM geometry_bounds;
UPDATE store SET mapping = 0;

-- The next number to give to a literal that is no geometry. Those have a range of their own.
ALTER TABLE store ADD COLUMN next_literal INTEGER NOT NULL DEFAULT 549755813888;

CREATE TABLE graphs (
    name INTEGER PRIMARY KEY,
    -- Tells whether reading a document again has changed its triples.
    digest BLOB NOT NULL
) STRICT;

-- Sorted lists, in the blocks that graph/blocks.rs describes: the quads in four orders, and the terms by their hashes.
CREATE TABLE by_subject (id INTEGER PRIMARY KEY, last BLOB NOT NULL UNIQUE, rows BLOB NOT NULL) STRICT;
CREATE TABLE by_predicate (id INTEGER PRIMARY KEY, last BLOB NOT NULL UNIQUE, rows BLOB NOT NULL) STRICT;
CREATE TABLE by_object (id INTEGER PRIMARY KEY, last BLOB NOT NULL UNIQUE, rows BLOB NOT NULL) STRICT;
CREATE TABLE by_graph (id INTEGER PRIMARY KEY, last BLOB NOT NULL UNIQUE, rows BLOB NOT NULL) STRICT;
CREATE TABLE term_hashes (id INTEGER PRIMARY KEY, last BLOB NOT NULL UNIQUE, rows BLOB NOT NULL) STRICT;

-- The index of words: see words.rs. A row's id is the number of a literal, or the id of a row of `places`.
CREATE VIRTUAL TABLE words USING fts5(
    text, tokenize = 'trigram case_sensitive 1', detail = none, content = '', contentless_delete = 1
);
CREATE TRIGGER place_words_deleted AFTER DELETE ON places BEGIN DELETE FROM words WHERE rowid = old.id; END;
