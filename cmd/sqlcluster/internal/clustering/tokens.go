package clustering

import (
	"context"
	"slices"
	"strings"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/scatter"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// holdsTokens reports whether a column is text, or the features of counts.
func (f *Fit) holdsTokens(column string) bool {
	if f.fact("input") == "counts" {
		return len(f.Columns) > 1 && column == f.Columns[1]
	}
	return f.fact("text") != "" && strings.Contains(","+f.fact("text")+",", ","+column+",")
}

// mainTokens lists the first few of each column, as in "body: parcel, courier, late".
func (c Cluster) mainTokens() (lists []string) {
	const most, room = 8, 60
	for rest := c.Tokens; len(rest) > 0; {
		column, listed := rest[0].Column, 0
		list := text.Line(column) + ": "
		for ; len(rest) > 0 && rest[0].Column == column; rest = rest[1:] {
			if listed < most && text.Width(list) < room {
				list, listed = list+text.Line(rest[0].Name)+", ", listed+1
			}
		}
		lists = append(lists, strings.TrimSuffix(list, ", "))
	}
	return lists
}

// showMap draws text, counts or series, which have no columns to serve as axes.
func (c *Clustering) showMap(ctx context.Context) (err error) {
	var m scatter.Plot
	if c.hasRows() {
		if _, _, err := c.loadFeatures(ctx, byKey(c.Scatter.Points)); err != nil { // for the names
			return err
		}
		for i := range c.Scatter.Points {
			c.Scatter.Points[i].Features = nil
		}
		m, err = c.mapSample(ctx)
	} else {
		m, err = c.loadMap(ctx, c.mapArguments("input", "metric", "scale", "missing_values", "seed"), c.mapCaption())
	}
	if err != nil { // as when a model's source has changed
		return c.showRows(ctx)
	}
	c.nameMembers(func(p scatter.Point) float64 {
		if mapKey(p.Key) == mapKey(c.Clusters[p.Cluster].representative) {
			return -2
		}
		return -p.Weight
	})
	c.Scatter = m
	return nil
}

// mapArguments returns those of fuzzy_map on the whole source, with some of the fit's options.
func (c *Clustering) mapArguments(options ...string) []string {
	args := slices.Concat([]string{c.table.Name}, c.Columns)
	if c.table.Schema != "" {
		args[0] = c.table.Schema + "." + args[0]
	}
	for _, name := range options {
		if value := c.fact(name); value != "" {
			args = append(args, name+"="+value)
		}
	}
	return args
}

func (c *Clustering) mapCaption() string {
	return "This map keeps similar " + c.Item() + "s together. Its axes, and the sizes of its gaps, mean nothing."
}
