package request

import (
	"strconv"
	"strings"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// MissingCodes returns a test of whether a value of missing_values= lists a column's value.
func MissingCodes(list, column string) func(v any) bool {
	// The column's name may hold commas and colons, so it is taken out before the list is split.
	tidy := func(s string) string { return "," + strings.ToLower(strings.ReplaceAll(s, ", ", ",")) }
	codes := map[any]bool{}
	for entry := range strings.SplitSeq(strings.ReplaceAll(tidy(list), tidy(column)+":", ",:"), ",") {
		if code, own := strings.CutPrefix(entry, ":"); code != "" && (own || !strings.Contains(code, ":")) {
			codes[codeKey(code)] = true
		}
	}
	return func(v any) bool { return len(codes) > 0 && codes[codeKey(text.Value(v))] }
}

// codeKey makes a number the same however it is written, and text the same in any case.
func codeKey(s string) any {
	s = strings.ToLower(strings.TrimSpace(s))
	if x, err := strconv.ParseFloat(s, 64); err == nil {
		return x
	}
	return s
}
