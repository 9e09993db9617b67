package features

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Declare returns the table as the options missing_values and period describe it. The
// values under the empty name are missing in every column. The table is not changed.
func (t *Table) Declare(env *work.Env, missing map[string][]string, period map[string]float64) (*Table, error) {
	if len(missing)+len(period) == 0 {
		return t, nil
	}
	absent := slices.Repeat([][]string{missing[""]}, len(t.Columns))
	for _, name := range slices.Sorted(maps.Keys(missing)) {
		if name == "" {
			continue
		}
		j, err := t.find("missing_values", name)
		if err != nil {
			return nil, err
		}
		if t.Columns[j].Kind() == Vectors && numbersIn(missing[name]) != nil {
			return nil, fmt.Errorf("missing_values gives a number for column %q, which holds vectors; a missing vector is NULL, or holds a NaN", name)
		}
		absent[j] = slices.Concat(absent[j], missing[name])
	}
	periods, err := t.match("period", period, 0)
	if err != nil {
		return nil, err
	}
	for j, c := range t.Columns {
		if periods[j] > 0 && c.Kind() != Numbers {
			return nil, fmt.Errorf("period names column %q, which holds %v; only numbers wrap round", c.Name, c.Kind())
		}
	}
	declared, err := t.without(env, absent)
	if err != nil {
		return nil, err
	}
	declared.absent, declared.periods = absent, periods
	return declared, nil
}

// Period returns the length after which column j wraps round, or 0.
func (t *Table) Period(j int) float64 {
	if t.periods == nil {
		return 0
	}
	return t.periods[j]
}

// without returns a table in which some values of each column are missing. It copies the columns that have any.
func (t *Table) without(env *work.Env, absent [][]string) (*Table, error) {
	masked := *t
	masked.Columns = slices.Clone(t.Columns)
	for j, values := range absent {
		if len(values) == 0 {
			continue
		}
		var err error
		c, numbers := &masked.Columns[j], numbersIn(values)
		isCode := func(x float64) bool { return slices.Contains(numbers, x) }
		switch c.Kind() {
		case Numbers:
			c.Numbers, err = replace(env, c.Numbers, math.NaN(), isCode)
		case Series:
			c.Series = new(*c.Series)
			c.Series.Values, err = replace(env, c.Series.Values, math.NaN(), isCode)
		case Texts:
			c.Texts, err = replace(env, c.Texts, "", func(text string) bool { return isAmong(text, values, numbers) })
		case Counts:
			c.Counts = new(*c.Counts)
			c.Counts.Codes, err = withoutNames(env, c.Counts.Codes, c.Counts.Features, values)
		default:
			c.Codes, err = withoutNames(env, c.Codes, c.Categories, values)
		}
		if err != nil {
			return nil, err
		}
	}
	return &masked, nil
}

// withoutNames returns some codes, with −1 for those whose names are among the values.
func withoutNames(env *work.Env, codes []int32, names, values []string) ([]int32, error) {
	gone, numbers := make([]bool, len(names)), numbersIn(values)
	for code, name := range names {
		gone[code] = isAmong(name, values, numbers)
	}
	return replace(env, codes, -1, func(code int32) bool { return code >= 0 && int(code) < len(gone) && gone[code] })
}

// isAmong reports whether a category is one of some values, in any case, or one of their numbers.
func isAmong(name string, values []string, numbers []float64) bool {
	name = strings.TrimSpace(name)
	return slices.ContainsFunc(values, func(v string) bool { return strings.EqualFold(v, name) }) ||
		numbers != nil && slices.ContainsFunc(numbersIn([]string{name}), func(x float64) bool { return slices.Contains(numbers, x) })
}

// replace returns the values with a gap for each that is gone: a copy, unless none is.
func replace[T any](env *work.Env, values []T, gap T, gone func(T) bool) ([]T, error) {
	first := slices.IndexFunc(values, gone)
	if first < 0 {
		return values, env.Err()
	}
	if err := env.Fits("marking the missing values", 8*int64(len(values))); err != nil {
		return nil, err
	}
	env.Held += 8 * int64(len(values))
	values = slices.Clone(values)
	for i := first; i < len(values); i++ {
		if gone(values[i]) {
			values[i] = gap
		}
	}
	return values, env.Err()
}

func numbersIn(values []string) (numbers []float64) {
	for _, text := range values {
		if x, err := strconv.ParseFloat(text, 64); err == nil {
			numbers = append(numbers, x)
		}
	}
	return numbers
}

// Mask returns a table of new rows without the values that stood for a missing one in the fit.
func (t *Transform) Mask(env *work.Env, table *Table) (*Table, error) {
	if len(table.Columns) != len(t.Columns) || !slices.ContainsFunc(t.Columns, func(c Coding) bool { return c.Absent != nil }) {
		return table, nil
	}
	absent := make([][]string, len(t.Columns))
	for j := range absent {
		absent[j] = t.Columns[j].Absent
	}
	return table.without(env, absent)
}
