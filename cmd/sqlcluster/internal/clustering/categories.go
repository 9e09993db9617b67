package clustering

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// Category is a text column that did not go into the clustering.
type Category struct {
	Column string
	// Levels are its values, the commonest first.
	Levels []*Level
}

// Level counts the rows that have one value of a category.
type Level struct {
	Value string
	// In runs parallel to [Clustering.Described].
	In                []int
	Assigned, missing int
}

// loadCategories counts each value of the categories in each cluster, over every row.
func (c *Clustering) loadCategories(ctx context.Context) error {
	if !c.hasRows() {
		return nil
	}
	columns, err := c.surveySpare(ctx)
	if err != nil || len(columns) == 0 {
		return err
	}
	levels := make([]map[string]*Level, len(columns))
	for i := range levels {
		levels[i] = map[string]*Level{}
	}
	err = c.scan(ctx, "SELECT f.cluster, f.status = 'missing', "+text.Names("t.", columns)+c.joined(), nil, func(v []any) {
		cluster := c.cluster(v[0])
		for i, cell := range v[2:] {
			value, isText := cell.(string)
			if !isText || text.IsMissing(value) || len(levels[i]) > mostLevels {
				continue
			}
			level := levels[i][value]
			if level == nil {
				level = &Level{Value: display(value), In: make([]int, len(c.Described()))}
				levels[i][value] = level
			}
			if cluster < 0 {
				level.missing += int(figure(v[1]))
			} else if level.Assigned++; cluster < len(level.In) {
				level.In[cluster]++
			}
		}
	})
	for i, column := range columns {
		if len(levels[i]) > 1 && len(levels[i]) <= mostLevels {
			c.Categories = append(c.Categories, Category{column, slices.SortedFunc(maps.Values(levels[i]), func(a, b *Level) int {
				return cmp.Or(b.Assigned-a.Assigned, strings.Compare(a.Value, b.Value), slices.Compare(a.In, b.In))
			})})
		}
	}
	return err
}

// Excess returns by how much a level's share of cluster i exceeds its share of the
// other rows, or 0 if chance could well give the difference: the two-proportion
// z-test at 3, as many pairs are looked at.
func (c *Clustering) Excess(level *Level, i int) float64 {
	in, out := float64(c.Clusters[i].Size), float64(c.Assigned-c.Clusters[i].Size)
	all := float64(level.Assigned) / (in + out)
	excess := float64(level.In[i])/in - float64(level.Assigned-level.In[i])/out
	if !(math.Abs(excess) > 3*math.Sqrt(all*(1-all)*(1/in+1/out))) {
		return 0
	}
	return excess
}

// Kinds says which values of the categories mark cluster i, as in "species: 98% Gentoo",
// the most telling first.
func (c *Clustering) Kinds(i int) []string {
	const leastExcess = 0.2
	type kind struct {
		said, counts string
		excess       float64
	}
	var found []kind
	for _, category := range c.Categories {
		level := slices.MaxFunc(category.Levels, func(a, b *Level) int { return cmp.Compare(c.Excess(a, i), c.Excess(b, i)) })
		k := kind{counts: fmt.Sprint(level.In), excess: c.Excess(level, i)}
		k.said = fmt.Sprintf("%s: %s %s", text.Line(category.Column), text.Percent(float64(level.In[i])/float64(c.Clusters[i].Size)), level.Value)
		// A code and its name say the same.
		if k.excess >= leastExcess && !slices.ContainsFunc(found, func(other kind) bool { return other.counts == k.counts }) {
			found = append(found, k)
		}
	}
	// Among those that tell about as much, the table's order is kept.
	slices.SortStableFunc(found, func(a, b kind) int { return cmp.Compare(math.Round(10*b.excess), math.Round(10*a.excess)) })
	kinds := make([]string, len(found))
	for j, k := range found {
		kinds[j] = k.said
	}
	return kinds
}
