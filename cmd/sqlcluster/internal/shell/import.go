package shell

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/golang/glog"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/database"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/importer"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/tabular"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// imported describes a table that was read from a file.
type imported struct {
	name string
	file *tabular.Table
}

func (t imported) String() string {
	return fmt.Sprintf("Table %s has %s of %s.", text.Line(t.name), text.Count(t.file.Count, "row"), text.Count(len(t.file.Columns), "column"))
}

// importFiles loads the files of the command line. Beside a database file they
// become temporary tables, so that the file is not changed.
func (s *shell) importFiles() ([]imported, error) {
	schema := "main"
	if s.Database != database.Memory {
		schema = "temp"
	}
	var tables []imported
	err := s.cancellable(func(ctx context.Context) error {
		for _, path := range s.Files {
			name := importer.TableName(path)
			if clash, err := s.db.Describe(ctx, "", name); err != nil {
				return err
			} else if clash.Columns != nil {
				return fmt.Errorf("%s: there is already a table %q; .import FILE TABLE gives a file another name", path, name)
			}
			table, err := s.importFile(ctx, path, schema, name, s.Import)
			if err != nil {
				return err
			}
			tables = append(tables, table)
		}
		if s.ReadOnly && s.Database == database.Memory {
			return s.db.Exec(ctx, "PRAGMA query_only = ON")
		}
		return nil
	})
	return tables, err
}

func (s *shell) importFile(ctx context.Context, path, schema, name string, options tabular.Options) (imported, error) {
	label := filepath.Base(importer.Label(path))
	if path == importer.Stdin {
		if s.stdinTaken {
			return imported{}, errors.New("standard input is already in use, for the commands or another table")
		}
		s.stdinTaken = true
	}
	stage := "importing " + label
	options.Progress = func(done float64) { s.progress.update(stage, done) }
	file, err := importer.Import(ctx, s.db, path, schema, name, options)
	if err != nil {
		return imported{}, err
	}
	for _, note := range file.Notes {
		s.note("%s: %s", label, note)
	}
	s.imports = append(s.imports, path)
	table := imported{name, file}
	glog.V(1).Info(table)
	return table, nil
}

// importFlags declares the flags of .import: those of the command line and
// those that the sqlite3 shell has.
func importFlags(options *tabular.Options, schema *string, csv *bool) *flag.FlagSet {
	fs := flag.NewFlagSet("", flag.ContinueOnError)
	options.Flags(fs)
	fs.IntVar(&options.Skip, "skip", 0, "ignore the first `N` lines")
	fs.StringVar(schema, "schema", "", "the table is in the schema `NAME`")
	fs.BoolVar(csv, "csv", false, "detect the delimiter, whatever .separator says")
	return fs
}

func (s *shell) importCommand(ctx context.Context, args []string) error {
	options, schema, csv := s.Import, "", false
	args, err := parseFlags(importFlags(&options, &schema, &csv), args)
	switch {
	case err != nil:
		return fmt.Errorf("%w; see .help import", err)
	case len(args) == 1:
		args = append(args, importer.TableName(args[0]))
	case len(args) != 2:
		return errUsage
	}
	// As in the sqlite3 shell, .separator applies to input. The usual ones are
	// left to detection, since every output mode sets one of them.
	if separator := s.Print.Separator; options.Delimiter == 0 && !csv && len(separator) == 1 && !strings.Contains(",;|\t\"", separator) {
		options.Delimiter = separator[0]
	}
	table, err := s.importFile(ctx, args[0], schema, args[1], options)
	if err == nil && s.prompting.Load() {
		s.message(fmt.Sprintf("Read %s into %s.", text.Count(table.file.Count, "row"), text.Line(table.name)))
	}
	return err
}
