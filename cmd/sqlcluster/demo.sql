-- Three interlocking spirals of 600 points each, which no centre or straight
-- line can part. The jitter is a hash of the row number, so every run is the same.
CREATE TABLE spirals AS
WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < 1799),
  polar AS (SELECT i, i % 3 AS arm, sqrt(0.08 + i / 1800.0) AS along FROM n)
SELECT arm,
  10 * along * cos(7 * along + 2 * pi() * arm / 3) + (i * i * 7919 % 1009) / 1009.0 - 0.5 AS x,
  10 * along * sin(7 * along + 2 * pi() * arm / 3) + (i * i * 6007 % 1013) / 1013.0 - 0.5 AS y
FROM polar;
