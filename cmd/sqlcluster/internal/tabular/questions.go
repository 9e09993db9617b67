package tabular

import (
	"regexp"
	"slices"
	"strings"
)

// Survey tools name the columns in two rows. Either a question stands over the first
// of its columns and its parts are below, or short codes stand over the questions.

var (
	// placeholder is what stands below a question that has no parts.
	placeholder  = regexp.MustCompile(`(?i)^(open-ended\pZ)?response$`)
	questionCode = regexp.MustCompile(`^Q(ID)?\d`)
)

// joinHeader looks for a header of two rows of which record h is one, and reports
// whether it has taken the names from it.
func (f *file) joinHeader(t top, h int) bool {
	for upper := max(0, h-1); upper <= h && upper+2 < len(t.records); upper++ {
		last := upper + 1
		if isImportIDs(t.records[last+1]) {
			last++
		} else if !t.isTwoRows(upper) {
			continue
		}
		names := joinNames(t.records[upper], t.records[upper+1])
		if f.options.Into != nil && !f.namesTarget(record{cells: names}) {
			continue
		}
		f.note("the column names are joined from %s and the next (-header-line N takes one alone)", f.At(t.records[upper].line))
		if last > upper+1 {
			f.note("%s holds the survey tool's own names for the columns, and is left out", f.At(t.records[last].line))
		}
		f.HasHeader, f.names, f.firstLine = true, names, t.records[last].line+1
		return true
	}
	return false
}

// isImportIDs recognises the third row of an export from Qualtrics.
func isImportIDs(rec record) bool { return strings.HasPrefix(rec.cells[0], `{"ImportId":`) }

// isTwoRows reports whether record i and the next name the columns, and neither would do alone.
func (t top) isTwoRows(i int) bool {
	upper, lower := t.records[i], t.records[i+1]
	if len(lower.cells) < t.width || upper.filled() < 2 || lower.afterBlank || strings.HasPrefix(upper.cells[0], "#") && len(upper.cells) != t.width {
		return false
	}
	if _, numbers := t.overNumbers(upper); numbers > 0 {
		return false
	}
	foreign, native := t.compareWithBody(i + 1)
	if native > 0 {
		return false
	}
	spans, lacking, asks := false, false, 0
	for j, name := range lower.cells {
		above := upper.cell(j)
		spans = spans || j > 0 && name != "" && (above == "" || above == upper.cell(j-1)) && (record{cells: upper.cells[:min(j, len(upper.cells))]}).filled() > 0
		lacking = lacking || name == "" && above != "" || name != "" && slices.Contains(lower.cells[:j], name)
		if name != "" && (strings.Contains(above+name, "?") || questionCode.MatchString(above)) && !isMissing(name) {
			asks++
		}
	}
	if slices.ContainsFunc(lower.cells, placeholder.MatchString) {
		return foreign > 0 || lacking
	}
	// Below a question with its parts, one odd cell is enough. Elsewhere it could be a rare answer.
	return spans && (lacking || asks > 0) && foreign > 0 || asks > 0 && foreign > 1 && 2*foreign >= lower.filled() && !t.isUnits(lower)
}

// compareWithBody counts the cells of record i that are unlike the values below them, and those that are like them.
func (t top) compareWithBody(i int) (foreign, native int) {
	foreign, native = t.overNumbers(t.records[i])
	for j, numeric := range t.numeric {
		cell := t.records[i].cell(j)
		if numeric && cell == "" && j == 0 && !slices.ContainsFunc(t.records[i+1:], func(rec record) bool { return rec.cell(0) == "" }) {
			foreign++ // every respondent has a number
		}
		if numeric || isMissing(cell) {
			continue
		}
		seen, filled := map[string]bool{}, 0
		for _, rec := range t.records[i+1:] {
			if value := rec.cell(j); value != "" {
				seen[value] = true
				filled++
			}
		}
		switch {
		case seen[cell] && len(seen) > 1: // a tick-box holds its own name and nothing else
			native++
		case !seen[cell] && filled > 0 && 2*len(seen) <= filled:
			foreign++
		}
	}
	return foreign, native
}

// joinNames gives each column its question and its part, as in "How do you rate: Price".
func joinNames(upper, lower record) []string {
	squeeze := strings.NewReplacer(" ", "", "_", "").Replace
	names, question := make([]string, max(len(upper.cells), len(lower.cells))), ""
	for j := range names {
		part := lower.cell(j)
		if upper.cell(j) != "" || part == "" {
			question = upper.cell(j)
		}
		switch {
		case question == "":
			names[j] = part
		case part == "" || placeholder.MatchString(part) || strings.EqualFold(squeeze(part), squeeze(question)):
			names[j] = question
		case strings.ContainsAny(question[len(question)-1:], "?.:"):
			names[j] = question + " " + part
		default:
			names[j] = question + ": " + part
		}
	}
	return names
}
