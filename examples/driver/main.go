// Command driver clusters a table from Go, through database/sql.
package main

import (
	"context"
	"database/sql"
	"fmt"
	"log"

	_ "github.com/sqlcluster/sqlcluster/sql/driver"
)

func main() {
	if err := run(context.Background()); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context) error {
	db, err := sql.Open("sqlcluster", ":memory:")
	if err != nil {
		return err
	}
	defer func() { _ = db.Close() }()
	db.SetMaxOpenConns(1) // each connection to :memory: is a database of its own

	_, err = db.ExecContext(ctx, `
		CREATE TABLE rings AS
		WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 600)
		SELECT (1 + i % 2) * cos(i) AS x, (1 + i % 2) * sin(i) AS y FROM n`)
	if err != nil {
		return err
	}
	rows, err := db.QueryContext(ctx, "SELECT cluster, size, certainty FROM fuzzy_certainties(?, 'x', 'y', 'k=2')", "rings")
	if err != nil {
		return err
	}
	defer func() { _ = rows.Close() }()
	for rows.Next() {
		var cluster, size int
		var certainty float64
		if err := rows.Scan(&cluster, &size, &certainty); err != nil {
			return err
		}
		fmt.Printf("cluster %d: %d points, certainty %.2f\n", cluster, size, certainty)
	}
	return rows.Err()
}
