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
INSERT INTO "anchors" VALUES(1,3,0,1709467200,0);
INSERT INTO "anchors" VALUES(1,3,300,1709467500,0);
INSERT INTO "anchors" VALUES(1,4,0,1709640000,0);
INSERT INTO "anchors" VALUES(1,4,300,1709640300,0);
INSERT INTO "anchors" VALUES(1,5,0,1709812800,0);
INSERT INTO "anchors" VALUES(1,5,300,1709813100,0);
INSERT INTO "anchors" VALUES(1,6,0,1709985600,0);
INSERT INTO "anchors" VALUES(1,6,300,1709985900,0);
INSERT INTO "anchors" VALUES(1,7,0,1710158400,0);
INSERT INTO "anchors" VALUES(1,7,300,1710158700,0);
INSERT INTO "anchors" VALUES(1,8,0,1710331200,0);
INSERT INTO "anchors" VALUES(1,8,300,1710331500,0);
INSERT INTO "anchors" VALUES(1,9,0,1710504000,0);
INSERT INTO "anchors" VALUES(1,9,300,1710504300,0);
INSERT INTO "anchors" VALUES(1,10,0,1710676800,0);
INSERT INTO "anchors" VALUES(1,10,300,1710677100,0);
INSERT INTO "anchors" VALUES(1,10,420,1710677220,0);
INSERT INTO "anchors" VALUES(1,11,0,1710849600,0);
INSERT INTO "anchors" VALUES(1,11,300,1710849900,0);
INSERT INTO "anchors" VALUES(1,12,0,1711022400,0);
INSERT INTO "anchors" VALUES(1,12,300,1711022700,0);
INSERT INTO "anchors" VALUES(1,13,0,1711195200,0);
INSERT INTO "anchors" VALUES(1,13,300,1711195500,0);
INSERT INTO "anchors" VALUES(1,14,0,1711368000,0);
INSERT INTO "anchors" VALUES(1,14,300,1711368300,0);
INSERT INTO "anchors" VALUES(1,15,0,1711540800,0);
INSERT INTO "anchors" VALUES(1,15,300,1711541100,0);
INSERT INTO "anchors" VALUES(1,16,0,1711713600,0);
INSERT INTO "anchors" VALUES(1,16,300,1711713900,0);
INSERT INTO "anchors" VALUES(1,17,0,1711886400,0);
INSERT INTO "anchors" VALUES(1,17,300,1711886700,0);
CREATE TABLE boards (
    id TEXT PRIMARY KEY,
    contact_s INTEGER,
    port TEXT,
    hello TEXT NOT NULL DEFAULT '{}',
    requested_settings TEXT NOT NULL DEFAULT '{}'
);
INSERT INTO "boards" VALUES('e66000000000abcd',1711886700,'simulated cable','{"board": "e66000000000abcd", "model": "Simulated Pico", "firmware": "1.1.0", "format": 1, "log": "e66000000000", "first_seq": 0, "next_seq": 110, "used_bytes": 552, "capacity_bytes": 1179648, "boot": 17, "uptime_s": 300, "rtc": "absent", "rtc_needs_setting": false, "reference": "absent", "open_minutes": 0, "bus_stuck": false, "bus_freed": 0, "revision": 16, "faults": {"count": 0, "last": ""}, "settings_lost": false, "strays": [], "failure": "", "id": 234682746}','{"pin": 27, "rf_ohm": 2200}');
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
INSERT INTO "calibrations" VALUES(1,'e66000000000abcd','183ba5fe',1709640427,1709640427,6500.0,0.012,NULL,NULL,0,'typed',0,4700,3270000,NULL,1);
INSERT INTO "calibrations" VALUES(2,'e66000000000abcd','d716d69f',1709640427,1709640427,650.0,0.012,5.0,NULL,0,'typed',0,4700,3270000,NULL,2);
INSERT INTO "calibrations" VALUES(3,'e66000000000abcd','abb58a74',1709769600,1709942400,640.0,0.012,3.0,'{"format": "pyranometer-calibration", "version": 1, "constant": 640.0, "dark_v": 0.012, "uncertainty_pct": 3.0, "gain": 1.0, "terms": [], "sensor_type": "visible", "latitude_deg": null, "board": "e66000000000abcd", "rf_ohm": 5600.0, "vref_v": 3.27, "periods": [{"start": "2024-03-07T00:00:00+00:00", "end": "2024-03-09T00:00:00+00:00", "days": 2, "constant": 640.0, "dark_v": 0.012, "budget": [{"source": "All", "basis": "as stated", "standard_pct": 1.5}], "gain": 1.0, "terms": [], "weight": 1.0, "ads1115_sensitivity_uv": null}], "details": {}}',0,'measured',0,5600,3270000,0,6);
INSERT INTO "calibrations" VALUES(4,'e66000000000abcd','fa2e893a',1709813130,1710158827,840.0,0.012,NULL,NULL,0,'learnt',NULL,NULL,NULL,NULL,7);
INSERT INTO "calibrations" VALUES(5,'e66000000000abcd','8d8b3932',1710374400,1710547200,660.0,0.012,3.0,'{"format": "pyranometer-calibration", "version": 1, "constant": 660.0, "dark_v": 0.012, "uncertainty_pct": 3.0, "gain": 1.0, "terms": [], "sensor_type": "visible", "latitude_deg": null, "board": "e66000000000abcd", "rf_ohm": 5600.0, "vref_v": 3.27, "periods": [{"start": "2024-03-14T00:00:00+00:00", "end": "2024-03-16T00:00:00+00:00", "days": 2, "constant": 660.0, "dark_v": 0.012, "budget": [{"source": "All", "basis": "as stated", "standard_pct": 1.5}], "gain": 1.0, "terms": [], "weight": 1.0, "ads1115_sensitivity_uv": null}], "details": {}}',0,'measured',0,5600,3270000,1,10);
INSERT INTO "calibrations" VALUES(6,'e66000000000abcd','27ae3315',1709769600,1710547200,650.0,0.012,3.0,'{"format": "pyranometer-calibration", "version": 2, "constant": 650.0, "dark_v": 0.012, "uncertainty_pct": 3.0, "gain": 1.0, "terms": [], "sensor_type": "visible", "latitude_deg": null, "board": "e66000000000abcd", "rf_ohm": 5600.0, "vref_v": 3.27, "periods": [{"start": "2024-03-07T00:00:00+00:00", "end": "2024-03-09T00:00:00+00:00", "days": 2, "constant": 640.0, "dark_v": 0.012, "budget": [{"source": "All", "basis": "as stated", "standard_pct": 1.5}], "gain": 1.0, "terms": [], "weight": 0.4999999999999998, "ads1115_sensitivity_uv": null}, {"start": "2024-03-14T00:00:00+00:00", "end": "2024-03-16T00:00:00+00:00", "days": 2, "constant": 660.0, "dark_v": 0.012, "budget": [{"source": "All", "basis": "as stated", "standard_pct": 1.5}], "gain": 1.0, "terms": [], "weight": 0.5000000000000002, "ads1115_sensitivity_uv": null}], "details": {"id": "27ae3315", "constant": 650.0, "uncertainty_pct": 3.0, "season_uncertainty_pct": 7.994390269974878, "sensor_type": "visible", "dark_v": 0.012, "terms": [], "start": "2024-03-07T00:00:00+00:00", "end": "2024-03-16T00:00:00+00:00", "days": 4, "periods": [{"start": "2024-03-07T00:00:00+00:00", "end": "2024-03-09T00:00:00+00:00", "days": 2, "constant": 640, "weight": 0.4999999999999998, "terms": []}, {"start": "2024-03-14T00:00:00+00:00", "end": "2024-03-16T00:00:00+00:00", "days": 2, "constant": 660, "weight": 0.5000000000000002, "terms": []}], "budget": [{"source": "All", "basis": "as stated", "standard_pct": 1.5}]}}',0,'measured',0,5600,3270000,1,11);
INSERT INTO "calibrations" VALUES(7,'e66000000000abcd','3cd3da48',1711670400,1711714027,400.0,0.08,NULL,NULL,0,'learnt',NULL,NULL,NULL,NULL,16);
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
INSERT INTO "chunks" VALUES(1,0,0,84,13,420,X'B70191010000000089184C0000397846A0244942600001CBC38681210830028B588A98495169324BAF22A002600259CBC388D92002600259CBC388D9372785160093801300000E5E4664082540B005B005C012C0DE002600259CBC8CED9204700F004A40098000072F384A0482784708E278DE02600259CBCE14D924707825604C0000397A6B10241F49C5F7A7DC2600259CBD35AD92130012CE5E9AD6C91D13B789684C0000397B13D0229ABEBA5DE2600259CBD8A0D9274A34789784C0000397BBC902579E56ED584C004B397BBCDB242600259CBDDE6D923A94D0E13104C0000397C655024747AAB1A5E098009672F8CB36482600259CBE32CD921D78F3C4CC2600001CBE870812773456BDF098009672FA1CB645955E13504C0000397DB6D025153EDE2A2B098009672FB6E36443DB84C0069397DB739244DC2600001CBF2FC8123BA757FD0D0E098009672FCBFB6482600259CBF2FED921DF9EB89C84C0000397F085027E8EB4F5C4C004B397F089B24E413ADC4EC2600001CBFD88811F540B5B4F784C004B397FB15B25EA589E84C0000398059D02009508EB2D');
INSERT INTO "chunks" VALUES(1,84,84,110,17,300,X'B7017F005400000089E8E421083085988924C933A9FA09800967300B436482600259CC02D0D921C8E3B713F0980000730205204A5ADFCAB384C004B398102DB26FB91044C00003981AB5024E4A214AB54EA7FD7130012CE606AE6C9130012CE606AE6C939321F788861300000E60950409BA0B3A3A2B04C004B3982545B24130012CE609516C8003820580');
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
INSERT INTO "fittings" VALUES(1,'e66000000000abcd','rf_ohm','5600',0,3);
INSERT INTO "fittings" VALUES(2,'e66000000000abcd','rf_ohm','3300',1711022730,13);
INSERT INTO "fittings" VALUES(3,'e66000000000abcd','vref_uv','3000000',1711411200,14);
INSERT INTO "fittings" VALUES(4,'e66000000000abcd','replaced','photodiode',1711497600,15);
INSERT INTO "fittings" VALUES(5,'e66000000000abcd','sensor_type','silicon',1711497600,15);
INSERT INTO "fittings" VALUES(6,'e66000000000abcd','dark_uv','80000',0,15);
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
INSERT INTO "logs" VALUES(1,'e66000000000abcd','e66000000000',0,110,0,413,NULL,0);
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
INSERT INTO "marks" VALUES(1,1,1710374400,1710391620,'',0);
INSERT INTO "marks" VALUES(2,1,1709769600,1709812800,'',0);
CREATE TABLE revisions (
    board TEXT NOT NULL REFERENCES boards,
    log_name TEXT NOT NULL,
    revision INTEGER NOT NULL,
    settings TEXT NOT NULL, written_here INTEGER NOT NULL DEFAULT 0,
    PRIMARY KEY (board, log_name, revision)
);
INSERT INTO "revisions" VALUES('e66000000000abcd','e66000000000',0,'{"pin": 26, "vref_uv": 3270000, "rf_ohm": 4700, "low_power": 0, "calibration": "", "constant_milli": 0, "dark_uv": 12000, "since_s": 0, "made_s": 0}',0);
INSERT INTO "revisions" VALUES('e66000000000abcd','e66000000000',1,'{"pin": 26, "vref_uv": 3270000, "rf_ohm": 4700, "low_power": 0, "calibration": "183ba5fe", "constant_milli": 6500000, "dark_uv": 12000, "since_s": 0, "made_s": 1709640427}',1);
INSERT INTO "revisions" VALUES('e66000000000abcd','e66000000000',2,'{"pin": 26, "vref_uv": 3270000, "rf_ohm": 4700, "low_power": 0, "calibration": "d716d69f", "constant_milli": 650000, "dark_uv": 12000, "since_s": 0, "made_s": 1709640427}',1);
INSERT INTO "revisions" VALUES('e66000000000abcd','e66000000000',3,'{"pin": 26, "vref_uv": 3270000, "rf_ohm": 5600, "low_power": 0, "calibration": "d716d69f", "constant_milli": 650000, "dark_uv": 12000, "since_s": 0, "made_s": 1709640427}',1);
INSERT INTO "revisions" VALUES('e66000000000abcd','e66000000000',4,'{"pin": 26, "vref_uv": 3270000, "rf_ohm": 5600, "low_power": 0, "calibration": "d716d69f", "constant_milli": 545536, "dark_uv": 12000, "since_s": 0, "made_s": 1709640427}',0);
INSERT INTO "revisions" VALUES('e66000000000abcd','e66000000000',5,'{"pin": 26, "vref_uv": 3270000, "rf_ohm": 5600, "low_power": 0, "calibration": "d716d69f", "constant_milli": 650000, "dark_uv": 12000, "since_s": 0, "made_s": 1709640427}',1);
INSERT INTO "revisions" VALUES('e66000000000abcd','e66000000000',6,'{"pin": 26, "vref_uv": 3270000, "rf_ohm": 5600, "low_power": 0, "calibration": "abb58a74", "constant_milli": 640000, "dark_uv": 12000, "since_s": 1709769600, "made_s": 1709942400}',1);
INSERT INTO "revisions" VALUES('e66000000000abcd','e66000000000',7,'{"pin": 26, "vref_uv": 3270000, "rf_ohm": 5600, "low_power": 0, "calibration": "fa2e893a", "constant_milli": 840000, "dark_uv": 12000, "since_s": 1709813130, "made_s": 1710158827}',0);
INSERT INTO "revisions" VALUES('e66000000000abcd','e66000000000',8,'{"pin": 26, "vref_uv": 3270000, "rf_ohm": 5600, "low_power": 0, "calibration": "", "constant_milli": 0, "dark_uv": 12000, "since_s": 0, "made_s": 1709942401}',0);
INSERT INTO "revisions" VALUES('e66000000000abcd','e66000000000',9,'{"pin": 26, "vref_uv": 3270000, "rf_ohm": 5600, "low_power": 0, "calibration": "abb58a74", "constant_milli": 640000, "dark_uv": 12000, "since_s": 1709769600, "made_s": 1709942400}',1);
INSERT INTO "revisions" VALUES('e66000000000abcd','e66000000000',10,'{"pin": 26, "vref_uv": 3270000, "rf_ohm": 5600, "low_power": 0, "calibration": "8d8b3932", "constant_milli": 660000, "dark_uv": 12000, "since_s": 1710374400, "made_s": 1710547200}',1);
INSERT INTO "revisions" VALUES('e66000000000abcd','e66000000000',11,'{"pin": 26, "vref_uv": 3270000, "rf_ohm": 5600, "low_power": 0, "calibration": "27ae3315", "constant_milli": 650000, "dark_uv": 12000, "since_s": 1709769600, "made_s": 1710547200}',1);
INSERT INTO "revisions" VALUES('e66000000000abcd','e66000000000',12,'{"pin": 26, "vref_uv": 3270000, "rf_ohm": 33000, "low_power": 0, "calibration": "27ae3315", "constant_milli": 110303, "dark_uv": 12000, "since_s": 1709769600, "made_s": 1710547200}',1);
INSERT INTO "revisions" VALUES('e66000000000abcd','e66000000000',13,'{"pin": 26, "vref_uv": 3270000, "rf_ohm": 3300, "low_power": 0, "calibration": "27ae3315", "constant_milli": 1103030, "dark_uv": 12000, "since_s": 1709769600, "made_s": 1710547200}',1);
INSERT INTO "revisions" VALUES('e66000000000abcd','e66000000000',14,'{"pin": 26, "vref_uv": 3000000, "rf_ohm": 3300, "low_power": 0, "calibration": "27ae3315", "constant_milli": 1103030, "dark_uv": 11009, "since_s": 1709769600, "made_s": 1710547200}',1);
INSERT INTO "revisions" VALUES('e66000000000abcd','e66000000000',15,'{"pin": 26, "vref_uv": 3000000, "rf_ohm": 3300, "low_power": 0, "calibration": "nominal-silicon", "constant_milli": 378788, "dark_uv": 80000, "since_s": 1711497600, "made_s": 1711497600}',1);
INSERT INTO "revisions" VALUES('e66000000000abcd','e66000000000',16,'{"pin": 26, "vref_uv": 3000000, "rf_ohm": 3300, "low_power": 0, "calibration": "3cd3da48", "constant_milli": 400000, "dark_uv": 80000, "since_s": 1711670400, "made_s": 1711714027}',0);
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
INSERT INTO "runs" VALUES(3,1,3,7,60,420,NULL,NULL);
INSERT INTO "runs" VALUES(4,1,4,7,60,420,NULL,NULL);
INSERT INTO "runs" VALUES(5,1,5,7,60,420,NULL,NULL);
INSERT INTO "runs" VALUES(6,1,6,7,60,420,NULL,NULL);
INSERT INTO "runs" VALUES(7,1,7,7,60,420,NULL,NULL);
INSERT INTO "runs" VALUES(8,1,8,7,60,420,NULL,NULL);
INSERT INTO "runs" VALUES(9,1,9,7,60,420,NULL,NULL);
INSERT INTO "runs" VALUES(10,1,10,7,60,420,NULL,NULL);
INSERT INTO "runs" VALUES(11,1,11,7,60,420,NULL,NULL);
INSERT INTO "runs" VALUES(12,1,12,7,60,420,NULL,NULL);
INSERT INTO "runs" VALUES(13,1,13,7,60,420,NULL,NULL);
INSERT INTO "runs" VALUES(14,1,14,7,60,420,NULL,NULL);
INSERT INTO "runs" VALUES(15,1,15,7,60,420,NULL,NULL);
INSERT INTO "runs" VALUES(16,1,16,7,60,420,NULL,NULL);
INSERT INTO "runs" VALUES(17,1,17,5,60,300,NULL,NULL);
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
INSERT INTO "sqlite_sequence" VALUES('fittings',6);
INSERT INTO "sqlite_sequence" VALUES('marks',2);
COMMIT;
PRAGMA user_version = 2;
