package sql_test

import (
	"flag"
	"os"
	"strings"
	"testing"

	"github.com/sqlcluster/sqlcluster/internal/sqltest"
)

var update = flag.Bool("update", false, "rewrite the tables of docs/sql.md from fuzzy_help")

func TestTheReferenceIsCurrent(t *testing.T) {
	const path = "../docs/sql.md"
	db, page := sqltest.Open(t, ":memory:"), sqltest.Read(t, path)
	fresh := page
	for header, query := range map[string]string{
		"| function | columns | gives |": "SELECT printf('| `%s` | `%s` | %s |', name, returns, help) FROM fuzzy_help WHERE usage LIKE '%(source, column..., ''%'",
		"| call | kind | gives |":        "SELECT printf('| `%s` | %s | %s |', usage, kind, help) FROM fuzzy_help WHERE kind <> 'option' AND usage NOT LIKE '%(source, column..., ''%'",
		"| option | values | default | meaning |": "SELECT printf('| `%s` | %s | %s | %s |', name, usage, default_value, help) " +
			"FROM fuzzy_help WHERE kind = 'option'",
	} {
		before, rest, found := strings.Cut(fresh, header+"\n")
		if !found {
			t.Fatalf("%s has no table %s", path, header)
		}
		_, after, _ := strings.Cut(rest, "\n\n")
		fresh = before + header + "\n" + strings.Repeat("|---", strings.Count(header, "|")-1) + "|\n" + db.Text(query) + "\n\n" + after
	}
	if *update {
		if err := os.WriteFile(path, []byte(fresh), 0o600); err != nil {
			t.Fatal(err)
		}
	} else if fresh != page {
		t.Errorf("%s is out of date: go test ./sql -run TestTheReferenceIsCurrent -update", path)
	}
}
