package importer

import (
	"encoding/json"
	"strings"
	"testing"
)

func TestStringsThatDifferStayApart(t *testing.T) {
	for _, c := range []struct {
		values []any
		want   string
	}{
		{[]any{"1.10", "3", "1.1"}, "<1.10> / <3> / <1.1>"},
		{[]any{"2000", "2E3"}, "<2000> / <2E3>"},
		{[]any{"+5", "5", 7}, "<+5> / <5> / <7>"},
		{[]any{"0.5", "9007199254740992", "9007199254740993"}, "<0.5> / <9007199254740992> / <9007199254740993>"},
		{[]any{"1.10", "1.10", "1.2"}, "1.1 / 1.1 / 1.2"},
		{[]any{"1.50", 1.5}, "1.5 / 1.5"},
		{[]any{"1", "NA", "?", "2"}, "1 / NULL / NULL / 2"},
	} {
		rows, records := [][]any{{"v"}}, []map[string]any{}
		for _, v := range c.values {
			rows, records = append(rows, []any{v}), append(records, map[string]any{"v": v})
		}
		encoded, err := json.Marshal(records)
		check(t, err)
		for name, content := range map[string]string{"a.json": string(encoded), "a.xlsx": workbook(t, "A1", rows)} {
			table, notes := read(t, name, content, "")
			if table != "v / "+c.want || strings.Contains(notes, `column "v" stays text`) != strings.Contains(c.want, "<") {
				t.Errorf("%s of %v: got %q with %q", name, c.values, table, notes)
			}
		}
	}
	// Delimited text has no strings, whether or not its fields are quoted.
	if table, _ := read(t, "a.csv", "v\n\"1.10\"\n\"1.1\"\n", ""); table != "v / 1.1 / 1.1" {
		t.Errorf("got %q", table)
	}
}
