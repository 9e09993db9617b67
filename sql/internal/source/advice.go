package source

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/sqlcluster/sqlcluster/internal/prose"
	"github.com/sqlcluster/sqlcluster/sql/internal/cell"
	"github.com/sqlcluster/sqlcluster/sql/internal/shim"
)

// glance is how many more rows of a named column are looked at after a value that
// is not a number, to tell what kind of column it is.
const glance = 1000

var (
	// dressed matches a number with a sign or word before or after it, such as $5 and 12 kg.
	dressed = regexp.MustCompile(`^[-+]?(\p{Sc}|[A-Z]{3} |[A-Z]{1,2}\$)? ?[-+]?\d[\d.,' ]*?( ?[\p{L}\p{Sc}%°][\p{L}\p{Sc}°/²³.]{0,9})?$`)
	// separated matches a number with commas or spaces among its digits.
	separated = regexp.MustCompile(`^[-+]?\d+([.,' ]\d+)+$`)
	// dated matches the start of a date or time in any common order.
	dated = regexp.MustCompile(`^(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](\d{4}|\d\d)\b|\d\d?:\d\d|\d\d?[ -]\p{L}{3,9}[ -]\d\d|\p{L}{3,9}\.? \d\d?,? \d{4})`)
)

// unitOf returns the unit or currency sign that goes with a number, or "".
func unitOf(v cell.Value) string {
	if v.Type != cell.Text {
		return ""
	}
	match := dressed.FindStringSubmatch(strings.TrimSpace(v.Text()))
	if match == nil || match[1] != "" && match[2] != "" {
		return ""
	}
	return strings.TrimSpace(match[1] + match[2])
}

// advised returns the objection to a column, with the advice that fits its cause.
func (f *feature) advised() error {
	var bad *valueError
	if !errors.As(f.objection, &bad) || !errors.Is(bad.reason, cell.ErrNotNumber) || bad.value.Type != cell.Text || bad.value.IsVector() && !isTags(bad.value) {
		return f.objection
	}
	text, unit, words := strings.TrimSpace(bad.value.Text()), unitOf(bad.value), f.otherCount+f.vectorCount
	stray := f.fixed || f.numberCount > words
	var advice string
	switch {
	case !stray && prose.KindOf(f.glanced) == prose.Sentences:
		advice = f.wordsAdvice()
	case dated.MatchString(text):
		advice = "; a date or time must be a real one in ISO 8601, such as 2024-12-31 or 2024-12-31 23:59:00"
	case separated.MatchString(text):
		advice = "; a number has no separators but a decimal point, so cluster a view that uses replace() on them"
	case unit != "" && (stray || 2*f.unitCount > min(words, glance)):
		advice = fmt.Sprintf("; it has the unit or sign %q, so cluster a view of replace(%s, '%s', '')", unit, shim.Quote(f.Name), unit)
	case f.fixed:
	case stray:
		advice = ", though most values of the column are; correct it, or make it NULL so that missing= applies"
	default:
		advice = f.wordsAdvice()
	}
	return fmt.Errorf("%w%s", f.objection, advice)
}

// mixture returns a warning if a column spells its numbers in ways that seldom belong together.
func (f *feature) mixture() string {
	plain, dates, truths := f.numberCount-f.spelt[cell.Date]-f.spelt[cell.Truth], f.spelt[cell.Date], f.spelt[cell.Truth]
	if dates > 0 && plain+truths > 0 {
		return fmt.Sprintf("column %q mixes %d dates or times, which are read as seconds, with %d other values", f.Name, dates, plain+truths)
	}
	for i := 0; truths > 0 && i < len(f.Numbers); i++ {
		if x := f.Numbers[i]; x < 0 || x > 1 {
			return fmt.Sprintf("column %q mixes %d words such as yes and no, which are read as 1 and 0, with %d numbers", f.Name, truths, plain)
		}
	}
	return ""
}
