package tabular

import (
	"context"
	"encoding/csv"
	"errors"
	"flag"
	"fmt"
	"reflect"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"
)

// read returns a file's columns and rows in one line, and its notes.
func read(content, flags string) (table, notes string, err error) {
	var options Options
	fs := flag.NewFlagSet("", flag.PanicOnError)
	options.Flags(fs)
	_ = fs.Parse(strings.Fields(flags))
	f, err := Open(context.Background(), strings.NewReader(content), int64(len(content)), options)
	if err != nil {
		return "", "", err
	}
	var b strings.Builder
	for _, c := range f.Columns {
		fmt.Fprintf(&b, "%s:%.1s ", c.Name, c.Type)
	}
	err = f.Rows(func(_ int, values []any) error {
		b.WriteString("/")
		for _, v := range values {
			if s, ok := v.(string); ok {
				v = "<" + s + ">"
			} else if v == nil {
				v = "NULL"
			}
			fmt.Fprint(&b, " ", v)
		}
		b.WriteString(" ")
		return nil
	})
	return strings.TrimSpace(b.String()), strings.Join(f.Notes, "\n"), err
}

func encode(e encoding.Encoding, s string) string {
	s, err := e.NewEncoder().String(s)
	if err != nil {
		panic(err)
	}
	return s
}

const (
	names = "town,code,height,mass\n"
	body  = "Orléans,00123,1.5,1200\nGraz,04500,-2.25,950\nLund,77000,NA,3000\n"
	clean = names + body
	table = "town:T code:T height:R mass:I / <Orléans> <00123> 1.5 1200 / <Graz> <04500> -2.25 950 / <Lund> <77000> NULL 3000"
)

func with(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }

// variations are ways to save the clean file, with a part of the note that each must give.
var variations = map[string]struct{ content, note string }{
	"clean":               {clean, ""},
	"UTF-8 mark":          {"\ufeff" + clean, ""},
	"UTF-16LE":            {encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), with(",", "\t", "\n", "\r\n")), ""},
	"UTF-16BE":            {encode(unicode.UTF16(unicode.BigEndian, unicode.UseBOM), clean), ""},
	"UTF-16LE unmarked":   {encode(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), clean), ""},
	"UTF-16BE unmarked":   {encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), clean), ""},
	"UTF-32":              {encode(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), clean), ""},
	"Windows-1252":        {encode(charmap.Windows1252, clean), "line 2 is not UTF-8"},
	"decomposed accents":  {norm.NFD.String(clean), ""},
	"CR":                  {with("\n", "\r"), ""},
	"mixed line ends":     {with("1200\n", "1200\r\n", "950\n", "950\r"), ""},
	"no last line end":    {strings.TrimSpace(clean), ""},
	"DOS end of file":     {clean + "\x1a", ""},
	"semicolons":          {with(",", ";"), ""},
	"bars":                {with(",", "|"), ""},
	"sep line":            {"sep=;\n" + with(",", ";"), ""},
	"decimal commas":      {with(",", ";", ".", ","), ""},
	"German":              {with(",", ";", ".", ",", "1200", "1.200", "3000", "3.000"), ""},
	"French":              {with(",", ";", ".", ",", "1200", "1\u202f200", "3000", "3\u00a0000"), ""},
	"Swiss":               {with(",", ";", "1200", "1’200", "3000", "3'000"), ""},
	"American":            {with("1200", `"1,200"`, "3000", `"3,000"`), ""},
	"quoted commas":       {with("1.5", `"1,5"`, "-2.25", `"-2,25"`), ""},
	"currency":            {with("1200", `"$1,200"`, "950", "$950", "-2.25", "(2.25)"), "without the sign $"},
	"typeset numbers":     {with("-2.25", "−2.25", "950", "９５０", "1.5", "1.5E+00"), ""},
	"protected code":      {with("00123", `="00123"`), ""},
	"spaces":              {with(",", " , ", "Graz", ` "Graz"`), ""},
	"blank rows":          {"\n" + with("\n", "\n\n", "Lund", "  \n,,,\nLund") + ",,,\n", ""},
	"trailing separators": {with("\n", ",\n"), ""},
	"rows end in one":     {names + strings.ReplaceAll(body, "\n", ",\n"), ""},
	"header ends in one":  {with("mass", "mass,"), ""},
	"title":               {"Survey, spring\n\n" + clean, "names are on line 3"},
	"padded title":        {"Survey,,,\nYear,2024,,\n,,,\n" + clean, "names are on line 4"},
	"comments":            {"# from: a, b, c, d, e\n# rows: 3\n" + clean, "names are on line 3"},
	"group names":         {"Place,,Size,\n" + clean, "names are on line 2"},
	"units":               {names + ",,m,kg\n" + body, "line 2 has no numbers"},
	"labelled units":      {names + "name,postal,m,kg\n" + body, "line 2 has no numbers"},
	"totals":              {clean + "Total,,,5150\n", "line 5 holds the totals"},
	"totals and footnote": {clean + "Total,,,5150\n,,,\nSource: us,,,\n", "line 7 on is left out"},
	"code fence":          {"```csv\n" + clean + "```\n", "footnote"},
	"spreadsheet error":   {with("NA", "#DIV/0!"), "line 4: #DIV/0!"},
}

func TestVariationsGiveTheCleanTable(t *testing.T) {
	for name, v := range variations {
		got, notes, err := read(v.content, "")
		if err != nil || got != table || !strings.Contains(notes, v.note) || v.note == "" && notes != "" {
			t.Errorf("%s: got %s\nerror %v, notes %q, want note %q", name, got, err, notes, v.note)
		}
	}
}

func TestValues(t *testing.T) {
	for _, c := range []struct{ content, want, note string }{
		{"a,b\n\"x\r\n\"\"y\"\", z\",5\" nail\n\" p \",\"\"\n", "a:T b:T / <x\n\"y\", z> <5\" nail> / <p> NULL", ""},
		{"a,A,,a_2\n1,2,3,4\n", "a:I A_3:I c3:I a_2:I / 1 2 3 4", `column 2 is called "A_3"`},
		{",x\n0,1.5\n1,2.5\n", "c1:I x:R / 0 1.5 / 1 2.5", "column 1 has no name"},
		{",x,y\n0,1,2\n1,5,3\n", "c1:I x:I y:I / 0 1 2 / 1 5 3", "column 1 has no name"},
		{"Output,,\nland,2019,2020\nFR,9,3\nIT,4,4\n", "land:T 2019:I 2020:I / <FR> 9 3 / <IT> 4 4", "line 2"},
		{"y,n\ny,y\n", "y:T n:T / <y> <y>", "-header-line 0"},
		{",name\nr1,ann\nr2,bob\n", "c1:T name:T / <r1> <ann> / <r2> <bob>", "column 1 has no name"},
		{"\"Mass\n(g)\",b\n1,2\n", "Mass (g):I b:I / 1 2", ""},
		{"a,b\n", "a:T b:T", ""},
		{"x\n1\n2\n", "x:I / 1 / 2", ""},
		{"Heights\n\nx\n1\n2\n", "x:I / 1 / 2", "line 3"},
		{"Votes,,,\na,b,c,d\ny,n,y,y\ny,y,n,y\n", "a:T b:T c:T d:T / <y> <n> <y> <y> / <y> <y> <n> <y>", "line 2"},
		{"land,2019,2020\nNA,5,7\nFR,9,3\n", "land:T 2019:I 2020:I / <NA> 5 7 / <FR> 9 3", ""},
		{"x,y\n1.234,2.345\n", "x:R y:R / 1.234 2.345", ""},
		{"x\ty\n1.234\t2\n", "x:R y:I / 1.234 2", "decimal point"},
		{"x;y\n0,125;1,250\n", "x:R y:R / 0.125 1.25", ""},
		{"Size, mm;Mass, g\n1,5;2,5\n", "Size, mm:R Mass, g:R / 1.5 2.5", ""},
		{"x\n\"12,34,567.5\"\n", "x:R / 1.2345675e+06", ""},
		{"a,b,c\n9223372036854775807,92233720368547758070,+4912345678\n", "a:I b:T c:T / 9223372036854775807 <92233720368547758070> <+4912345678>", ""},
		{"a,b,c,d\n31.01.2024,1.2.3,0x10,1e999\n", "a:T b:T c:T d:T / <31.01.2024> <1.2.3> <0x10> <1e999>", ""},
		{"a,b\n$1,5%\n€2,7.5 %\n", "a:T b:R / <$1> 5 / <€2> 7.5", "sign %"},
		{"a,b\nabout 1,1\n2,2\n3,3\n", "a:I b:I / <about 1> 1 / 2 2 / 3 3", `line 2: "about 1"`},
		{"a,b\nx,1\ny,5\nTotal,2\n", "a:T b:I / <x> 1 / <y> 5 / <Total> 2", "kept as data"},
		{"a,b\nx,1\ny,\n", "a:T b:I / <x> 1 / <y> NULL", ""},
		{"a,b\nx,1\ny,2\n\nz,3\n", "a:T b:I / <x> 1 / <y> 2 / <z> 3", ""},
	} {
		got, notes, err := read(c.content, "")
		if err != nil || got != c.want || !strings.Contains(notes, c.note) || c.note == "" && notes != "" {
			t.Errorf("%q:\n got %s\nwant %s\nerror %v, notes %q", c.content, got, c.want, err, notes)
		}
	}
}

func TestAFlagSettlesEachDoubt(t *testing.T) {
	for _, c := range []struct{ content, message, flags, want string }{
		{"x;y\n1;2\n1.234;3\n", `line 3: "1.234" in column "x" could hold`, "-decimal comma", "x:I y:I / 1 2 / 1234 3"},
		{"x,y\n\"1,234\",3\n", `line 2: "1,234"`, "-decimal point", "x:I y:I / 1234 3"},
		{"x;y\n1,5;1\n2.5;2\n", `line 3: column "x" mixes decimal marks`, "-decimal comma", "x:R y:I / 1.5 1 / <2.5> 2"},
		{"x\n1,5\n2,25\n", "line 2: 2 fields where 1 are expected", "-delimiter ;", "x:R / 1.5 / 2.25"},
		{"1.5,2\n3.5,4\n", "line 1: numbers stand where", "-header-line 0", "c1:R c2:I / 1.5 2 / 3.5 4"},
		{"10,20\n3,4\n", "-header-line 1", "-header-line 1", "10:I 20:I / 3 4"},
		{"\"A\" survey\na,b\n1,2\n", "line 1: a quoted field is followed", "-header-line 2", "a:I b:I / 1 2"},
		{"a,b,c\n1,2,3\n4,5\n", "line 3: 2 fields where 3", "-all-rows", "a:I b:I c:I / 1 2 3 / 4 5 NULL"},
		{"a,b\nx,y\na,b\n", "line 3: the column names come again", "-all-rows", "a:T b:T / <x> <y> / <a> <b>"},
		{encode(charmap.Windows1251, "a\r\nМосква\r\n"), "line 2: the text is neither", "-encoding cp1251", "a:T / <Москва>"},
		{encode(japanese.ShiftJIS, "a\n東京\n"), "-encoding", "-encoding cp932", "a:T / <東京>"},
		{"a\né\n\xe9\n", "line 3: byte 0xE9 is not UTF-8", "-encoding latin1", "a:T / <Ã©> / <é>"},
	} {
		if _, _, err := read(c.content, ""); err == nil || !strings.Contains(err.Error(), c.message) {
			t.Errorf("%q: got error %v, want %q", c.content, err, c.message)
		}
		if got, _, err := read(c.content, c.flags); err != nil || got != c.want {
			t.Errorf("%q with %s: got %s, %v; want %s", c.content, c.flags, got, err, c.want)
		}
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct{ content, flags, message string }{
		{"", "", "the file is empty"},
		{"\ufeff\n,,\n", "", "the file is empty"},
		{"a\n", "-header-line 5", "nothing after line 4"},
		{"a,b\n\"x\ny\",2\n3,\"open\n4,5\n", "", "line 4: a quoted field is never closed"},
		{"a,b\n1,2\n3,4,5\n6,7\n", "", "line 3: 3 fields where 2"},
		{"name,other\nsome\x00thing,2\n", "", "line 2: a field holds a NUL"},
		{"a\n\xe9\n", "-encoding utf-8", "line 2: the text is not valid UTF-8"},
		{strings.Repeat("a,", maxColumns) + "a\n", "", "at most 2000"},
	} {
		if _, _, err := read(c.content, c.flags); err == nil || !strings.Contains(err.Error(), c.message) {
			t.Errorf("%.40q: got error %v, want %q", c.content, err, c.message)
		}
	}
}

func TestTypesComeFromEveryRow(t *testing.T) {
	got, _, err := read("a,b\n"+strings.Repeat("1,1\n", 20*sampleRecords)+"2.5,007\n", "")
	if err != nil || !strings.HasPrefix(got, "a:R b:T / 1 <1>") || !strings.HasSuffix(got, "2.5 <007>") {
		t.Errorf("got %.40s, %v", got, err)
	}
}

func TestCancel(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	content := "a,b\n" + strings.Repeat("1,2\n", bufferSize)
	_, err := Open(ctx, strings.NewReader(content), int64(len(content)), Options{Progress: func(float64) { cancel() }})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// FuzzOpen checks that whatever is accepted makes a valid table.
func FuzzOpen(f *testing.F) {
	for _, v := range variations {
		f.Add(v.content)
	}
	f.Fuzz(func(t *testing.T, content string) {
		file, err := Open(t.Context(), strings.NewReader(content), int64(len(content)), Options{})
		if err != nil {
			return
		}
		seen := map[string]bool{"": true}
		for _, c := range file.Columns {
			if seen[strings.ToLower(c.Name)] || strings.Contains(c.Name, "\x00") {
				t.Fatalf("bad column name %q", c.Name)
			}
			seen[strings.ToLower(c.Name)] = true
		}
		rows := 0
		err = file.Rows(func(_ int, values []any) error {
			rows++
			for _, v := range values {
				if s, ok := v.(string); ok && (!utf8.ValidString(s) || strings.Contains(s, "\x00")) {
					t.Errorf("bad text %q", s)
				}
			}
			return nil
		})
		if err != nil || rows != file.Count {
			t.Errorf("read %d of %d rows: %v", rows, file.Count, err)
		}
	})
}

// FuzzRoundTrip checks that text which encoding/csv writes is read back.
func FuzzRoundTrip(f *testing.F) {
	f.Add("plain", "a \"quoted\",\nbreak", uint8(0))
	f.Add("1,5;2", "\t", uint8(1))
	f.Fuzz(func(t *testing.T, a, b string, choice uint8) {
		a, b = "<"+a+">", "<"+b+">"
		if !utf8.ValidString(a+b) || !norm.NFC.IsNormalString(a+b) || strings.ContainsAny(a+b, "\r\x00") {
			return
		}
		var content strings.Builder
		w := csv.NewWriter(&content)
		w.Comma = rune(delimiters[int(choice)%len(delimiters)])
		if err := w.WriteAll([][]string{{"a", "n", "b"}, {a, "1", b}, {b, "2", a}}); err != nil {
			t.Fatal(err)
		}
		file, err := Open(t.Context(), strings.NewReader(content.String()), int64(content.Len()), Options{})
		if err != nil {
			t.Fatal(err)
		}
		var got []any
		err = file.Rows(func(_ int, values []any) error { got = append(got, values...); return nil })
		if want := []any{a, int64(1), b, b, int64(2), a}; err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("got %q, %v; want %q", got, err, want)
		}
	})
}

// FuzzNumber checks the short cut for plain decimals against the general parser.
func FuzzNumber(f *testing.F) {
	for _, seed := range []string{"-12.5", "1.234", "0.234", "-.5", "5.", ".", "-", "00.10", "1234.567"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, cell string) {
		for mark := range decimalMarks {
			got, ok := parseNumber(cell, mark)
			if want, wantOK := parseAnyNumber(cell, mark); ok != wantOK || ok && got != want {
				t.Errorf("%q with mark %d: got %v, %v; want %v, %v", cell, mark, got, ok, want, wantOK)
			}
		}
	})
}
