package sqltest

import "fmt"

// Blobs returns SQL that makes a table (id, truth, x, y) of ten Gaussian groups
// that touch, stacked 4-3-2-1. Tables with different first ids have different rows.
func Blobs(table string, firstID, rows int) string {
	// The fractional parts of multiples of these constants cover the unit square
	// evenly (the R2 sequence), and Box and Muller's transform does the rest.
	return fmt.Sprintf(`
		CREATE TABLE %s(id INTEGER PRIMARY KEY, truth INTEGER, x REAL, y REAL);
		WITH RECURSIVE n(i) AS (SELECT %d UNION ALL SELECT i + 1 FROM n LIMIT %d),
		  draw AS MATERIALIZED (SELECT i, i %% 10 AS g, (i %% 10 > 3) + (i %% 10 > 6) + (i %% 10 > 8) AS level,
		    sqrt(-2 * ln(((i * 754877666) %% 1000000007 + 0.5) / 1000000007)) AS r, i * 0.569840291 * 2 * pi() AS turn FROM n)
		INSERT INTO %[1]s SELECT i, g, 6 * (g - level * (9 - level) / 2) + 3 * level + r * cos(turn), 5.2 * level + r * sin(turn) FROM draw;
		`, table, firstID, rows)
}
