package features

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/sqlcluster/sqlcluster/internal/suggest"
)

// find returns the column that an option names. A name matches in any case, as
// in SQL, unless a column has exactly that name.
func (t *Table) find(option, name string) (int, error) {
	names := make([]string, len(t.Columns))
	for j, c := range t.Columns {
		names[j] = c.Name
	}
	j := slices.Index(names, name)
	if j < 0 {
		j = slices.IndexFunc(names, func(other string) bool { return strings.EqualFold(other, name) })
	}
	if j >= 0 {
		return j, nil
	}
	if near := suggest.Closest(name, names); near != "" {
		return 0, fmt.Errorf("%s names %q, which is not a column that is clustered; did you mean %q?", option, name, near)
	}
	return 0, fmt.Errorf("%s names %q, which is not a column that is clustered; those are %s", option, name, abridge(names))
}

// match returns the number that an option gives each column.
func (t *Table) match(option string, given map[string]float64, byDefault float64) ([]float64, error) {
	numbers, named := slices.Repeat([]float64{byDefault}, len(t.Columns)), make([]bool, len(t.Columns))
	for _, name := range slices.Sorted(maps.Keys(given)) {
		j, err := t.find(option, name)
		if err != nil {
			return nil, err
		}
		if named[j] {
			return nil, fmt.Errorf("%s names column %q twice", option, t.Columns[j].Name)
		}
		numbers[j], named[j] = given[name], true
	}
	return numbers, nil
}

// multiply scales every difference in a column.
func (c *Coding) multiply(factor float64) {
	c.Step *= factor
	if c.Fence != nil {
		c.Fence.Factor *= factor
	}
	for a := range c.Axes {
		if axis := &c.Axes[a]; axis.Stretch != 0 {
			axis.Stretch *= factor
		} else {
			axis.Factor *= factor
		}
	}
}
