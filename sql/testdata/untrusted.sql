-- An untrusted schema may use only the functions that read nothing.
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
-- error: unsafe use of fuzzy_assign()
SELECT * FROM fuzzy_labels('clusters', 'weight', 'id=item');
-- error: unsafe use of virtual table "fuzzy_labels"
SELECT * FROM scores;
-- expect: 1.0|1
SELECT count(*), fuzzy_assign('m', 0, 0) FROM fuzzy_labels('points', 'k=1');
-- expect: 300|1
PRAGMA trusted_schema = ON;
CREATE INDEX by_cluster ON points(fuzzy_assign('m', x, y));
-- error: non-deterministic functions prohibited
