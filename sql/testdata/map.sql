-- One row an item, and each point's nearest on the map is nearly always of its own group.
CREATE TABLE placed AS SELECT * FROM fuzzy_map('points', 'x', 'y');
SELECT count(*), count(DISTINCT item), min(typeof(x) || typeof(y)), max(typeof(x) || typeof(y)) FROM placed;
-- expect: 300|300|realreal|realreal
SELECT avg((own - 1) / 100 = (other - 1) / 100) > 0.97 FROM (
  SELECT a.item AS own, b.item AS other, min((a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y))
  FROM placed AS a JOIN placed AS b ON a.item <> b.item GROUP BY a.item);
-- expect: 1

-- Conditions and joins select what they would from a copy.
SELECT (SELECT group_concat(item) FROM fuzzy_map('points', 'x', 'y') WHERE x > 0.5 AND y <= 1) =
       (SELECT group_concat(item) FROM placed WHERE x > 0.5 AND y <= 1);
-- expect: 1
SELECT count(*) FROM placed AS p CROSS JOIN fuzzy_map('points', 'x', 'y') AS m ON m.item = p.item AND m.x = p.x AND m.y = p.y;
-- expect: 300
SELECT count(*) FROM fuzzy_map('points', 'x', 'y') WHERE (item, x) IN (SELECT item, x FROM placed WHERE item <= 7);
-- expect: 7

-- A clustering with the same arguments is another result, and its options move nothing.
SELECT count(*) FROM fuzzy_labels('points', 'x', 'y') WHERE status = 'ok';
-- expect: 300
SELECT count(*) FROM (SELECT * FROM fuzzy_map('points', 'x', 'y', 'k=2', 'threads=1') EXCEPT SELECT * FROM placed);
-- expect: 0
SELECT count(*) FROM (SELECT * FROM fuzzy_map('points', 'x', 'y', 'seed=7') EXCEPT SELECT * FROM placed);
-- expect: 300

-- In a network, each side is nearer to itself than to the other.
WITH m AS MATERIALIZED (SELECT substr(item, 1, 1) AS side, x, y FROM fuzzy_map('links', 'input=similarity')),
     pairs AS (SELECT a.side = b.side AS same, (a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y) AS d FROM m AS a, m AS b)
SELECT count(*), 4 * avg(d) FILTER (WHERE same) < avg(d) FILTER (WHERE NOT same) FROM pairs;
-- expect: 144|1

UPDATE points SET x = NULL WHERE id = 5;
SELECT item, x IS NULL, y IS NULL FROM fuzzy_map('points', 'x', 'y') WHERE item IN (4, 5);
-- expect: 4|0|0
-- expect: 5|1|1
SELECT count(*) FROM fuzzy_map('points', 'x', 'y', 'missing=mean') WHERE x > -1000;
-- expect: 300
CREATE TABLE nothing_yet(x REAL);
SELECT count(*) FROM fuzzy_map('nothing_yet', 'x');
-- expect: 0

SELECT * FROM fuzzy_map('points', 'z');
-- error: no column "z" in "points"
CREATE VIRTUAL TABLE kept USING fuzzy_model(points, x, y);
SELECT * FROM fuzzy_map('kept');
-- error: "kept" is a stored model, which keeps no map; pass the source and columns that it was made from
