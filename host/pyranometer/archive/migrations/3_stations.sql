-- Sea level is told from an elevation that was not given. Earlier versions stored 0 for both.
ALTER TABLE stations ADD COLUMN has_elevation INTEGER NOT NULL DEFAULT 0;

UPDATE stations SET has_elevation = 1 WHERE elevation_m != 0;
