package request

import (
	"slices"
	"strings"
	"testing"
)

func TestUnquote(t *testing.T) {
	got, err := Unquote([]string{`main."a ""b"""`, `[x "y"]`, "`p``q`", `'k=4'`, `exclude = 'a,it''s'`, `'z'`, `k = 2`, `bare`})
	if want := []string{`main.a "b"`, `x "y"`, "p`q", "k=4", "exclude = a,it's", "z", "k = 2", "bare"}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v", got, err)
	}
}

// FuzzParse gives a source one column of any name, and a call any two arguments.
func FuzzParse(f *testing.F) {
	f.Add("k=2", "K=2", "k=3")
	f.Add("a, b", "exclude=a, b,x", "categorical=,")
	f.Add(" ", "id= ", "weight=X")
	f.Add("", "=", "max_memory=1e999GB")
	f.Add("É", "input=distance", "id=rowid")
	f.Fuzz(func(t *testing.T, column, first, second string) {
		scope := &Scope{Source: "t", Columns: []string{column, "x"}, Rowid: []string{"rowid"}}
		if r, err := Parse(scope, []string{column}); err != nil || !slices.Equal(r.Columns, []string{column}) {
			t.Fatalf("the name %q is not its column: %v", column, err)
		}
		quoted := `"` + strings.ReplaceAll(first, `"`, `""`) + `"`
		if words, err := Unquote([]string{quoted, second}); err == nil && words[0] != first {
			t.Fatalf("%s becomes %q", quoted, words[0])
		}
		r, err := Parse(scope, []string{first, second})
		if err != nil {
			return
		}
		if len(r.Columns)+len(r.Given) != 2 {
			t.Fatalf("an argument was lost: %+v", r)
		}
		// These names go into SQL, so each must be one of the source's.
		for _, name := range slices.Concat(r.Columns, r.Exclude, r.Categorical, []string{r.ID, r.Weight}) {
			if name != "" && name != "rowid" && !slices.Contains(scope.Columns, name) {
				t.Fatalf("%q is not a column", name)
			}
		}
	})
}
