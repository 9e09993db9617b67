package features

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/sqlcluster/sqlcluster/internal/suggest"
)

// matchImportance returns each column's factor. A name matches in any case, as
// in SQL, unless a column has exactly that name.
func (t *Table) matchImportance(given map[string]float64) ([]float64, error) {
	factors, named := slices.Repeat([]float64{1}, len(t.Columns)), make([]bool, len(t.Columns))
	names := make([]string, len(t.Columns))
	for j, c := range t.Columns {
		names[j] = c.Name
	}
	for _, name := range slices.Sorted(maps.Keys(given)) {
		j := slices.Index(names, name)
		if j < 0 {
			j = slices.IndexFunc(names, func(other string) bool { return strings.EqualFold(other, name) })
		}
		switch near := suggest.Closest(name, names); {
		case j < 0 && near != "":
			return nil, fmt.Errorf("importance names %q, which is not a column that is clustered; did you mean %q?", name, near)
		case j < 0:
			return nil, fmt.Errorf("importance names %q, which is not a column that is clustered; those are %s", name, abridge(names))
		case named[j]:
			return nil, fmt.Errorf("importance names column %q twice", names[j])
		}
		factors[j], named[j] = given[name], true
	}
	return factors, nil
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
