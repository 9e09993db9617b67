-- A changed value in the listings of a model is found, and the rounding of a .dump is not mistaken for one.
CREATE TABLE t AS SELECT id, x, json_array(x, y) AS v FROM points;
CREATE VIRTUAL TABLE m USING fuzzy_model(t, x, v, k=3, id=id);
SAVEPOINT whole;
UPDATE m_fcfacts SET value = zeroblob(8) WHERE name = 'vector' AND line = 1;
SELECT * FROM fuzzy_centroids('m');
-- error: model "m" is damaged: table "m_fcfacts" does not match the checksum of fuzzy_centroids; rebuild it
UPDATE m_fcfacts SET value = value + 1 WHERE name = 'size' AND line = 2;
SELECT * FROM fuzzy_certainties('m');
-- error: does not match the checksum of fuzzy_certainties
UPDATE m_fcfacts SET value = 'u' WHERE listing = 'fuzzy_summary' AND value = 't';
SELECT * FROM fuzzy_summary('m');
-- error: does not match the checksum of fuzzy_summary
UPDATE m_fcfacts SET value = value * (1 + 1e-8) WHERE name = 'stddev' AND line = 4;
SELECT * FROM fuzzy_profile('m');
-- error: does not match the checksum of fuzzy_profile
INSERT INTO m(m) VALUES ('rebuild');
SELECT count(*) FROM fuzzy_profile('m');
-- expect: 9
ROLLBACK TO whole;
UPDATE m_fcfacts SET name = iif(name = 'mean', 'stddev ', 'mean ') WHERE name IN ('mean', 'stddev') AND line = 1;
UPDATE m_fcfacts SET name = trim(name);
SELECT * FROM fuzzy_profile('m');
-- error: does not match the checksum of fuzzy_profile
ROLLBACK TO whole;
UPDATE m_fcfacts SET value = CAST(printf('%.15g', value) AS REAL) WHERE typeof(value) = 'real' AND abs(value) < 1e308;
SELECT count(*) FROM fuzzy_profile('m'), fuzzy_certainties('m');
-- expect: 27

-- An early model has no checksums, and its values must still suit their columns.
DELETE FROM m_fcmeta WHERE name LIKE 'checksum of %';
SELECT count(*) FROM fuzzy_centroids('m');
-- expect: 3
UPDATE m_fcfacts SET value = x'00' WHERE name = 'vector' AND line = 1;
SELECT * FROM fuzzy_centroids('m');
-- error: for "vector" in row 1 of fuzzy_centroids
UPDATE m_fcfacts SET value = 'many' WHERE name = 'size' AND line = 2;
SELECT * FROM fuzzy_certainties('m');
-- error: for "size" in row 2 of fuzzy_certainties
RELEASE whole;
