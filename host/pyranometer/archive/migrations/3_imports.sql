-- Imports prevail in the order of their ids, unless a merge has put them in another.
ALTER TABLE imports ADD COLUMN position INTEGER;

-- What a file that `export` wrote says of each solar month, named as 2026-03.
CREATE TABLE import_grades (
    import INTEGER NOT NULL REFERENCES imports ON DELETE CASCADE,
    month TEXT NOT NULL,
    is_doubtful INTEGER NOT NULL,
    uncertainty_pct REAL,
    notes TEXT NOT NULL,
    PRIMARY KEY (import, month)
);
