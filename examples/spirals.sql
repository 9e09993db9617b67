-- Two interlocking spirals. No centre describes either, so k-means cuts both in
-- half. A spectral method follows each arm, and finds that there are two.
CREATE TABLE spirals(id INTEGER PRIMARY KEY, arm INTEGER, x REAL, y REAL);

WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < 1999),
  polar AS (SELECT i, i % 2 AS arm, 2 + 9 * sqrt(i / 2000.0) AS turn,
                   0.5 * sin(i * i) AS wobble FROM n)
INSERT INTO spirals
SELECT i + 1, arm + 1, (turn + wobble) * cos(turn + arm * pi()),
                       (turn + wobble) * sin(turn + arm * pi()) FROM polar;

SELECT cluster, size, round(certainty, 2) AS certainty
FROM fuzzy_certainties('spirals', 'x', 'y');

SELECT s.arm, count(*) AS points, count(DISTINCT f.cluster) AS clusters
FROM spirals AS s JOIN fuzzy_labels('spirals', 'x', 'y') AS f ON f.item = s.id
GROUP BY s.arm;
-- expect: 1|1000|1
-- expect: 2|1000|1

SELECT fuzzy_ari(s.arm, f.cluster) AS ari
FROM spirals AS s JOIN fuzzy_labels('spirals', 'x', 'y') AS f ON f.item = s.id;
-- expect: 1.0
