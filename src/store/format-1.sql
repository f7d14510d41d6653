-- Format 1. Lengths are metres and covariances square metres, whatever units the notes are written in.
CREATE TABLE entries (
    number INTEGER PRIMARY KEY,
    stored TEXT NOT NULL,   -- when it was written to this file, RFC 3339
    verb   TEXT NOT NULL,
    text   TEXT NOT NULL,   -- the line of notes
    hash   BLOB NOT NULL    -- SHA-256 of the previous hash, then number, stored and text with a line feed after each
);
CREATE TRIGGER entries_are_never_changed BEFORE UPDATE ON entries
    BEGIN SELECT RAISE(ABORT, 'entries are ink: append a correction'); END;
CREATE TRIGGER entries_are_never_erased BEFORE DELETE ON entries
    BEGIN SELECT RAISE(ABORT, 'entries are ink: append a strike'); END;

-- Derived from the entries. A row that is present is current. X/Y/Z and its covariance are null in an unplaced book.
CREATE TABLE points (
    number INTEGER PRIMARY KEY,
    id TEXT NOT NULL, code TEXT NOT NULL, description TEXT NOT NULL,
    entry INTEGER NOT NULL,
    x REAL, y REAL, z REAL,
    cov_xx REAL, cov_xy REAL, cov_xz REAL, cov_yy REAL, cov_yz REAL, cov_zz REAL,
    n REAL NOT NULL, e REAL NOT NULL, elev REAL NOT NULL
);

CREATE TABLE meta (key TEXT PRIMARY KEY, value NOT NULL) WITHOUT ROWID;

CREATE TABLE imports (digest BLOB NOT NULL, name TEXT NOT NULL, first INTEGER NOT NULL, last INTEGER NOT NULL);

CREATE TABLE geoid_layers (
    model TEXT NOT NULL, layer INTEGER NOT NULL, datum TEXT, path TEXT NOT NULL,
    south REAL NOT NULL, west REAL NOT NULL, lat_step REAL NOT NULL, lon_step REAL NOT NULL,
    row_count INTEGER NOT NULL, column_count INTEGER NOT NULL,
    PRIMARY KEY (model, layer)
) WITHOUT ROWID;
CREATE TABLE geoid_nodes (
    model TEXT NOT NULL, layer INTEGER NOT NULL, row_index INTEGER NOT NULL, column_index INTEGER NOT NULL,
    height REAL NOT NULL,
    PRIMARY KEY (model, layer, row_index, column_index)
) WITHOUT ROWID;
