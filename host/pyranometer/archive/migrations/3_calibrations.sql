-- 3_calibrations.py fills the new tables from the old ones, and drops those.
ALTER TABLE calibrations RENAME TO old_calibrations;

-- The columns are the fields of the records in archive/calibrations.py.
CREATE TABLE calibrations (
    board TEXT NOT NULL REFERENCES boards,
    id TEXT NOT NULL,
    method TEXT NOT NULL,
    constant_w_m2_per_v REAL NOT NULL,
    dark_v REAL NOT NULL,
    rf_ohm INTEGER NOT NULL,
    vref_uv INTEGER NOT NULL,
    made_s INTEGER NOT NULL,
    uncertainty_pct REAL,
    periods TEXT NOT NULL,
    since_s INTEGER,
    sensor_s INTEGER NOT NULL,
    circuit_s INTEGER,
    sensor_type TEXT,
    document TEXT,
    marks_left_out TEXT NOT NULL,
    other_board TEXT,
    successor TEXT,
    source TEXT NOT NULL,
    withdrawn TEXT NOT NULL,
    applied_s INTEGER NOT NULL,
    edited_s INTEGER NOT NULL,
    PRIMARY KEY (board, id)
);

CREATE TABLE hardware_changes (
    board TEXT NOT NULL REFERENCES boards,
    id TEXT NOT NULL,
    kind TEXT NOT NULL,
    how TEXT NOT NULL,
    value INTEGER NOT NULL,
    since_s INTEGER NOT NULL,
    log_name TEXT,
    revision INTEGER NOT NULL,
    part TEXT NOT NULL,
    sensor_type TEXT,
    number INTEGER,
    seen_log_name TEXT,
    seen_revision INTEGER NOT NULL,
    source TEXT NOT NULL,
    withdrawn TEXT NOT NULL,
    applied_s INTEGER NOT NULL,
    edited_s INTEGER NOT NULL,
    PRIMARY KEY (board, id)
);
