-- Errors name the function and the cause.
SELECT * FROM fuzzy_cluster('points', 'x', 'yy');
-- error: fuzzy_cluster: no column "yy" in "points"; did you mean "y"?
SELECT * FROM fuzzy_labels('points', 'latitude');
-- error: fuzzy_labels: no column "latitude" in "points"; accepted: id, name, x, y
SELECT * FROM fuzzy_cluster('points', 'x, y');
-- error: no column "x, y" in "points"; give each column as an argument of its own
SELECT * FROM fuzzy_cluster('point');
-- error: fuzzy_cluster: no table or view "point"; did you mean "points"?
SELECT * FROM fuzzy_cluster('SELECT * FROM points');
-- error: the source is a name, never SQL: make a TEMP VIEW of the query
SELECT * FROM fuzzy_cluster('points; DROP TABLE points');
-- error: no table or view "points; DROP TABLE points"
SELECT * FROM fuzzy_cluster();
-- error: fuzzy_cluster: no arguments
SELECT * FROM fuzzy_cluster('points', NULL);
-- error: fuzzy_cluster: argument 2 is NULL
SELECT * FROM fuzzy_cluster('points', 'x', 'X');
-- error: column "x" is given twice
SELECT * FROM fuzzy_cluster('points', 'k=2', 'K=3');
-- error: option "k" is given twice
SELECT * FROM fuzzy_cluster('points', 'neighbours=5');
-- error: no option "neighbours"; did you mean "neighbors"?
SELECT * FROM fuzzy_cluster('points', 'k=many');
-- error: k cannot be "many"
SELECT * FROM fuzzy_cluster('points', 'solver=rotation');
-- error: option "solver" is not used with method=macrostate
SELECT * FROM fuzzy_cluster('points', 'method=lsd', 'cut=ncut', 'rounding=kmeans', 'init=identity');
-- error: option "cut" is not used with method=lsd
SELECT * FROM fuzzy_cluster('points', 'input=edges');
-- error: input cannot be "edges"; accepted: features, similarity, distance
SELECT * FROM fuzzy_cluster('points', 'exclude=x,z');
-- error: no column "z" in "points"
SELECT * FROM fuzzy_cluster('points', 'x', 'exclude=x');
-- error: column "x" is both used and excluded

-- Names stay names.
CREATE TABLE "a ""b"".c"("select" PRIMARY KEY, "k=2", "it's", "重さ, g", "É", "é");
INSERT INTO "a ""b"".c" SELECT name, x, y, x + y, x - y, 2 * x FROM points;
SELECT name, value FROM fuzzy_summary('A "B".c', 'K=2', 'it''s', 'é', ' k = 3 ') WHERE name IN ('columns', 'id', 'k') ORDER BY name;
-- expect: columns|["k=2","it's","é"]
-- expect: id|select
-- expect: k|3
SELECT value FROM fuzzy_summary('main.a "b".c', 'exclude=É, 重さ, g,k=2', 'k=1') WHERE name = 'columns';
-- expect: ["it's","é"]
CREATE VIRTUAL TABLE "m ""1" USING fuzzy_model(main."a ""b"".c", [k=2], 'it''s', `重さ, g`, id = "select", 'k=3');
SELECT count(*), count(DISTINCT cluster) FROM fuzzy_predict('m "1', 'a "b".c');
-- expect: 900|3
INSERT INTO "m ""1"("m ""1") VALUES ('rebuild');

-- Schemas are searched in SQLite's order.
ATTACH ':memory:' AS "other.db";
CREATE TABLE "other.db".points AS SELECT * FROM points LIMIT 10;
CREATE TABLE "other.db".elsewhere AS SELECT * FROM points LIMIT 20;
SELECT (SELECT count(*) FROM fuzzy_labels('points', 'k=1')), (SELECT count(*) FROM fuzzy_labels('OTHER.db.points', 'k=1')),
       (SELECT count(*) FROM fuzzy_labels('elsewhere', 'k=1'));
-- expect: 300|10|20

-- Arguments beyond the sixteenth, which SQLite checks by itself.
CREATE TABLE wide AS SELECT x AS a, x AS b, x AS c, x AS d, x AS e, x AS f, x AS g, x AS h, x AS i, y AS j, y AS l, y AS m,
  y AS n, y AS o, y AS p, y AS q, y AS r, y AS s, y AS "7" FROM points;
SELECT count(*) FROM fuzzy_labels('wide', 'a', 'b', 'c', 'd', 'e', 'f', 'g', 'h', 'i', 'j', 'l', 'm', 'n', 'o', 'p', 'q', 'r', 's', 7, 'k=3');
-- expect: 300

-- A view may be over a clustering, but not over its own.
CREATE VIEW labels AS SELECT item AS id, weight FROM fuzzy_labels('points', 'k=3');
SELECT count(*) FROM fuzzy_labels('labels', 'k=1');
-- expect: 300
CREATE VIEW snake AS SELECT item AS id, weight FROM fuzzy_labels('snake');
SELECT * FROM snake;
-- error: fuzzy_labels: sources are nested more than 16 deep; does a view name itself as its source?
SELECT count(*) FROM fuzzy_labels('labels', 'k=1');
-- expect: 300
CREATE VIEW failing AS SELECT id, abs(-9223372036854775807 - id) AS x FROM points WHERE id = 1;
SELECT * FROM fuzzy_labels('failing');
-- error: fuzzy_labels: integer overflow

-- A whole number may be written as a real, which is how JavaScript binds one.
SELECT group_concat(value, ' ') FROM (SELECT value FROM fuzzy_summary('points', 'k=' || 2.0, 'seed=' || -7.0, 'neighbors=1.2e1')
  WHERE name IN ('k', 'neighbors', 'seed') ORDER BY name);
-- expect: 2 12 -7
SELECT value FROM fuzzy_summary('points', 'k=1', 'seed=' || 1e15) WHERE name = 'seed';
-- expect: 1000000000000000
SELECT * FROM fuzzy_summary('points', 'seed=2.5');
-- error: seed cannot be "2.5"
SELECT * FROM fuzzy_summary('points', 'seed=1e17');
-- error: seed cannot be "1e17"
