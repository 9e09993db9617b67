-- A prediction identifies rows as the model's id= did, where the source has that column.
CREATE VIRTUAL TABLE m USING fuzzy_model(points, x, y, /* the key, */ "ID" = [name], k=1);
SELECT count(*) FROM m JOIN fuzzy_predict('m', 'points') USING (item, cluster);
-- expect: 300
SELECT count(*) FROM points JOIN fuzzy_predict('m', 'points', 'id=id') ON item = id;
-- expect: 300
CREATE TABLE nameless AS SELECT x, y FROM points LIMIT 2;
SELECT item FROM fuzzy_predict('m', 'nameless');
-- expect: 1
-- expect: 2
CREATE TABLE bare(a, b, name, x, y, PRIMARY KEY(a, b)) WITHOUT ROWID;
INSERT INTO bare VALUES (1, 1, 'only', 0, 0);
SELECT item FROM fuzzy_predict('m', 'bare');
-- expect: only
-- A key that the model merely defaulted to says nothing of another table.
CREATE VIRTUAL TABLE n USING fuzzy_model(points, x, y, k=1);
CREATE TABLE visits(visit INTEGER PRIMARY KEY, id, x, y);
INSERT INTO visits VALUES (8, 1, 0, 0), (9, 1, 0, 0);
SELECT sum(item) FROM fuzzy_predict('n', 'visits');
-- expect: 17

-- Only a key that VACUUM or .dump may change is warned of.
CREATE TABLE pair(a, b, x, PRIMARY KEY(a, b));
INSERT INTO pair VALUES (1, 1, 1), (1, 2, 2);
CREATE VIRTUAL TABLE loose USING fuzzy_model(nameless, k=1);
CREATE VIRTUAL TABLE paired USING fuzzy_model(pair, x, k=1);
CREATE VIRTUAL TABLE aliased USING fuzzy_model(points, x, id=rowid, k=1);
SELECT value FROM fuzzy_summary('loose') WHERE value LIKE '%VACUUM%';
-- expect: items are the rowids of "nameless", which VACUUM and .dump may renumber, and joins would then give rows the wrong clusters; rebuild the model after either, or key it on an INTEGER PRIMARY KEY or with id=COLUMN
SELECT column1 FROM (VALUES ('m'), ('n'), ('paired'), ('aliased'), ('nameless')), fuzzy_summary(column1) WHERE value LIKE '%VACUUM%';
-- expect: paired
