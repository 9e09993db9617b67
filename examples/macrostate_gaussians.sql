-- Korenblum and Shalloway 2003, Figures 5 and 6: four Gaussian groups of 50 items,
-- in 2 and in 20 dimensions, are found until they overlap. A group has variance 1
-- in each dimension, and the centres spread over `ratio` times as much.
CREATE TABLE noise AS
WITH RECURSIVE draws(i, a, b) AS (
  SELECT 0, 1914720637, 2078669041
  UNION ALL SELECT i + 1, a * 48271 % 2147483647, b * 16807 % 2147483647 FROM draws WHERE i < 3999)
SELECT i / 20 AS id, i % 20 AS axis,
       sqrt(-2 * ln(a / 2147483647.0)) * cos(2 * pi() * b / 2147483647) AS deviate,
       CASE WHEN i / 20 % 4 IN (0, 1 + i % 20 % 3) THEN 1 ELSE -1 END AS centre
FROM draws;

CREATE TABLE cases(name TEXT, dimensions INTEGER, ratio REAL);
INSERT INTO cases VALUES ('a', 2, 16), ('b', 2, 4), ('c', 2, 1), ('d', 20, 4), ('e', 20, 2), ('f', 20, 0.5);

CREATE TABLE vectors AS
SELECT name, id, json_group_array(ratio * centre + deviate) AS v
FROM (SELECT * FROM cases JOIN noise ON axis < dimensions ORDER BY name, id, axis)
GROUP BY name, id;

CREATE VIEW a AS SELECT id, v FROM vectors WHERE name = 'a';
CREATE VIEW b AS SELECT id, v FROM vectors WHERE name = 'b';
CREATE VIEW c AS SELECT id, v FROM vectors WHERE name = 'c';
CREATE VIEW d AS SELECT id, v FROM vectors WHERE name = 'd';
CREATE VIEW e AS SELECT id, v FROM vectors WHERE name = 'e';
CREATE VIEW f AS SELECT id, v FROM vectors WHERE name = 'f';

-- The rule also gives a few items in a tail a cluster of their own, so this
-- counts the clusters of ten items or more.
SELECT dimensions, ratio, sum(size >= 10) AS clusters
FROM cases CROSS JOIN fuzzy_certainties(cases.name, 'v', 'scale=none',
  'kernel=diffusion', 'select=last_gap', 'outliers=prune')
GROUP BY cases.name;
-- expect: 2|16.0|4
-- expect: 2|4.0|4
-- expect: 2|1.0|1
-- expect: 20|4.0|4
-- expect: 20|2.0|4
-- expect: 20|0.5|1
