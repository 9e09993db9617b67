package sqltext

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func brief(statements []Statement) string {
	var words []string
	for _, s := range statements {
		for _, n := range s.Reads {
			words = append(words, "<"+strings.TrimPrefix(n.Schema+"."+n.Name, "."))
		}
		for _, n := range s.Writes {
			words = append(words, map[bool]string{false: ">", true: "+"}[s.Inserts]+strings.TrimPrefix(n.Schema+"."+n.Name, "."))
		}
		for _, c := range s.Calls {
			words = append(words, fmt.Sprint(c.Function, c.CTEs, c.MayName("t", 1)))
		}
		if s.LoneItem {
			words = append(words, "lone")
		}
	}
	return strings.Join(words, " ")
}

func TestParse(t *testing.T) {
	for text, want := range map[string]string{
		`SELECT a, b FROM x, "s"."y ""1" AS q JOIN ([z], 'w') ON f(c, d) WHERE e IN v ORDER BY g, h`:   `<x <s.y "1 <z <w <v`,
		"SELECT 'FROM a' -- FROM b\n /* FROM c */ FROM (SELECT i, j FROM d), é WHERE k IN (l, m)":      "<d <é",
		"WITH c(a) AS (VALUES (1)), d AS NOT MATERIALIZED (SELECT * FROM c) SELECT * FROM d, main.c":   "<main.c",
		"INSERT OR REPLACE INTO s.t(a, b) SELECT a, b FROM u ON CONFLICT DO UPDATE SET a = 1, b = 2":   "<u +s.t",
		"CREATE TRIGGER g AFTER UPDATE OF a ON t BEGIN UPDATE OR FAIL u SET a = 1; DELETE FROM v; END": ">u >v",

		"SELECT * FROM Fuzzy_Labels('t'), fuzzy_labels('u', 't')":                        "fuzzy_labels[] true fuzzy_labels[] false",
		"SELECT \"fuzzy_assign\"('u' || ''), 'fuzzy_assign' FROM fuzzy_labels":           "<fuzzy_labels fuzzy_assign[] true fuzzy_labels[] true",
		"WITH t AS (SELECT * FROM fuzzy_labels('t')) SELECT fuzzy_assign(?) FROM t":      "fuzzy_labels[] true fuzzy_assign[t] true",
		"SELECT * FROM (WITH t AS (SELECT 1) SELECT * FROM t), fuzzy_labels('t')":        "fuzzy_labels[] true",
		"SELECT 1 WHERE (item, 1) IN u":                                                  "<u lone",
		"SELECT 1 WHERE (f.item, g.cluster) IN u":                                        "<u lone",
		"SELECT 1 WHERE (item, f.cluster) IN u AND (+item, 1) IN u AND (item) IN (1, 2)": "<u <u",
	} {
		if got := brief(Parse(text)); got != want {
			t.Errorf("%s\n got %s\nwant %s", text, got, want)
		}
	}
}

func TestModuleArguments(t *testing.T) {
	got := ModuleArguments(`CREATE VIRTUAL TABLE "m(" USING fuzzy_model(main.t, /* , */ "a,b",, id = [c d], f(1, 2))`)
	if want := []string{"main.t", `"a,b"`, "id = [c d]", "f(1, 2)"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

// A file's schema is anyone's text, and none may cause a panic.
func FuzzParse(f *testing.F) {
	for _, seed := range []string{"((", ") AS (SELECT", "fuzzy_x('", "UPDATE OR", "FROM a.", "(item,) IN", ";;"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if statements := Parse(text); len(statements) > 1+strings.Count(text, ";") || len(ModuleArguments(text)) > len(text) {
			t.Errorf("%q has %d statements", text, len(statements))
		}
	})
}
