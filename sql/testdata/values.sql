-- Numbers as text, and the spellings of a missing value.
CREATE TABLE t(x TEXT, y TEXT);
INSERT INTO t SELECT ' ' || x, y || 'e0' FROM points;
SELECT count(*) FROM fuzzy_labels('t', 'k=3') AS a JOIN fuzzy_labels('points', 'k=3') AS b USING (item, cluster) WHERE abs(a.weight - b.weight) < 1e-6;
-- expect: 300
INSERT INTO t VALUES (NULL, 1), ('', 1), ('NA', 1), ('N/A', 1), ('NaN', 1), ('null', 1), ('?', 1), (' nan ', 1);
SELECT status, count(*), count(cluster), count(weight) FROM fuzzy_labels('t', 'k=3') GROUP BY 1;
-- expect: missing|8|0|0
-- expect: ok|300|300|300
SELECT * FROM fuzzy_cluster('t', 'k=3') WHERE item = 301;
-- expect: 301||
SELECT * FROM fuzzy_embedding('t', 'k=3') WHERE item = 301;
-- expect: 301||
SELECT count(*) FROM fuzzy_cluster('t', 'k=3') WHERE cluster IS NULL;
-- expect: 8
SELECT count(*) FROM fuzzy_labels('t', 'k=3', 'missing=mean') WHERE status = 'missing';
-- expect: 0
SELECT * FROM fuzzy_labels('t', 'missing=error');
-- error: item 301
UPDATE t SET x = 'tall' WHERE rowid = 5;
SELECT * FROM fuzzy_labels('t', 'x', 'y');
-- error: fuzzy_labels: item 5, column "x": the value "tall" is not a number, though most values of the column are; correct it, or make it NULL so that missing= applies
SELECT value FROM fuzzy_summary('t', 'k=1') WHERE name IN ('columns', 'ignored', 'warning');
-- expect: ["y"]
-- expect: ["x"]
-- expect: column "x" is left out, as 1 of its 300 values are not numbers
UPDATE t SET x = '-inf' WHERE rowid = 5;
SELECT * FROM fuzzy_labels('t');
-- error: item 5, column "x": the value "-inf" is not finite
CREATE TABLE r(x REAL, y REAL);
INSERT INTO r VALUES (1, 2), (1e999, 3);
SELECT * FROM fuzzy_labels('r', 'x');
-- error: item 2, column "x": the value +Inf is not finite
UPDATE r SET x = '1,5' WHERE rowid = 2;
SELECT * FROM fuzzy_labels('r');
-- error: item 2, column "x": the value "1,5" is not a number

-- No, one and two rows; identical rows; nothing but missing values.
CREATE TABLE few(x, y);
SELECT (SELECT count(*) FROM fuzzy_cluster('few')) + (SELECT count(*) FROM fuzzy_labels('few', 'x', 'k=3'))
     + (SELECT count(*) FROM fuzzy_summary('few')) + (SELECT count(*) FROM fuzzy_embedding('few') WHERE item = 1);
-- expect: 0
SELECT * FROM fuzzy_cluster('few', 'z');
-- error: no column "z"
INSERT INTO few VALUES (1, 2);
SELECT * FROM fuzzy_labels('few');
-- expect: 1|1|1.0|ok
INSERT INTO few VALUES (1, 2), (1, 2);
SELECT count(*), max(cluster), min(weight) FROM fuzzy_cluster('few');
-- expect: 3|1|1.0
SELECT count(*) > 0 FROM fuzzy_summary('few') WHERE name = 'warning';
-- expect: 1
SELECT * FROM fuzzy_cluster('few', 'k=2');
-- error: k=2 is more than the number of distinct items, 1
DELETE FROM few WHERE rowid > 1;
INSERT INTO few VALUES (5, 6);
SELECT count(*), max(cluster) FROM fuzzy_cluster('few');
-- expect: 2|1
SELECT item, cluster, round(weight, 6) FROM fuzzy_labels('few', 'k=2');
-- expect: 1|1|1.0
-- expect: 2|2|1.0
UPDATE few SET x = NULL, y = 'NA';
SELECT * FROM fuzzy_labels('few', 'x', 'y');
-- expect: 1|||missing
-- expect: 2|||missing
SELECT * FROM fuzzy_labels('few');
-- error: no numeric columns in "few"

-- Vectors.
SELECT fuzzy_ari(item > 100, cluster) FROM fuzzy_labels('documents', 'embedding', 'metric=cosine');
-- expect: 1.0
SELECT value FROM fuzzy_summary('documents') WHERE name IN ('columns', 'ignored');
-- expect: ["embedding"]
-- expect: ["title"]
CREATE TABLE v(e);
INSERT INTO v VALUES (NULL), (x'0000803f00000040'), (' [3, 4e0] '), ('[1, null]'), (x'0000c07f00000040'), ('NA');
SELECT group_concat(status) FROM fuzzy_labels('v', 'e', 'k=1');
-- expect: missing,ok,ok,missing,missing,missing
SELECT mean FROM fuzzy_profile('v', 'e', 'k=1');
-- expect: 2.0
-- expect: 3.0
UPDATE v SET e = '[1,2,3]' WHERE rowid = 6;
SELECT * FROM fuzzy_labels('v', 'e');
-- error: item 6, column "e": the value "[1,2,3]" has length 3, and the vectors before it have length 2
UPDATE v SET e = x'010203' WHERE rowid = 6;
SELECT * FROM fuzzy_labels('v', 'e');
-- error: item 6, column "e": the value x'010203' is not a vector
UPDATE v SET e = 7 WHERE rowid = 6;
SELECT * FROM fuzzy_labels('v', 'e');
-- error: the value 7 is not a vector
UPDATE v SET e = '[1, 1e39]' WHERE rowid = 6;
SELECT * FROM fuzzy_labels('v', 'e');
-- error: is not finite

-- Categories and prior weights.
CREATE TABLE c(kind, x, w);
INSERT INTO c VALUES (1, 0.0, 1), ('1', 0.0, 1), (1.0, 0.0, '2'), ('other', 4.0, 4), ('NA', 1.0, 1);
SELECT feature, mean FROM fuzzy_profile('c', 'x', 'categorical=kind', 'k=1');
-- expect: x|1.0
-- expect: kind=1|0.75
-- expect: kind=other|0.25
SELECT feature, mean FROM fuzzy_profile('c', 'categorical=kind', 'weight=w', 'k=1');
-- expect: kind=1|0.5
-- expect: kind=other|0.5
-- expect: x|2.0
SELECT fuzzy_ari(region, cluster) FROM fuzzy_labels('customers', 'categorical=region', 'k=4') JOIN customers ON id = item;
-- expect: 1.0
SELECT * FROM fuzzy_labels('c', 'w', 'weight=x');
-- error: item 1, column "x": the value 0 is not a positive number, as a weight must be

-- Columns that identify rather than measure are not picked.
CREATE TABLE orders(line, shop REFERENCES shops, userId, paid, x, y, note, empty);
INSERT INTO orders SELECT 1000 - id - id / 3, id % 7 * 1000, id % 11 * 1000, id % 2, x, y, name, NULL FROM points;
SELECT value FROM fuzzy_summary('orders', 'k=1') WHERE name IN ('columns', 'ignored', 'warning');
-- expect: ["paid","x","y"]
-- expect: ["line","shop","userId","note","empty"]
-- expect: column "line" looks like a row number, and is left out; to use it, name the columns
-- expect: column "shop" is a foreign key, and is left out; to use it, name the columns
-- expect: column "userId" is named like an identifier, and is left out; to use it, name the columns
SELECT value FROM fuzzy_summary('orders', 'shop', 'k=1') WHERE name = 'columns';
-- expect: ["shop"]
SELECT value FROM fuzzy_summary('orders', 'exclude=line,shop,paid,x,y', 'k=1') WHERE name = 'warning' LIMIT 1;
-- expect: column "userId" is named like an identifier, but is used because there is nothing else to cluster
