-- White and Shalloway 2009, Figure 5: three interlocking spirals of 77 items give
-- the same clusters under each of the paper's three transition matrices.
CREATE TABLE arms(id INTEGER PRIMARY KEY, arm INTEGER, x REAL, y REAL);

WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < 76),
  polar AS (SELECT i, i % 3 AS arm, sqrt(1 + 0.96 * (i / 3)) AS turn FROM n)
INSERT INTO arms
SELECT i + 1, arm + 1, turn * cos(turn + arm * 2 * pi() / 3) + 0.05 * sin(i * i),
                       turn * sin(turn + arm * 2 * pi() / 3) + 0.05 * cos(i * i) FROM polar;

CREATE TABLE matrices(equation INTEGER, kernel TEXT, balance TEXT);
INSERT INTO matrices VALUES
  (24, 'kernel=diffusion', 'balance=uniform'),
  (26, 'kernel=gaussian', 'balance=degree'),
  (27, 'kernel=gaussian', 'balance=uniform');

SELECT m.equation, max(f.cluster) AS k, fuzzy_ari(a.arm, f.cluster) AS ari
FROM matrices AS m
CROSS JOIN fuzzy_labels('arms', 'x', 'y', 'scale=none', 'select=first_gap', m.kernel, m.balance) AS f
JOIN arms AS a ON a.id = f.item
GROUP BY m.equation;
-- expect: 24|3|1.0
-- expect: 26|3|1.0
-- expect: 27|3|1.0

-- The evidence: the first gap above 3 is at k = 3.
SELECT k, gap > 3 AS has_gap, chosen
FROM fuzzy_spectrum('arms', 'x', 'y', 'scale=none', 'kernel=diffusion', 'select=first_gap')
WHERE k <= 4;
-- expect: 2|0|0
-- expect: 3|1|1
-- expect: 4|0|0
