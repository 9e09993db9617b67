package sql_test

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/sqlcluster/sqlcluster/internal/sqltest"
)

func TestMain(m *testing.M) { sqltest.Main(m) }

// sample opens a database that holds the tables of the documentation.
func sample(t testing.TB, dsn string) *sqltest.DB {
	db := sqltest.Open(t, dsn)
	db.Run(sampleTables(t))
	return db
}

// sampleTables is on one line, so that a script after it keeps its line numbers.
func sampleTables(t testing.TB) string {
	var text strings.Builder
	for _, s := range sqltest.Parse(sqltest.Read(t, "../examples/tables.sql")) {
		text.WriteString(strings.ReplaceAll(s.SQL, "\n", " "))
	}
	return text.String()
}

func TestScripts(t *testing.T) {
	sqltest.Each(t, "testdata/*.sql", func(t *testing.T, path string) {
		sqltest.RunInBoth(t, sampleTables(t)+sqltest.Read(t, path))
	})
}

// Text is converted on its way in and out of such a database, and sorts differently.
func TestScriptsInUTF16(t *testing.T) {
	const order = `
		CREATE TABLE scripts(k TEXT PRIMARY KEY, x);
		INSERT INTO scripts VALUES ('z', 1), ('Ā', 2), ('😀', 3), ('ａ', 4);
		SELECT item FROM fuzzy_labels('scripts', 'k=1') ORDER BY item;
		-- expect: Ā
		-- expect: 😀
		-- expect: ａ
		-- expect: z
		CREATE VIRTUAL TABLE sm USING fuzzy_model(scripts, k=1);
		SELECT count(*) FROM scripts CROSS JOIN sm ON sm.item = k CROSS JOIN fuzzy_labels('scripts', 'k=1') AS f ON f.item = k;
		-- expect: 4`
	for _, name := range []string{"arguments", "joins", "keys", "values", "models", "by", "anomalies"} {
		t.Run(name, func(t *testing.T) {
			sqltest.RunInBoth(t, "PRAGMA encoding = 'UTF-16le';"+sampleTables(t)+sqltest.Read(t, "testdata/"+name+".sql")+order)
		})
	}
}

func TestEveryFunctionAndOptionIsTested(t *testing.T) {
	paths, _ := filepath.Glob("testdata/*.sql")
	var tested strings.Builder
	for _, path := range paths {
		for _, s := range sqltest.Parse(sqltest.Read(t, path)) {
			if s.Asserts() {
				tested.WriteString(s.SQL)
			}
		}
	}
	// SQLite's own lists are asked, in case something is registered but not declared.
	names := sqltest.Open(t, ":memory:").Text(`
		SELECT name || '\b' FROM pragma_function_list WHERE name GLOB 'fuzzy*' UNION
		SELECT name || '\b' FROM pragma_module_list WHERE name GLOB 'fuzzy*' UNION
		SELECT name || iif(kind = 'option', '=', '\b') FROM fuzzy_help`)
	for name := range strings.SplitSeq(names, "\n") {
		if !regexp.MustCompile(`\b` + name).MatchString(tested.String()) {
			t.Errorf("no statement in testdata asserts anything about %s", strings.TrimSuffix(name, `\b`))
		}
	}
}
