-- Format 2. A point may be known in plan or in height alone, and what nothing measured is null.
-- The table is derived from the entries, so it is made afresh.
DROP TABLE points;
CREATE TABLE points (
    number INTEGER PRIMARY KEY,
    id TEXT NOT NULL, code TEXT NOT NULL, description TEXT NOT NULL,
    entry INTEGER NOT NULL,
    x REAL, y REAL, z REAL,
    cov_xx REAL, cov_xy REAL, cov_xz REAL, cov_yy REAL, cov_yz REAL, cov_zz REAL,
    n REAL, e REAL, elev REAL
);
