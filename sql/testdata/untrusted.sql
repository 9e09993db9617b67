-- An untrusted schema may use only the functions that read nothing, and score with its own models.
CREATE VIRTUAL TABLE m USING fuzzy_model(points, x, y, k=1);
CREATE VIEW clusters AS SELECT * FROM fuzzy_labels('points', 'k=1');
CREATE VIEW assigned AS SELECT fuzzy_assign('m', 0, 0);
CREATE VIEW scores AS SELECT fuzzy_ari(id, id), length(fuzzy_version()) > 0 FROM points;
SELECT * FROM assigned;
-- expect: 1
PRAGMA trusted_schema = OFF;
SELECT * FROM clusters;
-- error: unsafe use of virtual table "fuzzy_labels"
SELECT * FROM assigned;
-- expect: 1
CREATE TABLE log(weights);
CREATE TRIGGER label AFTER INSERT ON points BEGIN INSERT INTO log VALUES (fuzzy_weights('m', new.x, new.y)); END;
INSERT INTO points(x, y) SELECT x, y FROM points LIMIT 1;
DELETE FROM points WHERE id > 300;
SELECT * FROM log;
-- expect: [1.0]
CREATE VIEW predicted AS SELECT * FROM fuzzy_predict('m', 'points');
SELECT * FROM predicted;
-- error: unsafe use of virtual table "fuzzy_predict"
CREATE TRIGGER refit AFTER DELETE ON log BEGIN INSERT INTO m(m) VALUES ('rebuild'); END;
DELETE FROM log;
-- error: unsafe use of virtual table "m"

-- Another file's model is out of its reach, however the name is spelt.
ATTACH ':memory:' AS guest;
CREATE VIEW guest.plain AS SELECT fuzzy_weights('m', 0, 0);
SELECT * FROM plain;
-- error: with trusted_schema=OFF a file may use only its own models, and guest.plain may be asking for 'main.m'
DROP VIEW plain;
CREATE VIEW guest.plain AS SELECT fuzzy_anomaly('m', 0, 0);
SELECT * FROM plain;
-- error: guest.plain may be asking for 'main.m'
SELECT fuzzy_assign('main.m', 0, 0);
-- expect: 1
CREATE TABLE guest.veiled(c DEFAULT ("FUZZY_assign"/**/('main.' || 'm', 0, 0)));
INSERT INTO veiled DEFAULT VALUES;
-- error: guest.veiled may be asking for 'main.m'
DETACH guest;
SELECT * FROM fuzzy_labels('clusters', 'weight', 'id=item');
-- error: unsafe use of virtual table "fuzzy_labels"
SELECT * FROM scores;
-- expect: 1.0|1
SELECT count(*), fuzzy_assign('m', 0, 0) FROM fuzzy_labels('points', 'k=1');
-- expect: 300|1
PRAGMA trusted_schema = ON;
CREATE INDEX by_cluster ON points(fuzzy_assign('m', x, y));
-- error: non-deterministic functions prohibited
