package shell

import (
	"context"
	"slices"
	"strings"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// tableNames lists the tables and views that match a LIKE pattern, with the
// schema before those outside main.
func (s *shell) tableNames(ctx context.Context, pattern string) ([]string, error) {
	return s.db.Strings(ctx, `SELECT iif(schema = 'main', '', schema || '.') || name FROM pragma_table_list
		WHERE name LIKE ? AND name NOT LIKE 'sqlite\_%' ESCAPE '\' ORDER BY 1`, pattern)
}

func pattern(args []string) string {
	if len(args) == 0 {
		return "%"
	}
	return args[0]
}

// tables prints names down columns that fill 80 cells, as the sqlite3 shell does.
func (s *shell) tables(ctx context.Context, args []string) error {
	names, err := s.tableNames(ctx, pattern(args))
	if err != nil || len(names) == 0 {
		return err
	}
	width := 0
	for i := range names {
		names[i] = text.Line(names[i])
		width = max(width, text.Width(names[i]))
	}
	columns := max(1, 80/(width+2))
	rows := (len(names) + columns - 1) / columns
	for row := range rows {
		var cells []string
		for i := row; i < len(names); i += rows {
			cells = append(cells, text.Pad(names[i], width))
		}
		if err := s.println(strings.Join(cells, "  ")); err != nil {
			return err
		}
	}
	return nil
}

func (s *shell) schema(ctx context.Context, args []string) error {
	schemas, err := s.db.Strings(ctx, "SELECT name FROM pragma_database_list ORDER BY seq")
	if err != nil {
		return err
	}
	like := pattern(args)
	if schema, rest, ok := strings.Cut(like, "."); ok && slices.Contains(schemas, schema) {
		schemas, like = []string{schema}, rest
	}
	for _, schema := range schemas {
		statements, err := s.db.Strings(ctx, "SELECT sql FROM "+text.Name(schema)+".sqlite_schema WHERE tbl_name LIKE ? ORDER BY rowid", like)
		if err != nil {
			return err
		}
		if schema != "main" && len(statements) > 0 {
			statements[0] = "-- in " + text.Line(schema) + "\n" + statements[0]
		}
		for _, statement := range statements {
			if err := s.println(statement + ";"); err != nil {
				return err
			}
		}
	}
	return nil
}
