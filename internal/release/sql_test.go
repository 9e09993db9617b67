package release_test

import (
	"regexp"
	"strings"
	"testing"

	"github.com/sqlcluster/sqlcluster/internal/sqltest"
)

// SQLite is asked what is registered, and not our own tables.
func TestReleasedSQL(t *testing.T) {
	db := sqltest.Open(t, ":memory:")
	db.Run(`CREATE TABLE t(x); CREATE VIRTUAL TABLE model USING fuzzy_model(t, x)`)
	names := strings.Split(db.Text(`
		WITH tables(name, instance) AS (
			SELECT name, iif(name = 'fuzzy_model', 'model', name) FROM pragma_module_list WHERE name GLOB 'fuzzy*')
		SELECT printf('table %s(%s)', t.name,
			(SELECT group_concat(trim(name || ' ' || type), ', ' ORDER BY cid) FROM pragma_table_xinfo(instance) WHERE NOT hidden))
		FROM tables AS t
		UNION ALL SELECT printf('hidden column %s.%s', t.name, c.name) FROM tables AS t, pragma_table_xinfo(instance) AS c
		WHERE hidden AND c.name NOT GLOB '*[0-9]*'
		UNION ALL SELECT printf('%s %s of %s arguments', iif(type = 's', 'scalar', 'aggregate'), name, iif(narg < 0, 'any', narg))
		FROM pragma_function_list WHERE name GLOB 'fuzzy*'
		UNION ALL SELECT 'collation ' || name FROM pragma_collation_list WHERE name GLOB 'fuzzy*'`), "\n")
	words := regexp.MustCompile(`^[a-z0-9_]+$`)
	for option := range strings.SplitSeq(db.Text(`SELECT name, usage FROM fuzzy_help WHERE kind = 'option'`), "\n") {
		name, values, _ := strings.Cut(option, "|")
		names = append(names, "option "+name)
		for _, value := range regexp.MustCompile(`, or |, | or `).Split(values, -1) {
			if value != values && words.MatchString(value) { // a lone word stands for a kind of value
				names = append(names, "option "+name+"="+value)
			}
		}
	}
	sqltest.Released(t, "testdata/sql.txt", names)
}
