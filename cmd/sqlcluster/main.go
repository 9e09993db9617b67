// Sqlcluster is a SQLite shell with fuzzy clustering built in. It reads
// databases and files of data, and explains, plots and reports their clusters.
//
// Usage:
//
//	sqlcluster [flags] [DATABASE | FILE ...] ["SQL or .command" ...]
//
// Run sqlcluster -help for the flags, and .help inside it for the commands.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"

	"github.com/mattn/go-sqlite3"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/printer"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/shell"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
	"github.com/sqlcluster/sqlcluster/internal/large"
)

// statusUsage is the exit status for a command line that cannot be understood.
const statusUsage = 2

func main() {
	large.Pace()
	config, err := parseArguments(os.Args[1:])
	switch {
	case errors.Is(err, flag.ErrHelp):
		fmt.Print(usage())
	case errors.Is(err, errVersion):
		version, _, _ := sqlite3.Version()
		query := "SELECT 'sqlcluster ' || fuzzy_version() || " + text.Literal(", SQLite "+version)
		os.Exit(shell.Run(shell.Config{Print: printer.Default(), Commands: []string{query}}))
	case err != nil:
		fmt.Fprintf(os.Stderr, "Error: %s; -help lists the flags\n", text.Safe(err.Error()))
		os.Exit(statusUsage)
	default:
		os.Exit(shell.Run(config))
	}
}
