package importer

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/xuri/excelize/v2"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/database"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/tabular"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// read imports a file, and returns its table in one line with its notes, or else the error.
func read(t *testing.T, name, content, flags string) (table, message string) {
	t.Helper()
	var options tabular.Options
	fs := flag.NewFlagSet("", flag.PanicOnError)
	options.Flags(fs)
	_ = fs.Parse(strings.Fields(flags))
	path := filepath.Join(t.TempDir(), name)
	check(t, os.WriteFile(path, []byte(content), 0o600))
	db, err := database.Open(database.Memory, false, nil)
	check(t, err)
	defer db.Close()
	file, err := Import(t.Context(), db, path, "", "t", options)
	if err != nil {
		if left, _ := db.Describe(t.Context(), "", "t"); left.Columns != nil {
			t.Errorf("a table is left after %v", err)
		}
		return "", err.Error()
	}
	check(t, db.Each(t.Context(), "SELECT * FROM t", nil, func(columns []string, values []any) error {
		if table == "" {
			table = strings.Join(columns, " ")
		}
		table += " /"
		for _, v := range values {
			switch s := v.(type) {
			case nil:
				table += " NULL"
			case string:
				table += " <" + s + ">"
			default:
				table += " " + text.Value(v)
			}
		}
		return nil
	}))
	return table, strings.Join(file.Notes, "\n")
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func gzipped(s string) string {
	var b strings.Builder
	w := gzip.NewWriter(&b)
	_, _ = io.WriteString(w, s)
	w.Close()
	return b.String()
}

// workbook returns a workbook that has rows from a corner of its first sheet, and then any changes.
func workbook(t *testing.T, corner string, rows [][]any, changes ...func(*excelize.File) error) string {
	book := excelize.NewFile()
	defer book.Close()
	column, top, _ := excelize.CellNameToCoordinates(corner)
	for i, row := range rows {
		start, _ := excelize.CoordinatesToCellName(column, top+i)
		check(t, book.SetSheetRow("Sheet1", start, &row))
	}
	for _, change := range changes {
		check(t, change(book))
	}
	b, err := book.WriteToBuffer()
	check(t, err)
	return b.String()
}

// repacked returns an archive in which one part has been edited.
func repacked(t *testing.T, archive, part string, edit func(string) string) string {
	r, err := zip.NewReader(strings.NewReader(archive), int64(len(archive)))
	check(t, err)
	var b strings.Builder
	w := zip.NewWriter(&b)
	for _, f := range r.File {
		in, err := f.Open()
		check(t, err)
		content, _ := io.ReadAll(in)
		if f.Name == part {
			content = []byte(edit(string(content)))
		}
		out, _ := w.Create(f.Name)
		_, _ = out.Write(content)
	}
	check(t, w.Close())
	return b.String()
}

func parquetOf[T any](t *testing.T, rows []T, options ...parquet.WriterOption) string {
	var b bytes.Buffer
	check(t, parquet.Write(&b, rows, options...))
	return b.String()
}

type town struct {
	Town   string   `parquet:"town"`
	Code   string   `parquet:"code,dict"`
	Height *float64 `parquet:"height"`
	Mass   int32    `parquet:"mass"`
}

const (
	townsCSV   = "town,code,height,mass\nOrléans,00123,1.5,1200\nGraz,04500,-2.25,950\nLund,77000,,3000\n"
	townsLines = `{"town":"Orléans","code":"00123","height":1.5,"mass":1200}
{"town":"Graz","code":"04500","height":-2.25,"mass":950}
{"town":"Lund","code":"77000","height":null,"mass":3000}`
	townsTable = "town code height mass / <Orléans> <00123> 1.5 1200 / <Graz> <04500> -2.25 950 / <Lund> <77000> NULL 3000"
	firstSheet = "xl/worksheets/sheet1.xml"
)

var (
	townsArray = "[" + strings.ReplaceAll(townsLines, "\n", ",\n") + "]"
	townsRows  = [][]any{{"town", "code", "height", "mass"}, {"Orléans", "00123", 1.5, 1200}, {"Graz", "04500", -2.25, 950}, {"Lund", "77000", nil, 3000}}
	towns      = []town{{"Orléans", "00123", new(1.5), 1200}, {"Graz", "04500", new(-2.25), 950}, {"Lund", "77000", nil, 3000}}
)

func TestEveryFormGivesTheCleanTable(t *testing.T) {
	cover := func(book *excelize.File) error {
		_, err := book.NewSheet("Cover")
		if err == nil {
			err = book.SetCellStr("Cover", "A1", "Towns")
		}
		if err == nil {
			err = book.MoveSheet("Cover", "Sheet1")
		}
		return err
	}
	currency := func(book *excelize.File) error {
		style, _ := book.NewStyle(&excelize.Style{CustomNumFmt: new(`#,##0" days"`)})
		return book.SetCellStyle("Sheet1", "C2", "D4", style)
	}
	titled := append([][]any{{"Survey of towns"}, {}}, append(townsRows, []any{"Total", nil, nil, 5150})...)
	for _, c := range []struct{ name, content, flags, note string }{
		{"a.csv.gz", gzipped(townsCSV), "", ""},
		{"unpacked.csv.gz", townsCSV, "", ""},
		{"members.gz", gzipped(townsCSV[:30]) + gzipped(townsCSV[30:]), "", ""},
		{"spaces.txt", "town     code  height mass\nOrléans 00123    1.5 1200\nGraz    04500  -2.25  950\nLund    77000     NA 3000\n", "", "parted by spaces"},
		{"array.json", townsArray, "", ""},
		{"marked.json", "\ufeff" + townsArray + "\r\n", "", ""},
		{"lines.jsonl", townsLines + "\n\n", "", ""},
		{"lines.jsonl.gz", gzipped(townsLines), "", ""},
		{"unnamed", townsLines, "", ""},
		{"python.json", strings.Replace(townsArray, "null", "NaN", 1), "", ""},
		{"absent.json", strings.Replace(townsArray, `"height":null,`, "", 1), "", ""},
		{"quoted.json", strings.NewReplacer("1200", `"1200"`, "1.5", `"1.5"`).Replace(townsArray), "", ""},
		{"reply.json", `{"count":3,"result":{"towns":` + townsArray + "}}", "", `those of "result.towns"`},
		{"split.json", `{"columns":["town","code","height","mass"],"data":[["Orléans","00123",1.5,1200],["Graz","04500",-2.25,950],["Lund","77000",null,3000]]}`, "", ""},
		{"columns.json", `{"town":["Orléans","Graz","Lund"],"code":["00123","04500","77000"],"height":[1.5,-2.25,null],"mass":[1200,950,3000]}`, "", "each key is taken as a column"},
		{"plain.xlsx", workbook(t, "A1", townsRows), "", ""},
		{"offset.xlsx", workbook(t, "C4", townsRows), "", ""},
		{"titled.xlsx", workbook(t, "A1", titled), "", "row 7 holds the totals"},
		{"formatted.xlsx", workbook(t, "A1", townsRows, currency), "", ""},
		{"cover.xlsx", workbook(t, "A1", townsRows, cover), "", `"Sheet1" is read, and not "Cover"`},
		{"named.xlsx", workbook(t, "A1", townsRows, cover), "-sheet sheet1", ""},
		{"numbered.xlsx", workbook(t, "A1", townsRows, cover), "-sheet 2", ""},
		{"workbook.csv", workbook(t, "A1", townsRows), "", ""},
		{"plain.parquet", parquetOf(t, towns), "", ""},
		{"groups.parquet", parquetOf(t, towns, parquet.MaxRowsPerRowGroup(2), parquet.Compression(&parquet.Zstd)), "", ""},
	} {
		table, notes := read(t, c.name, c.content, c.flags)
		if table != townsTable || !strings.Contains(notes, c.note) || c.note == "" && notes != "" {
			t.Errorf("%s: got %s\nwith %q, want %q", c.name, table, notes, c.note)
		}
	}
}

func TestValuesKeepTheirMeaning(t *testing.T) {
	type place struct{ Lat float32 }
	type record struct {
		Vector []float32 `parquet:"v,list"`
		Nested [][]int64 `parquet:"n,list"`
		Place  place     `parquet:"place"`
		When   time.Time `parquet:"when,timestamp(millisecond)"`
		Day    int32     `parquet:"day,date"`
		Price  int64     `parquet:"price,decimal(2:10)"`
		Big    uint64    `parquet:"big"`
		Flag   bool      `parquet:"flag"`
	}
	noon := time.Date(2024, 2, 29, 12, 30, 0, 0, time.UTC)
	merged := func(book *excelize.File) error { return book.MergeCell("Sheet1", "A2", "A3") }
	formula := func(book *excelize.File) error { return book.SetCellFormula("Sheet1", "B3", "B2*2") }
	for _, c := range []struct{ name, content, table, note string }{
		{"a.json", `[{"v":[1, 2.5e0],"at":{"x":1},"ok":true,"tags":["<a>"]}]`, `v at.x ok tags / <[1,2.5e0]> 1 1 <["<a>"]>`, ""},
		{"vectors.json", "[[1,2],[3,4]]", "value / <[1,2]> / <[3,4]>", ""},
		{"keyed.json", `{"a":{"x":1},"b":{"x":2}}`, "_key x / <a> 1 / <b> 2", "each key is taken as a row"},
		{"point.json", `[{"a":"1,5","b":1.234},{"a":"2,5","b":2}]`, "a b / 1.5 1.234 / 2.5 2.0", ""},
		{"dates.xlsx", workbook(t, "A1", [][]any{{"when", "day", "n", "ok"}, {noon, noon.Truncate(24 * time.Hour), 0.1, true}}),
			"when day n ok / <2024-02-29 12:30:00> <2024-02-29> 0.1 1", ""},
		{"merged.xlsx", workbook(t, "A1", [][]any{{"group", "n"}, {"a", 1}, {nil, 2}}, merged), "group n / <a> 1 / <a> 2", ""},
		{"formula.xlsx", workbook(t, "A1", [][]any{{"name", "n"}, {"a", 1}, {"b"}}, formula), "name n / <a> 1 / <b> NULL", "1 formula without a saved result, the first in B3"},
		{"types.parquet", parquetOf(t, []record{{[]float32{0.1, -2}, [][]int64{{1}, {}, {2, 3}}, place{0.3}, noon, 19782, -1250, 1 << 63, true}}),
			"v n place.Lat when day price big flag / <[0.1,-2]> <[[1],[],[2,3]]> 0.3 <2024-02-29 12:30:00Z> <2024-02-29> -12.5 <9223372036854775808> 1", ""},
	} {
		if table, notes := read(t, c.name, c.content, ""); table != c.table || !strings.Contains(notes, c.note) {
			t.Errorf("%s: got %s, with %q\nwant %s", c.name, table, notes, c.table)
		}
	}
}

func TestRefusalsNameTheCause(t *testing.T) {
	book, columns, packed := workbook(t, "A1", townsRows), parquetOf(t, towns), gzipped(townsCSV)
	long := "x\n" + strings.Repeat("1\n", 20000)
	const limit = "-max-unpacked 20KB"
	for _, c := range []struct{ name, content, flags, want string }{
		{"empty.json", "", "", "the file is empty"},
		{"none.json", "[]", "", "holds no values"},
		{"cut.json", townsArray[:100], "", "cut short"},
		{"comma.json", "[\n{\"a\":1},\n]", "", "JSON has no comma before a closing bracket"},
		{"torn.jsonl", townsLines + "\n{'a':1}", "", "line 4: this is not valid JSON"},
		{"twice.json", `[{"a":1,"a":2}]`, "", `the key "a" comes twice`},
		{"deep.json", strings.Repeat("[", 1000), "", "nested more than"},
		{"cut.csv.gz", packed[:len(packed)-10], "", "cut short"},
		{"sum.csv.gz", packed[:len(packed)-8] + "00000000", "", "gzip data is damaged"},
		{"twice.gz", gzipped(packed), "", "twice over"},
		{"cut.xlsx", book[:len(book)/2], "", "cut short"},
		{"text.xlsx", townsCSV, "", "its name says that it is a workbook"},
		{"torn.xlsx", repacked(t, book, firstSheet, func(s string) string { return s[:strings.Index(s, `<row r="4"`)] }), "", "the workbook is damaged"},
		{"sheet.xlsx", book, "-sheet Sales", `no sheet "Sales"; the workbook has "Sheet1"`},
		{"blank.xlsx", workbook(t, "A1", nil), "", `the sheet "Sheet1" is empty`},
		{"old.xls", "\xd0\xcf\x11\xe0\xa1\xb1", "", "save the sheet as .xlsx"},
		{"cut.parquet", columns[:len(columns)-20], "", "cut short"},
		{"long.csv.gz", gzipped(long), limit, "more than the limit of 20 KB"},
		{"long.xlsx", repacked(t, book, firstSheet, func(s string) string { return s + strings.Repeat(" ", 30000) }), limit, "more than the limit"},
		{"long.parquet", parquetOf(t, make([]struct{ X bool }, 20000)), limit, "more than the limit"},
	} {
		if table, message := read(t, c.name, c.content, c.flags); table != "" || !strings.Contains(message, c.want) {
			t.Errorf("%s: got %.80q and %q, want %q", c.name, table, message, c.want)
		}
	}
}

// A changed byte may lie where nothing reads it, or in a name, but must never lose a row.
func TestDamageIsAnErrorOrLosesNoRow(t *testing.T) {
	for name, content := range map[string]string{"a.xlsx": workbook(t, "A1", townsRows), "a.parquet": parquetOf(t, towns), "a.csv.gz": gzipped(townsCSV)} {
		refused := 0
		for at := 4; at < len(content); at += 1 + len(content)/100 {
			table, _ := read(t, name, fmt.Sprintf("%s%s%s", content[:at], []byte{content[at] ^ 0x55}, content[at+1:]), "")
			if table == "" {
				refused++
			} else if strings.Count(table, " / ") != len(towns) {
				t.Errorf("%s, changed at %d: %s", name, at, table)
			}
		}
		if refused < 20 {
			t.Errorf("%s: only %d were refused", name, refused)
		}
	}
}

func TestTableName(t *testing.T) {
	for path, want := range map[string]string{"-": "stdin", "d/a.b.CSV": "a.b", "a.jsonl.gz": "a", "a.2024.gz": "a.2024", "a.parquet": "a"} {
		if got := TableName(path); got != want {
			t.Errorf("%s: got %s, want %s", path, got, want)
		}
	}
}
