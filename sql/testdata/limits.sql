-- Past a limit, the refusal names it.
SELECT * FROM fuzzy_cluster('points', 'k=10001');
-- error: k cannot be "10001"; accepted: auto, or an integer from 1 to 10000
SELECT * FROM fuzzy_cluster('points', 'k=101', 'method=lsd');
-- error: k=101 is not used with method=lsd, which gives at most 100 clusters
SELECT * FROM fuzzy_cluster('points', 'depth=11');
-- error: depth cannot be "11"; accepted: an integer from 1 to 10
SELECT * FROM fuzzy_cluster('points', 'max_memory=4KB');
-- error: reading the source would need at least 4.69KB of memory and max_memory is 4KB
SELECT * FROM fuzzy_cluster('points', 'k=3', 'max_memory=16KB');
-- error: max_memory is 16KB
SELECT * FROM fuzzy_cluster('points', 'x', 'id=name', 'max_memory=16KB');
-- error: reading the source would need at least
CREATE TABLE long AS SELECT zeroblob(4 * 65537) AS v;
SELECT * FROM fuzzy_cluster('long', 'v');
-- error: has more than 65536 values, the limit for a vector
UPDATE long SET v = zeroblob(4 * 65536);
SELECT * FROM fuzzy_cluster('long', 'v');
-- expect: 1|1|1.0

-- A source without end is stopped while it is being read.
CREATE VIEW endless AS WITH RECURSIVE n(id) AS (SELECT 1 UNION ALL SELECT id + 1 FROM n) SELECT id, id / 2.0 AS x, 'c' || id AS c FROM n;
SELECT * FROM fuzzy_cluster('endless', 'x', 'max_memory=2MB');
-- error: max_memory is 2MB
SELECT * FROM fuzzy_cluster('endless', 'x', 'categorical=c', 'id=c', 'max_memory=2MB');
-- error: max_memory is 2MB
SELECT * FROM fuzzy_cluster('endless', 'id', 'c', 'input=similarity', 'max_memory=2MB');
-- error: max_memory is 2MB
