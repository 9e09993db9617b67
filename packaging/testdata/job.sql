CREATE TABLE points(id INTEGER PRIMARY KEY, kind INTEGER, x REAL, y REAL);
WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < 299)
INSERT INTO points SELECT i, i % 3, i % 3 * 40 + i / 3 % 10, i % 3 % 2 * 40 + i / 30 FROM n;
CREATE TEMP TABLE answer AS
SELECT count(*) || ' rows, ' || count(DISTINCT f.cluster) || ' clusters, ARI ' || round(fuzzy_ari(p.kind, f.cluster), 3) AS line
FROM points AS p JOIN fuzzy_labels('points', 'x', 'y') AS f ON f.item = p.id;
