package sql

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/sqlcluster/sqlcluster/sql/internal/cell"
	"github.com/sqlcluster/sqlcluster/sql/internal/shim"
)

// items returns the page of every item, which shares the result's arrays.
func (c *clustering) items(shape shim.Shape) shim.Page {
	r := c.result
	page := shim.Page{Shape: shape, Width: r.K, Values: c.Keys, Labels: r.Labels, Status: r.Status, Weights: r.Weights}
	if shape == shim.Axes {
		page.Width, page.Axes = r.Axes, r.Embedding
	}
	return page
}

// listings makes the rows of the tables that are about clusters, not items.
// The engine numbers clusters from 0, and SQL from 1.
var listings = map[string]func(c *clustering, rows *cell.List){
	"fuzzy_certainties": func(c *clustering, rows *cell.List) {
		for i, x := range c.result.Clusters {
			rows.Add(i+1, x.Certainty, x.Size, x.Mass, c.Keys.At(x.Representative), x.Path)
		}
	},
	"fuzzy_spectrum": func(c *clustering, rows *cell.List) {
		for _, x := range c.result.Spectrum {
			var accepted any
			if x.Evaluated {
				accepted = x.Accepted
			}
			rows.Add(x.K, x.Eigenvalue, x.Gap, x.MinCertainty, accepted, x.Chosen, x.Valley, x.Evidence)
		}
	},
	"fuzzy_summary": (*clustering).summarize,
	"fuzzy_profile": func(c *clustering, rows *cell.List) {
		for _, x := range c.result.Profile {
			rows.Add(x.Cluster+1, x.Name, x.Mean, x.StdDev)
		}
	},
	"fuzzy_transitions": func(c *clustering, rows *cell.List) {
		for _, x := range c.result.Transitions {
			rows.Add(x.Source+1, x.Target+1, x.Rate, x.Overlap)
		}
	},
}

func (c *clustering) listing(f *function) shim.Page {
	page := shim.Page{Width: len(f.columnNames())}
	if c.Keys.Len() > 0 {
		listings[f.name](c, &page.Values)
	}
	return page
}

func (c *clustering) summarize(rows *cell.List) {
	r := c.request
	rows.Add("source", c.source.Source, "columns", jsonList(c.Columns), "ignored", jsonList(c.Ignored))
	for _, fact := range c.result.Summary {
		if fact.Name != "input" {
			rows.Add(fact.Name, fact.Value)
		}
	}
	rows.Add("input", r.Input, "id", orNull(c.Key), "weight", orNull(r.Weight),
		"exclude", orNull(strings.Join(r.Exclude, ",")), "categorical", orNull(strings.Join(r.Categorical, ",")),
		"vector", orNull(c.vectorTypes()))
	for _, warning := range slices.Concat(c.Warnings, c.result.Warnings) {
		rows.Add("warning", warning)
	}
}

// vectorTypes returns the type of the BLOBs, or if the columns differ, that of each in turn.
func (c *clustering) vectorTypes() string {
	var types []string
	for _, name := range c.Columns {
		types = append(types, string(c.Vectors[name]))
	}
	if kinds := slices.Compact(slices.DeleteFunc(slices.Clone(types), func(t string) bool { return t == "" })); len(kinds) < 2 {
		return strings.Join(kinds, "")
	}
	return strings.Join(types, ",")
}

// jsonList writes names as a JSON array, since a name may hold any separator.
func jsonList(names []string) string {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(append([]string{}, names...)) // strings always encode
	return strings.TrimSpace(text.String())
}
