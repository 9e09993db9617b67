package sql

import (
	"context"
	"errors"
	"iter"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine"
	"github.com/sqlcluster/sqlcluster/sql/internal/cell"
	"github.com/sqlcluster/sqlcluster/sql/internal/request"
	"github.com/sqlcluster/sqlcluster/sql/internal/shim"
	"github.com/sqlcluster/sqlcluster/sql/internal/store"
)

const treeName = store.TreeListing

// variesByLevel is false of the functions that show the fit as a whole.
func (f *function) variesByLevel() bool {
	return !slices.Contains([]string{treeName, "fuzzy_spectrum", "fuzzy_embedding"}, f.name)
}

// level returns that of the clusters from which a function's rows are made.
func (f *function) level(r *request.Request) int {
	if f.variesByLevel() {
		return r.Level
	}
	return 0
}

// refuseLevel is for the functions that do not cluster.
func refuseLevel(r *request.Request) error {
	if r.HasLevel() {
		return errors.New(`option "level" is not used here, as this function does not cluster`)
	}
	return nil
}

// span is the first and the last level of a group. It always holds 0.
type span struct{ coarsest, finest int }

func (s span) clamp(level int) int { return min(max(level, s.coarsest), s.finest) }

func spanOf(r *engine.Result) (s span) {
	s.coarsest, s.finest = r.Tree.Range()
	return s
}

// join returns the least span that holds both.
func (s span) join(other span) span {
	return span{min(s.coarsest, other.coarsest), max(s.finest, other.finest)}
}

// at returns the clustering with each group at a level, or the nearest that it has.
func (c *clustering) at(ctx context.Context, level int) (_ *clustering, err error) {
	at := *c
	at.results, at.levels = make([]*engine.Result, len(c.results)), make([]int, len(c.results))
	for g := 0; g < len(c.results) && err == nil; g++ {
		at.levels[g] = spanOf(c.results[g]).clamp(level)
		at.results[g], err = c.results[g].Level(ctx, at.levels[g])
	}
	return &at, err
}

// listTree adds the rows of fuzzy_tree for one group.
func listTree(ctx context.Context, c *clustering, g int, add func(...any)) error {
	levels := spanOf(c.results[g])
	for level := levels.coarsest; level <= levels.finest; level++ {
		r, err := c.results[g].Level(ctx, level)
		if err != nil {
			return err
		}
		for i, x := range r.Clusters {
			var parent any
			if r.Parents != nil {
				parent = int(r.Parents[i]) + 1
			}
			add(level, i+1, parent, x.Size, stability(r, i))
		}
	}
	return nil
}

func stability(r *engine.Result, cluster int) any {
	if r.Stability == nil {
		return nil
	}
	return r.Stability[cluster]
}

// spans has the levels of each group by its value. A group without clusters is left out.
type spans map[cell.Key]span

// spansIn reads rows of fuzzy_tree, whose first value is the level and whose last is by_value.
func spansIn(tree *shim.Page) spans {
	all := spans{}
	for at := 0; at < tree.Values.Len(); at += tree.Width {
		group := tree.Values.At(at + tree.Width - 1).Key()
		level := int(tree.Values.At(at).Word)
		all[group] = all[group].join(span{level, level})
	}
	return all
}

// narrow leaves in the rows of fuzzy_tree only the level that a call names, if it names one.
func (f *function) narrow(page shim.Page, r *request.Request) shim.Page {
	if f.name != treeName || !r.HasLevel() {
		return page
	}
	all, kept := spansIn(&page), shim.Page{Width: page.Width}
	for row := range rowsOf(&page) {
		if row[0].Word == int64(all[byValue(row).Key()].clamp(r.Level)) {
			kept.Values.Append(row...)
		}
	}
	return kept
}

// rowsOf yields each row of a listing.
func rowsOf(page *shim.Page) iter.Seq[[]cell.Value] {
	return func(yield func([]cell.Value) bool) {
		for at := 0; at < page.Values.Len(); at += page.Width {
			row := make([]cell.Value, page.Width)
			for i := range row {
				row[i] = page.Values.At(at + i)
			}
			if !yield(row) {
				return
			}
		}
	}
}

func byValue(row []cell.Value) cell.Value { return row[len(row)-1] }
