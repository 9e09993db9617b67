package sql

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"
	"strings"

	"github.com/sqlcluster/sqlcluster/engine"
	"github.com/sqlcluster/sqlcluster/sql/internal/shim"
)

// items returns the page of every item. Without by= it shares the result's arrays.
func (c *clustering) items(shape shim.Shape) (shim.Page, error) {
	spelt := int64(0)
	for _, r := range c.results {
		if spellsOut(r, shape) {
			spelt += 8 * int64(r.K) * int64(len(r.Labels))
		}
	}
	if spelt > 0 {
		if err := c.Fits("the weights of this level", spelt); err != nil {
			return shim.Page{}, err
		}
	}
	return c.weave(shape, func(g int) shim.Page {
		r := c.results[g]
		page := shim.Page{Shape: shape, Width: r.K, Labels: r.Labels, Status: r.Status, Weights: r.Weights}
		switch {
		case shape == shim.Axes:
			page.Width, page.Axes = r.Axes, r.Embedding
		case spellsOut(r, shape):
			page.Weights = make([]float64, r.K*len(r.Labels))
			for item := range r.Labels {
				clusters, weights := r.Row(item)
				for e, w := range weights {
					page.Weights[item*r.K+int(clusters[e])] = w
				}
			}
		case r.Sparse != nil && shape == shim.Weights:
			page.Start, page.Parts, page.Weights = r.Sparse.Start, r.Sparse.Clusters, r.Sparse.Weights
		case r.Sparse != nil:
			page.Width, page.Strongest = 1, make([]float64, len(r.Labels))
			for item, label := range r.Labels {
				clusters, weights := r.Row(item)
				if e := slices.Index(clusters, label); e >= 0 {
					page.Strongest[item] = weights[e]
				}
			}
		}
		return page
	}), nil
}

// spellsOut says whether a page has a row for every cluster, though the result leaves out zeros, as a level does.
func spellsOut(r *engine.Result, shape shim.Shape) bool {
	return shape == shim.Weights && r.Sparse != nil && r.K <= engine.MostDense
}

// lister calls add with each row of a listing for one group, but for its by_value.
type lister func(ctx context.Context, c *clustering, group int, add func(...any)) error

// listings makes the rows of the tables that are about clusters, not items.
// The engine numbers clusters from 0, and SQL from 1.
var listings = map[string]lister{
	"fuzzy_certainties": func(_ context.Context, c *clustering, g int, add func(...any)) error {
		for i, x := range c.results[g].Clusters {
			var lineage any
			if c.lineages != nil && c.levels[g] == 0 {
				lineage = c.lineages[g][i]
			}
			add(i+1, x.Certainty, x.Size, x.Mass, c.Key(g, x.Representative), x.Path, lineage, stability(c.results[g], i))
		}
		return nil
	},
	"fuzzy_spectrum": func(_ context.Context, c *clustering, g int, add func(...any)) error {
		for _, x := range c.results[g].Spectrum {
			var accepted any
			if x.Evaluated {
				accepted = x.Accepted
			}
			add(x.K, x.Eigenvalue, x.Gap, x.MinCertainty, accepted, x.Chosen, x.Valley, x.Evidence)
		}
		return nil
	},
	treeName:        listTree,
	"fuzzy_summary": summarize,
	profileName:     listProfile,
	"fuzzy_transitions": func(_ context.Context, c *clustering, g int, add func(...any)) error {
		for _, x := range c.results[g].Transitions {
			add(x.Source+1, x.Target+1, x.Rate, x.Overlap)
		}
		return nil
	},
	centroidsName: listCentroids,
}

// listing returns the rows of a function for the groups that are wanted.
func (c *clustering) listing(ctx context.Context, f *function, wanted func(group int) bool) (shim.Page, error) {
	page := shim.Page{Width: len(f.columnNames())}
	for g := range c.results {
		if !wanted(g) {
			continue
		}
		err := listings[f.name](ctx, c, g, func(row ...any) {
			page.Values.Add(row...)
			page.Values.Append(c.Groups[g].Value)
		})
		if err == nil && len(c.results) > 1 { // the engine sees one group at a time
			err = c.Fits("the rows of "+f.name, page.Values.Size())
		}
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return page, err
		}
	}
	return page, nil
}

const profileName = "fuzzy_profile"

// listProfile adds the rows of fuzzy_profile for one group, whose table must still be there.
func listProfile(ctx context.Context, c *clustering, g int, add func(...any)) error {
	table, options := c.Groups[g].Table, c.request.Options
	if table == nil {
		return nil
	}
	options.MaxMemory = c.MaxMemory
	profile, err := c.results[g].ProfileOf(ctx, table, options)
	for _, x := range profile {
		add(x.Cluster+1, x.Name, x.Mean, x.StdDev)
	}
	return err
}

func summarize(_ context.Context, c *clustering, g int, add func(...any)) error {
	r, result := c.request, c.results[g]
	add("source", c.source.Source)
	add("columns", jsonList(c.Columns))
	add("ignored", jsonList(c.Ignored))
	for _, fact := range result.Summary {
		if fact.Name != "input" {
			add(fact.Name, fact.Value)
		}
	}
	for _, option := range [][2]string{{"input", r.Input}, {"id", c.KeyColumn}, {"weight", r.Weight}, {"by", r.By},
		{"exclude", strings.Join(r.Exclude, ",")}, {"categorical", strings.Join(r.Categorical, ",")}, {"text", strings.Join(r.Text, ",")}, {"vector", c.vectorTypes()}} {
		add(option[0], orNull(option[1]))
	}
	add("level", c.levels[g])
	for _, warning := range slices.Concat(c.Warnings, result.Warnings) {
		add("warning", warning)
	}
	return nil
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
