package importer

import (
	"archive/zip"
	"fmt"
	"html"
	"io"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

func zipped(t *testing.T, parts map[string]string) string {
	var b strings.Builder
	w := zip.NewWriter(&b)
	for name, content := range parts {
		out, err := w.Create(name)
		check(t, err)
		_, err = io.WriteString(out, content)
		check(t, err)
	}
	check(t, w.Close())
	return b.String()
}

// links returns a part that has a link for each role and target, whose id is its role.
func links(rolesAndTargets ...string) string {
	s := "<Relationships>"
	for i := 0; i < len(rolesAndTargets); i += 2 {
		s += fmt.Sprintf(`<Relationship Id="%s" Type="kinds/%[1]s" Target="%s"/>`, rolesAndTargets[i], rolesAndTargets[i+1])
	}
	return s + "</Relationships>"
}

const longName = "Towns of Europe, by height and by mass: 2023/24"

// scattered returns the parts of a workbook, none under the name that Excel would give it.
// It has the header v over one cell, and style 1 is a number format.
func scattered(cell string, formatID int, code string) map[string]string {
	return map[string]string{
		"_rels/.rels":              links("officeDocument", "/book/main.xml"),
		"book/_rels/main.xml.rels": links("worksheet", "../first%20sheet.xml", "styles", "/looks.xml", "sharedStrings", `text\all.xml`),
		"book/main.xml":            `<workbook xmlns:r="r"><sheets><sheet name="` + longName + `" r:id="worksheet"/></sheets></workbook>`,
		"book/text/all.xml":        `<sst><si><t>v</t></si><si><r><t>Or</t></r><r><rPr><b/></rPr><t>léans</t></r><rPh><t>guide</t></rPh></si></sst>`,
		"looks.xml": fmt.Sprintf(`<styleSheet><numFmts><numFmt numFmtId="164" formatCode="%s"/></numFmts><cellXfs><xf/><xf numFmtId="%d"/></cellXfs></styleSheet>`,
			html.EscapeString(code), formatID),
		"first sheet.xml": `<worksheet><sheetData><row><c t="s"><v>0</v></c></row><row>` + cell + `</row></sheetData></worksheet>`,
	}
}

func TestAWorkbooksPartsAreFoundByTheirLinks(t *testing.T) {
	for cell, want := range map[string]string{
		`<c t="s"><v>1</v></c>`:  "<Orléans>",
		`<c s="1"><v>61</v></c>`: "<1900-03-01>",
		`<c t="inlineStr"><is><t>a_x000D_b_xD83D__xDE00__x005F_x0041_</t></is></c>`: "<a\rb😀_x0041_>",
		`<c t="str"><f>A1</f><v>v2</v></c>`:                                         "<v2>",
		`<c t="b" s="1"><v>1</v></c>`:                                               "1",
	} {
		if table, message := read(t, "a.xlsx", zipped(t, scattered(cell, 14, "")), ""); table != "v / "+want || message != "" {
			t.Errorf("%s: got %q with %q, want %q", cell, table, message, want)
		}
	}

	parts := scattered(`<c s="1"><v>1</v></c>`, 14, "")
	parts["book/main.xml"] = strings.Replace(parts["book/main.xml"], "<sheets>", `<workbookPr date1904="1"/><sheets>`, 1)
	parts["book/text/all.xml"], _ = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(
		`<?xml version="1.0" encoding="UTF-16"?>` + parts["book/text/all.xml"])
	if table, message := read(t, "a.xlsx", zipped(t, parts), "-sheet 1"); table != "v / <1904-01-02>" {
		t.Errorf("got %q with %q", table, message)
	}
}

func TestOtherArchivesAreNamed(t *testing.T) {
	torn := scattered("", 0, "")
	delete(torn, "first sheet.xml")
	for want, parts := range map[string]map[string]string{
		"not a workbook":     {"_rels/.rels": links("officeDocument", "word/document.xml"), "word/document.xml": "<document/>"},
		"unpack it first":    {"a.csv": townsCSV},
		"binary workbook":    {"_rels/.rels": links("officeDocument", "xl/workbook.bin"), "xl/workbook.bin": "\x83"},
		"OpenDocument":       {"content.xml": "<content/>"},
		"xml is missing":     torn,
		"cell A2 refers to ": scattered(`<c t="s"><v>2</v></c>`, 0, ""),
	} {
		if _, message := read(t, "a.xlsx", zipped(t, parts), ""); !strings.Contains(message, want) {
			t.Errorf("got %q, want %q", message, want)
		}
	}
}

func TestNumberFormatsTellTimesFromNumbers(t *testing.T) {
	expect := func(id int, code, value, want string) {
		if table, message := read(t, "a.xlsx", zipped(t, scattered(`<c s="1"><v>`+value+`</v></c>`, id, code)), ""); table != "v / "+want {
			t.Errorf("format %d, %s: got %q with %q, want %s", id, code, table, message, want)
		}
	}
	for _, code := range []string{"h:mm", "hhmm", "hh.mm", `h\hmm`, `h" Uhr"`, "h AM/PM", `[$-411]h"時"mm"分"`, "mm.ss.00", "h:00", "hh;@"} {
		expect(164, code, "0.75", "<18:00:00>")
		expect(164, code, "45351.75", "<2024-02-29 18:00:00>")
	}
	for _, id := range []int{20, 34, 55, 75} {
		expect(id, "", "0.75", "<18:00:00>")
	}
	for _, code := range []string{"yyyymmdd", `m"月"`, "mmmm"} {
		expect(164, code, "45351", "<2024-02-29>")
	}
	for _, code := range []string{"General", "0.00", `0.0" h"`, "0.0 hrs", "0.0m", "[h]:mm", "0.00E+00", "@", `[Red]General\s`} {
		expect(164, code, "0.75", "0.75")
	}
}
