-- A damaged model gives a clear error, and a rebuild mends it.
CREATE VIRTUAL TABLE m USING fuzzy_model(points, x, y, k=3);
SAVEPOINT whole;
UPDATE m_fcmeta SET value = 4 WHERE name = 'format';
SELECT * FROM m;
-- error: fuzzy_model: model "m" is in format 4, and this version reads up to format 3; upgrade fuzzycluster
INSERT INTO m(m) VALUES ('rebuild');
-- error: is in format 4
ALTER TABLE m RENAME TO n;
-- error: is in format 4
ROLLBACK TO whole;
UPDATE m_fcmeta SET value = 1e18 WHERE name = 'k';
SELECT * FROM fuzzy_labels('m');
-- error: fuzzy_labels: model "m" is damaged: table "m_fcmeta" has 1e+18 for "k"; rebuild it
ROLLBACK TO whole;
DELETE FROM m_fcweights WHERE item = 7 AND cluster = 2;
SELECT * FROM m WHERE item = 7;
-- error: table "m_fcweights" does not give item 7 weights that fit its cluster and sum to 1
SELECT count(*) FROM m WHERE item = 8;
-- expect: 3
ROLLBACK TO whole;
UPDATE m_fcweights SET weight = 0.5 WHERE item = 7;
SELECT count(*) FROM m;
-- error: does not give item 7 weights
ROLLBACK TO whole;
UPDATE m_fcitems SET cluster = 4, axes = x'00' WHERE item = 7;
SELECT count(*) FROM fuzzy_labels('m');
-- error: puts item 7 in cluster 4 of 3
UPDATE m_fcitems SET cluster = 1 WHERE item = 7;
SELECT count(*) FROM fuzzy_embedding('m');
-- error: does not give item 7 its
DELETE FROM m_fcitems WHERE item = 7;
SELECT count(*) FROM fuzzy_labels('m');
-- error: has 299 items, not 300
DELETE FROM m_fcfacts WHERE listing = 'fuzzy_certainties' AND line = 3;
SELECT * FROM fuzzy_certainties('m');
-- error: does not hold the 3 whole rows of fuzzy_certainties

-- A lookup reads neither the other items nor the predictor.
UPDATE m_fcmodel SET bytes = substr(bytes, 2);
SELECT count(*) FROM m WHERE item = 8;
-- expect: 3
SELECT fuzzy_assign('m', 0, 0);
-- error: table "m_fcmodel" does not match its checksum
INSERT INTO m(m) VALUES ('rebuild');
SELECT count(*), fuzzy_assign('m', 0, 0) IS NOT NULL FROM m;
-- expect: 900|1
DELETE FROM m_fcmeta;
INSERT INTO m(m) VALUES ('rebuild');
SELECT count(*) FROM fuzzy_certainties('m');
-- expect: 3
RELEASE whole;
DROP TABLE m_fcmeta;
CREATE VIEW m_fcmeta AS SELECT 'format' AS name, fuzzy_assign('m', 0, 0) AS value;
SELECT fuzzy_assign('m', 0, 0);
-- error: table "m_fcmeta" is missing or is not the model's own
DROP TABLE m;
