-- When a station's diffuser was wiped. What each wipe measured is worked out from the records.
CREATE TABLE cleanings (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    station INTEGER NOT NULL REFERENCES stations,
    at_s INTEGER NOT NULL,
    UNIQUE (station, at_s)
);
