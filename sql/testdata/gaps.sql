-- Codes for missing values are numbers however they are stored, or text in any case.
CREATE TABLE readings(id INTEGER PRIMARY KEY, site, heat, "wet, in: %", sky);
WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 120)
INSERT INTO readings SELECT i, i > 60, 10 + 20 * (i % 2) + i * 7 % 31 / 10.0, 30 + 40 * (i % 2) + i * 11 % 37 / 5.0, iif(i % 2, 'clear', 'grey') FROM n;
UPDATE readings SET heat = iif(id % 20, -999, '-999.0') WHERE id % 10 = 0;
SELECT value FROM fuzzy_summary('readings', 'heat', 'k=1') WHERE value LIKE '%code%missing%';
-- expect: the value -999 lies apart from the rest of "heat", as a code for a missing value would; if it is one, add missing_values=heat:-999
UPDATE readings SET heat = ' N.D. ' WHERE id = 1;
UPDATE readings SET "wet, in: %" = 0 WHERE id = 2;
UPDATE readings SET sky = 'Refused' WHERE id = 3;
UPDATE readings SET heat = -999, "wet, in: %" = NULL, sky = 'refused' WHERE id = 4;
SELECT count(*) FROM fuzzy_labels('readings', 'exclude=site', 'categorical=sky', 'missing_values=-999, n.d., WET, in: %:0, sky:refused') WHERE status = 'missing';
-- expect: 16

-- With estimates only a row with no value is left out, in a fit and in predictions.
CREATE VIRTUAL TABLE weather USING fuzzy_model(readings, exclude=site, categorical=sky, k=2, missing=estimate, missing_values='-999,n.d.,wet, in: %:0,refused');
SELECT count(cluster), count(DISTINCT cluster || item % 2) FROM fuzzy_labels('weather');
-- expect: 119|2
SELECT count(*) FROM fuzzy_labels('weather') WHERE cluster IS NOT (SELECT fuzzy_assign('weather', heat, "wet, in: %", sky) FROM readings WHERE id = item);
-- expect: 0
SELECT count(DISTINCT item) FROM fuzzy_predict('weather', 'readings') WHERE weight > 0.5;
-- expect: 119
SELECT fuzzy_assign('weather', 'n.d.', 73, 'hail') = fuzzy_assign('weather', 31, 73, 'clear'), fuzzy_assign('weather', -999, 0, 'hail');
-- expect: 1|
SELECT min(mean) > 10 FROM fuzzy_profile('weather') WHERE feature = 'heat';
-- expect: 1
SELECT sum(status != 'missing') FROM fuzzy_labels('readings', 'by=site', 'missing=estimate', 'missing_values=-999,n.d.', 'k=2');
-- expect: 119
SELECT count(x) FROM fuzzy_map('readings', 'missing=estimate', 'missing_values=-999,n.d.');
-- expect: 120
SELECT count(score) FROM fuzzy_anomalies('readings', 'exclude=site', 'missing=estimate', 'missing_values=-999,n.d.');
-- expect: 119
SELECT * FROM fuzzy_labels('readings', 'missing=estimate', 'radius=1');
-- error: missing=estimate is not used with radius
SELECT * FROM fuzzy_labels('readings', 'missing_values=haet:0');
-- error: no column "haet" in "readings"; did you mean "heat"?
SELECT * FROM fuzzy_labels('readings', 'missing_values=heat:');
-- error: missing_values gives no value for column "heat"
SELECT * FROM fuzzy_labels('readings', 'site', 'missing_values=heat:0');
-- error: missing_values names "heat", which is not a column that is clustered

-- Hours wrap round midnight. Alone, they are held against a radius the shorter way round.
CREATE TABLE calls(id INTEGER PRIMARY KEY, hour, kind);
INSERT INTO calls VALUES (1, 23, 'a'), (2, 0, 'a'), (3, 24, 'a'), (4, 3, 'a'), (5, 11, 'b'), (6, 14.01, 'b');
CREATE VIRTUAL TABLE shifts USING fuzzy_model(calls, hour, period=hour:24, radius=3);
SELECT group_concat(cluster), fuzzy_assign('shifts', -3.9), fuzzy_assign('shifts', 19.9) FROM fuzzy_labels('shifts');
-- expect: 1,1,1,1,2,3|1|
SELECT round(mean, 6) FROM fuzzy_profile('calls', 'hour', 'period=hour:24', 'radius=3') WHERE cluster = 1;
-- expect: 0.5
SELECT * FROM fuzzy_labels('calls', 'hour', 'period=hour:0');
-- error: period cannot be "hour:0"
SELECT * FROM fuzzy_labels('calls', 'hour', 'categorical=kind', 'period=kind:7');
-- error: period names column "kind", which holds categories
SELECT * FROM fuzzy_labels('calls', 'hour', 'period=hour:24', 'metric=cosine');
-- error: option "period" is not used with metric=cosine
