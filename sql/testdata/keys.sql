-- What identifies an item, and that storage order does not matter.
CREATE TABLE w AS SELECT name, cluster, weight FROM fuzzy_cluster('points', 'x', 'y', 'id=name', 'k=3') JOIN points ON name = item;
CREATE TABLE shuffled(name TEXT PRIMARY KEY, x, y);
INSERT INTO shuffled SELECT name, x, y FROM points ORDER BY id * 7919 % 307;
SELECT * FROM fuzzy_cluster('shuffled', 'k=3', 'threads=1') EXCEPT SELECT * FROM w;
-- expect nothing
CREATE VIEW mixed AS SELECT d.id, embedding, region, spend FROM documents AS d JOIN customers USING (id);
CREATE TABLE stirred AS SELECT * FROM mixed ORDER BY id * 7919 % 211;
SELECT * FROM fuzzy_cluster('mixed', 'embedding', 'categorical=region', 'weight=spend', 'k=3')
EXCEPT SELECT * FROM fuzzy_cluster('stirred', 'embedding', 'categorical=region', 'weight=spend', 'k=3', 'id=id', 'threads=1');
-- expect nothing

CREATE TABLE big(id INTEGER PRIMARY KEY, x);
INSERT INTO big VALUES (9223372036854775807, 1), (9223372036854775806, 2), (-9223372036854775808, 3), (0, 4);
SELECT item FROM fuzzy_labels('big', 'k=1') ORDER BY item;
-- expect: -9223372036854775808
-- expect: 0
-- expect: 9223372036854775806
-- expect: 9223372036854775807
SELECT count(*) FROM big CROSS JOIN fuzzy_labels('big', 'k=1') ON item = id;
-- expect: 4

CREATE TABLE bare(k BLOB PRIMARY KEY, x, twice AS (2 * x), thrice AS (3 * x) STORED) WITHOUT ROWID;
INSERT INTO bare VALUES (x'02', 1), (1.5, 2), ('t', 3);
SELECT quote(item) FROM fuzzy_labels('bare', 'k=1');
-- expect: 1.5
-- expect: 't'
-- expect: X'02'
SELECT value FROM fuzzy_summary('bare', 'k=1') WHERE name = 'columns';
-- expect: ["x","twice","thrice"]
SELECT * FROM fuzzy_labels('bare', 'id=rowid');
-- error: no column "rowid" in "bare"

CREATE TABLE pair(a, b, x, PRIMARY KEY(a, b));
INSERT INTO pair VALUES (7, 8, 0.5), (7, 9, 1.5);
SELECT item FROM fuzzy_labels('pair', 'k=1');
-- expect: 1
-- expect: 2
CREATE TABLE bare_pair(a, b, x, PRIMARY KEY(a, b)) WITHOUT ROWID;
INSERT INTO bare_pair SELECT * FROM pair;
SELECT * FROM fuzzy_labels('bare_pair');
-- error: "bare_pair" has no rowid and no single-column primary key; say which column identifies a row, with 'id=COLUMN'
SELECT item FROM fuzzy_labels('bare_pair', 'id=b', 'k=1');
-- expect: 8
-- expect: 9
SELECT * FROM fuzzy_labels('bare_pair', 'id=a');
-- error: the key "a" is 7 in more than one row

CREATE TABLE hidden(rowid TEXT, x);
INSERT INTO hidden VALUES ('not this', 1.5);
SELECT item FROM fuzzy_labels('hidden');
-- expect: 1
SELECT item FROM fuzzy_labels('shuffled', 'id=ROWID', 'k=1') LIMIT 1;
-- expect: 1

CREATE VIRTUAL TABLE boxes USING rtree(box, low, high);
INSERT INTO boxes VALUES (4, 0.5, 1), (2, 1.5, 2);
SELECT item FROM fuzzy_labels('boxes', 'low', 'high', 'k=1');
-- expect: 2
-- expect: 4

CREATE VIEW keyless AS SELECT x, y FROM points;
SELECT * FROM fuzzy_labels('keyless');
-- error: view "keyless" has no column named id
CREATE VIEW twins AS SELECT 1 AS id, 2 AS x UNION ALL SELECT 1.0, 3;
SELECT * FROM fuzzy_labels('twins');
-- error: in more than one row
INSERT INTO shuffled VALUES (NULL, 0, 0);
SELECT * FROM fuzzy_labels('shuffled');
-- error: the key "name" is NULL in some row

-- A column named id that is not the key draws a warning, unless id= settles it.
CREATE TABLE unkeyed AS SELECT '7' AS id, 1 AS x UNION ALL SELECT '9', 2;
SELECT count(*) FROM fuzzy_summary('unkeyed', 'x') WHERE value LIKE 'item is the rowid%';
-- expect: 1
SELECT count(*) FROM fuzzy_summary('unkeyed', 'x', 'id=id') WHERE value LIKE 'item is the rowid%';
-- expect: 0
