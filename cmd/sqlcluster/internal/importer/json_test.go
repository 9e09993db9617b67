package importer

import (
	"strings"
	"testing"
)

func TestJSONLayouts(t *testing.T) {
	const (
		plain, keyed = "x y / 1 2 / 3 4", "_key x y / <a> 1 2 / <b> 3 4"
		schema       = `"schema":{"fields":[{"name":"x","type":"integer"},{"name":"y","type":"integer"}]}`
		byName       = `{"x":{"a":1,"b":3},"y":{"a":2,"b":4}}`
		record       = `{"id":1,"tags":[{"n":5},{"n":6}]}`
		kept         = `the index is kept in the column "_key"`
	)
	for _, c := range []struct{ name, content, flags, table, note string }{
		{"table.json", `{` + schema + `,"data":[{"x":1,"y":2}]}`, "", "x y / 1 2", ""},
		{"arrays.json", `{` + schema + `,"data":[[1,2],[3,4]]}`, "", plain, ""},
		{"empty.json", `{` + schema + `,"data":[]}`, "", "", ""},
		{"split.json", `{"columns":["x","y"],"index":[0,1],"data":[[1,2],[3,4]]}`, "", plain, ""},
		{"index.json", `{"columns":["x","y"],"index":["a","b"],"data":[[1,2],[3,4]]}`, "", keyed, kept},
		{"filtered.json", `{"columns":[0],"index":[0,7],"data":[[1],[3]]}`, "", "_key 0 / 0 1 / 7 3", kept},
		{"levels.json", `{"index":[["a",1]],"columns":[["x","min"],["y",""]],"data":[[1,2]],"index_names":[null,null]}`, "", `_key x.min y / <["a",1]> 1 2`, kept},
		{"series.json", `{"name":"x","index":["a","b"],"data":[1,3]}`, "", "_key x / <a> 1 / <b> 3", kept},
		{"unnamed.json", `{"data":[1,3],"index":[0,1],"name":null}`, "", "value / 1 / 3", ""},
		{"lookalike.json", `{"name":["a"],"index":[5],"data":[1]}`, "", "name index data / <a> 5 1", "each key is taken as a column"},
		{"described.json", `{"columns":[{"name":"x"},{"title":"y"},{}],"rows":[[1,2,3]],"ms":4}`, "", "x y c3 / 1 2 3", `those of "rows"`},
		{"misfit.json", `{"columns":["x","y"],"index":[9],"data":[[1,2],[3,4]]}`, "", plain, "the rest of the file is left out"},
		{"counted.json", `{"x":{"0":1,"1":3},"y":{"0":2,"1":4}}`, "", plain, "-keys rows"},
		{"ids.json", `{"x":{"17":1,"42":3}}`, "", "_key x / 17 1 / 42 3", kept},
		{"named.json", byName, "", "_key a b / <x> 1 3 / <y> 2 4", "-keys columns"},
		{"turned.json", byName, "-keys columns", keyed, kept},
		{"years.json", `{"a":{"2020":1},"b":{"2020":3}}`, "-keys rows", "_key 2020 / <a> 1 / <b> 3", ""},
		{"vectors.json", `{"a":[1,2],"b":[3,4]}`, "-keys rows", "_key value / <a> <[1,2]> / <b> <[3,4]>", ""},
		{"words.json", `{"a":["p"],"b":["q"]}`, "-keys rows", "_key c1 / <a> <p> / <b> <q>", ""},
		{"values.jsonl", `{"a":1,"b":3}`, "-keys rows", "_key value / <a> 1 / <b> 3", ""},
		{"uneven.json", `{"x":[1],"y":[2,4]}`, "-keys columns", "", `"x" and "y" differ in length`},
		{"scalars.json", `{"x":1}`, "-keys columns", "", "all arrays or all objects"},
		{"line.jsonl", record + "\n", "", `id tags / 1 <[{"n":5},{"n":6}]>`, ""},
		{"line.ndjson.gz", gzipped(record), "", `id tags / 1 <[{"n":5},{"n":6}]>`, ""},
		{"vector.jsonl", "[1,2]\n", "", "value / <[1,2]>", ""},
		{"page.jsonl", `[{"x":1,"y":2},{"x":3,"y":4}]`, "", plain, ""},
		{"indented.jsonl", strings.ReplaceAll(record, ",", ",\n"), "", "n / 5 / 6", `those of "tags"`},
	} {
		table, notes := read(t, c.name, c.content, c.flags)
		if table != c.table || !strings.Contains(notes, c.note) || c.note == "" && notes != "" {
			t.Errorf("%s: got %q with %q\nwant %q with %q", c.name, table, notes, c.table, c.note)
		}
	}
}
