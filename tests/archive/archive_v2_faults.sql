BEGIN TRANSACTION;
CREATE TABLE anchors (
    log INTEGER NOT NULL REFERENCES logs,
    boot INTEGER NOT NULL,
    uptime_s INTEGER NOT NULL,
    unix_s INTEGER NOT NULL,
    clock INTEGER NOT NULL,
    PRIMARY KEY (log, boot, uptime_s, unix_s, clock)
) WITHOUT ROWID;
INSERT INTO "anchors" VALUES(1,1,0,1709251200,0);
INSERT INTO "anchors" VALUES(1,2,0,1709294400,0);
INSERT INTO "anchors" VALUES(1,2,300,1709294700,0);
INSERT INTO "anchors" VALUES(1,3,0,1710158400,0);
INSERT INTO "anchors" VALUES(1,3,300,1710158700,0);
CREATE TABLE boards (
    id TEXT PRIMARY KEY,
    contact_s INTEGER,
    port TEXT,
    hello TEXT NOT NULL DEFAULT '{}',
    requested_settings TEXT NOT NULL DEFAULT '{}'
);
INSERT INTO "boards" VALUES('e66000000000abcd',1710158700,'simulated cable','{"board": "e66000000000abcd", "model": "Simulated Pico", "firmware": "1.1.0", "format": 1, "log": "e66000000000", "first_seq": 0, "next_seq": 12, "used_bytes": 89, "capacity_bytes": 1179648, "boot": 3, "uptime_s": 300, "rtc": "absent", "rtc_needs_setting": false, "reference": "absent", "open_minutes": 0, "bus_stuck": false, "bus_freed": 0, "revision": 0, "faults": {"count": 0, "last": ""}, "settings_lost": false, "strays": [], "failure": "", "id": 9452946}','{}');
CREATE TABLE calibrations (
    entry INTEGER PRIMARY KEY,
    board TEXT NOT NULL REFERENCES boards,
    id TEXT NOT NULL,
    since_s INTEGER NOT NULL,
    made_s INTEGER NOT NULL,
    constant_w_m2_per_v REAL NOT NULL,
    dark_v REAL NOT NULL,
    uncertainty_pct REAL,
    document TEXT,
    withdrawn INTEGER NOT NULL DEFAULT 0, origin TEXT, since_given INTEGER, rf_ohm INTEGER, vref_uv INTEGER, last_mark INTEGER, revisions_seen INTEGER NOT NULL DEFAULT 0,
    UNIQUE (board, id)
);
INSERT INTO "calibrations" VALUES(1,'e66000000000abcd','8373a611',1709892000,1709892000,600.0,0.012,NULL,NULL,0,'typed',0,4700,3270000,NULL,1);
CREATE TABLE chunks (
    log INTEGER NOT NULL REFERENCES logs,
    first_seq INTEGER NOT NULL,
    from_seq INTEGER NOT NULL,
    next_seq INTEGER NOT NULL,
    last_boot INTEGER NOT NULL,
    last_end_s INTEGER NOT NULL,
    data BLOB NOT NULL,
    PRIMARY KEY (log, first_seq)
);
INSERT INTO "chunks" VALUES(1,0,0,12,3,300,X'B7014D000000000089184C0000397846A0244942600001CBC38681210830028B588A98495169324BAF22A002600259CBC388D9372785160093801300000E5EEF24082540B005B005C012C0DE002600259CBDDE6D90FE880ADF');
CREATE TABLE deployments (
    board TEXT NOT NULL REFERENCES boards,
    since_s INTEGER NOT NULL,
    station INTEGER REFERENCES stations,
    PRIMARY KEY (board, since_s)
);
INSERT INTO "deployments" VALUES('e66000000000abcd',0,1);
CREATE TABLE fittings (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    board TEXT NOT NULL REFERENCES boards,
    kind TEXT NOT NULL,
    value TEXT NOT NULL,
    since_s INTEGER NOT NULL,
    revisions_seen INTEGER NOT NULL
);
INSERT INTO "fittings" VALUES(2,'e66000000000abcd','sensor_type','silicon',1709424000,1);
INSERT INTO "fittings" VALUES(3,'e66000000000abcd','replaced','diffuser',1709906400,1);
CREATE TABLE import_blocks (
    import INTEGER NOT NULL REFERENCES imports ON DELETE CASCADE,
    first_s INTEGER NOT NULL,
    last_s INTEGER NOT NULL,
    data BLOB NOT NULL,
    PRIMARY KEY (import, first_s)
);
CREATE TABLE imports (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    station INTEGER NOT NULL REFERENCES stations,
    kind TEXT NOT NULL,
    file_name TEXT NOT NULL,
    digest TEXT NOT NULL,
    step_s INTEGER,
    first_s INTEGER NOT NULL,
    last_s INTEGER NOT NULL,
    rows INTEGER NOT NULL, modelled_by TEXT, latitude_deg REAL, longitude_deg REAL, elevation_m REAL, part_of INTEGER REFERENCES imports ON DELETE CASCADE,
    UNIQUE (station, digest)
);
CREATE TABLE logs (
    id INTEGER PRIMARY KEY,
    board TEXT NOT NULL REFERENCES boards,
    name TEXT NOT NULL,
    first_boot INTEGER NOT NULL DEFAULT 0,
    next_seq INTEGER NOT NULL DEFAULT 0,
    segment INTEGER NOT NULL DEFAULT 0,
    segment_offset INTEGER NOT NULL DEFAULT 0
, position REAL, was_searched INTEGER NOT NULL DEFAULT 0);
INSERT INTO "logs" VALUES(1,'e66000000000abcd','e66000000000',0,12,0,0,NULL,0);
CREATE TABLE losses (
    log INTEGER NOT NULL REFERENCES logs,
    first_seq INTEGER NOT NULL,
    next_seq INTEGER NOT NULL,
    cause TEXT NOT NULL,
    PRIMARY KEY (log, first_seq)
);
CREATE TABLE marks (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    station INTEGER NOT NULL REFERENCES stations,
    start_s INTEGER NOT NULL,
    end_s INTEGER NOT NULL,
    note TEXT NOT NULL
, is_outdoors INTEGER NOT NULL DEFAULT 0);
CREATE TABLE revisions (
    board TEXT NOT NULL REFERENCES boards,
    log_name TEXT NOT NULL,
    revision INTEGER NOT NULL,
    settings TEXT NOT NULL, written_here INTEGER NOT NULL DEFAULT 0,
    PRIMARY KEY (board, log_name, revision)
);
INSERT INTO "revisions" VALUES('e66000000000abcd','e66000000000',0,'{"pin": 26, "vref_uv": 3270000, "rf_ohm": 4700, "low_power": 0, "calibration": "", "constant_milli": 0, "dark_uv": 12000, "since_s": 0, "made_s": 0}',0);
CREATE TABLE runs (
    id INTEGER PRIMARY KEY,
    log INTEGER NOT NULL REFERENCES logs,
    boot INTEGER NOT NULL,
    records INTEGER NOT NULL DEFAULT 0,
    first_end_s INTEGER,
    last_end_s INTEGER,
    given_earliest_s INTEGER,
    given_latest_s INTEGER,
    UNIQUE (log, boot)
);
INSERT INTO "runs" VALUES(1,1,2,7,60,420,NULL,NULL);
INSERT INTO "runs" VALUES(2,1,1,0,NULL,NULL,NULL,NULL);
INSERT INTO "runs" VALUES(3,1,3,5,60,300,NULL,NULL);
CREATE TABLE stations (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL UNIQUE,
    latitude_deg REAL NOT NULL,
    longitude_deg REAL NOT NULL,
    elevation_m REAL NOT NULL,
    timezone TEXT
, is_removed INTEGER NOT NULL DEFAULT 0);
INSERT INTO "stations" VALUES(1,'roof',10.3167,9.8333,0.0,'Africa/Lagos',0);
CREATE INDEX chunks_by_uptime ON chunks (log, last_boot, last_end_s);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('fittings',3);
COMMIT;
PRAGMA user_version = 2;
