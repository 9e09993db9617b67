package sqltest

import (
	"fmt"
	"math"
)

// Blobs returns SQL that makes a table (id, truth, x, y) of ten Gaussian groups
// that touch, stacked 4-3-2-1. Tables with different first ids have different rows.
func Blobs(table string, firstID, rows int) string {
	// Squaring modulo a prime scrambles the ids into uniform numbers, and Box and
	// Muller's transform makes those Gaussian.
	return fmt.Sprintf(`
		CREATE TABLE %[1]s(id INTEGER PRIMARY KEY, truth INTEGER, x REAL, y REAL);
		WITH RECURSIVE n(i) AS (SELECT %[2]d UNION ALL SELECT i + 1 FROM n LIMIT %[3]d),
		  once AS (SELECT i, i %% 10 AS g, (i * 1103515245 %% %[4]d) * (i * 742938285 %% %[4]d + 1) %% %[4]d AS a FROM n),
		  twice AS (SELECT *, (a * a + i) %% %[4]d AS b FROM once),
		  draw AS MATERIALIZED (SELECT i, g, (g > 3) + (g > 6) + (g > 8) AS level,
		    sqrt(-2 * ln((b + 0.5) / %[4]d)) AS r, b * b %% %[4]d * 2 * pi() / %[4]d AS turn FROM twice)
		INSERT INTO %[1]s SELECT i, g, 6 * (g - level * (9 - level) / 2) + 3 * level + r * cos(turn), 5.2 * level + r * sin(turn) FROM draw;
		`, table, firstID, rows, math.MaxInt32)
}
