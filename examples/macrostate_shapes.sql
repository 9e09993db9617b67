-- Korenblum and Shalloway 2003, Figure 3: shapes that defeat methods based on
-- centres or on linkage, and a random square that should not be clustered.
CREATE TABLE n AS
WITH RECURSIVE counter(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM counter WHERE i < 199)
SELECT i FROM counter;

CREATE TABLE crescents AS
SELECT 1 AS part, cos(pi() * i / 29) AS x, sin(pi() * i / 29) AS y FROM n WHERE i < 30
UNION ALL
SELECT 2, 0.9 - 0.72 * cos(pi() * i / 21), 0.3 - 0.72 * sin(pi() * i / 21) FROM n WHERE i < 22;

CREATE TABLE strips AS
SELECT 1 AS part, i + 0.1 * sin(i * i) AS x, 0.1 * cos(i * i) AS y FROM n WHERE i < 50
UNION ALL
SELECT 2, 25 + i + 0.1 * cos(i * i), 3.8 + 0.1 * sin(i * i) FROM n WHERE i < 36;

-- A disc, inside a horseshoe that is four points thick.
CREATE TABLE horseshoe AS
SELECT 1 AS part, 0.57 * sqrt(i) * cos(2.4 * i) AS x, 0.57 * sqrt(i) * sin(2.4 * i) AS y FROM n WHERE i < 150
UNION ALL
SELECT 2, (10 + i % 4) * cos(0.09 * (i / 4)), (10 + i % 4) * sin(0.09 * (i / 4)) FROM n WHERE i < 160;

CREATE TABLE square AS
WITH RECURSIVE draws(i, a, b) AS (
  SELECT 1, 1914720637, 2078669041
  UNION ALL SELECT i + 1, a * 48271 % 2147483647, b * 16807 % 2147483647 FROM draws WHERE i < 200)
SELECT a / 2147483647.0 AS x, b / 2147483647.0 AS y FROM draws;

SELECT max(f.cluster) AS k, fuzzy_ari(t.part, f.cluster) AS ari
FROM crescents AS t JOIN fuzzy_labels('crescents', 'x', 'y', 'scale=none',
  'kernel=diffusion', 'select=last_gap', 'outliers=prune') AS f ON f.item = t.rowid;
-- expect: 2|1.0

SELECT max(f.cluster) AS k, fuzzy_ari(t.part, f.cluster) AS ari
FROM strips AS t JOIN fuzzy_labels('strips', 'x', 'y', 'scale=none',
  'kernel=diffusion', 'select=last_gap', 'outliers=prune') AS f ON f.item = t.rowid;
-- expect: 2|1.0

-- Cutting any long, even band in half also meets the paper's two conditions, so
-- here the clustering to take is the first acceptable one, not the last.
SELECT max(f.cluster) AS k, fuzzy_ari(t.part, f.cluster) AS ari
FROM horseshoe AS t JOIN fuzzy_labels('horseshoe', 'x', 'y', 'scale=none',
  'kernel=diffusion', 'select=first_gap', 'outliers=prune') AS f ON f.item = t.rowid;
-- expect: 2|1.0

SELECT count(*) AS k FROM fuzzy_certainties('square', 'x', 'y', 'scale=none',
  'kernel=diffusion', 'select=last_gap', 'outliers=prune');
-- expect: 1
