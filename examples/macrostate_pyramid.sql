-- White and Shalloway 2009, Section IV B: the paper's largest problem, 20,000
-- items in a pyramid of ten blocks. Each block here is a jittered grid of 50 by 40.
CREATE TABLE pyramid(id INTEGER PRIMARY KEY, block INTEGER, x REAL, y REAL);

WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < 1999),
  blocks(block, level, place) AS (VALUES (1, 0, 0), (2, 0, 1), (3, 0, 2), (4, 0, 3),
    (5, 1, 0), (6, 1, 1), (7, 1, 2), (8, 2, 0), (9, 2, 1), (10, 3, 0))
INSERT INTO pyramid(block, x, y)
SELECT block, 52 * place + 26 * level + i % 50 + 0.2 * sin(i * i + block),
              42 * level + i / 50 + 0.2 * sin(i * i * block + 1) FROM blocks, n;

SELECT count(*) AS items, max(f.cluster) AS k, fuzzy_ari(p.block, f.cluster) AS ari
FROM pyramid AS p JOIN fuzzy_labels('pyramid', 'x', 'y', 'scale=none',
  'kernel=diffusion', 'select=first_gap') AS f ON f.item = p.id;
-- expect: 20000|10|1.0

-- The fastest exchanges are between the 18 pairs of blocks that face each other.
SELECT count(*) AS neighbours
FROM fuzzy_transitions('pyramid', 'x', 'y', 'scale=none', 'kernel=diffusion', 'select=first_gap')
WHERE source < target AND rate > 1e-7;
-- expect: 18
