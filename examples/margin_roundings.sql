-- The comparison of Zhang and Jordan 2008, Section 7, on generated data: the Rand
-- index of each criterion and rounding, with w = exp(-d²/β) for a narrow and a wide β.
CREATE TABLE cloud(id INTEGER PRIMARY KEY, class, x, y, z);

WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 200)
INSERT INTO cloud
SELECT i, i % 4, 3 * (i % 4 = 1) + sin(i * i), 3 * (i % 4 = 2) + sin(2 * i * i),
       3 * (i % 4 = 3) + sin(3 * i * i) FROM n;

CREATE TABLE trials AS
WITH cuts(cut) AS (VALUES ('ncut'), ('autoregressive'), ('variance')),
  roundings(rounding) AS (VALUES ('procrustes'), ('kmeans'), ('weighted_kmeans'), ('yu_shi')),
  widths(beta) AS (VALUES (2.0), (50.0))
SELECT cut, rounding, beta,
       (SELECT fuzzy_rand_index(c.class, f.cluster)
        FROM fuzzy_labels('cloud', 'x', 'y', 'z', 'method=margin', 'k=4', 'kernel=gaussian',
                          'sigma=' || sqrt(beta / 2), 'cut=' || cut, 'rounding=' || rounding) AS f
        JOIN cloud AS c ON c.id = f.item) AS rand_index
FROM cuts, roundings, widths;

SELECT cut, rounding, round(min(rand_index), 2) AS worst, round(max(rand_index), 2) AS best
FROM trials GROUP BY cut, rounding;

SELECT count(*) AS trials, min(rand_index) > 0.95 AS all_good FROM trials;
-- expect: 24|1
