package main

import (
	"database/sql"
	"fmt"
	"log"
	"os"

	_ "github.com/sqlcluster/sqlcluster/sql/driver"
)

func main() {
	db, err := sql.Open("sqlcluster", ":memory:")
	if err != nil {
		log.Fatal(err)
	}
	db.SetMaxOpenConns(1)
	if _, err := db.Exec(os.Args[1]); err != nil {
		log.Fatal(err)
	}
	var line string
	if err := db.QueryRow("SELECT line FROM answer").Scan(&line); err != nil {
		log.Fatal(err)
	}
	fmt.Println(line)
}
