-- From store format 3 to format 4, which only adds a table.

-- Each sheet of corrections that the options of a document name by its id, as JSON, with the file that it was read from.
CREATE TABLE corrections (id TEXT PRIMARY KEY, path TEXT NOT NULL, file_digest TEXT NOT NULL, sheet TEXT NOT NULL) STRICT;
