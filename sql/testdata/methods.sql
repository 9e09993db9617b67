-- Hard clusters have weights of 0 and 1, and no certainty.
SELECT DISTINCT weight FROM fuzzy_cluster('points', 'k=3', 'method=margin', 'cut=rcut', 'rounding=procrustes', 'init=identity') ORDER BY 1;
-- expect: 0.0
-- expect: 1.0
SELECT count(*), count(certainty) FROM fuzzy_certainties('points', 'k=3', 'method=margin');
-- expect: 3|0

SELECT value FROM fuzzy_summary('points', 'k=3', 'method=lsd', 'solver=hierarchical') WHERE name = 'solver';
-- expect: hierarchical

-- Every method's model predicts.
CREATE VIRTUAL TABLE lsd USING fuzzy_model(points, method=lsd, k=3);
CREATE VIRTUAL TABLE margin USING fuzzy_model(points, method=margin, k=3);
SELECT fuzzy_ari((id - 1) / 100, fuzzy_assign('lsd', x + 0.05, y)) > 0.9,
       fuzzy_ari((id - 1) / 100, fuzzy_assign('margin', x + 0.05, y)) > 0.9, fuzzy_weights('margin', 0, 0.05) GLOB '*1.0*' FROM points;
-- expect: 1|1|1
