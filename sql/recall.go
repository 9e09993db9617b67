package sql

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine"
	"github.com/sqlcluster/sqlcluster/sql/internal/cell"
	"github.com/sqlcluster/sqlcluster/sql/internal/request"
	"github.com/sqlcluster/sqlcluster/sql/internal/shim"
	"github.com/sqlcluster/sqlcluster/sql/internal/source"
	"github.com/sqlcluster/sqlcluster/sql/internal/store"
)

// This file answers the table functions from a stored model.

// keptAt says whether a model keeps a listing of the function for a level.
func (f *function) keptAt(level int) bool {
	return listings[f.name] != nil && (level == 0 || f.variesByLevel())
}

// nameAt returns the name of that listing. It has only the groups that have the level.
func (f *function) nameAt(level int) string {
	if level == 0 {
		return f.name
	}
	return fmt.Sprintf("%s at level %d", f.name, level)
}

func (f *function) storedPage(m *store.Model, level int) (shim.Page, error) {
	columns := slices.Concat(f.declarations())
	values, err := m.Listing(f.nameAt(level), columns)
	return shim.Page{Width: len(columns), Values: values}, err
}

// storedSpans returns the levels of a model's groups.
func storedSpans(m *store.Model) (spans, error) {
	if err := m.CheckLevels(); err != nil {
		return nil, err
	}
	values, err := m.Listing(treeName, []string{"level INTEGER", "by_value"})
	if err != nil {
		return nil, err
	}
	return spansIn(&shim.Page{Width: 2, Values: values}), nil
}

// nearest returns the levels that the groups show when one is asked for, and 0.
func (all spans) nearest(level int) []int {
	shown := map[int]bool{0: true}
	for _, s := range all {
		shown[s.clamp(level)] = true
	}
	return slices.Sorted(maps.Keys(shown))
}

// storedListing answers one of [listings] from a model, and closes the model.
func storedListing(m *store.Model, f *function, r *request.Request) (shim.Stream, error) {
	defer m.Close()
	read := f.storedPage
	if f.level(r) != 0 {
		read = f.nearestPage
	}
	page, err := read(m, f.level(r))
	if err = cmp.Or(err, f.checkListing(&page, m.K > 0)); err != nil {
		return nil, err
	}
	return reclaiming{shim.Single(f.narrow(page, r)), page.Values.Size()}, nil
}

// nearestPage has the rows of each group at a level, or at the nearest that the group has.
func (f *function) nearestPage(m *store.Model, level int) (shim.Page, error) {
	page := shim.Page{Width: len(f.columnNames())}
	all, err := storedSpans(m)
	if err != nil {
		return page, err
	}
	var rows [][]cell.Value
	for _, shown := range all.nearest(level) {
		stored, err := f.storedPage(m, shown)
		if err != nil {
			return page, err
		}
		for row := range rowsOf(&stored) {
			if all[byValue(row).Key()].clamp(level) == shown {
				rows = append(rows, row)
			}
		}
	}
	slices.SortStableFunc(rows, func(a, b []cell.Value) int { return cell.Compare(byValue(a), byValue(b)) })
	for _, row := range rows {
		page.Values.Append(row...)
	}
	return page, nil
}

// checkListings reads every listing of a model.
func checkListings(m *store.Model) error {
	var all spans
	var levels span
	if !m.Predates(treeName) {
		var err error
		if all, err = storedSpans(m); err != nil {
			return err
		}
	}
	for _, s := range all {
		levels = levels.join(s)
	}
	for level := levels.coarsest; level <= levels.finest; level++ {
		for _, f := range functions() {
			if !f.keptAt(level) || m.Predates(f.name) {
				continue
			}
			if _, err := f.storedPage(m, level); err != nil {
				return err
			}
		}
	}
	return nil
}

// storedItems returns a model's items at a level, and closes the model when they are done with.
// Level 0 is read from its tables as it is needed, and any other is made from its trees.
func (s *session) storedItems(m *store.Model, shape shim.Shape, level int) (shim.Stream, error) {
	if level == 0 {
		return m.Items(shape), nil
	}
	all, err := storedSpans(m)
	if err == nil && len(all.nearest(level)) == 1 {
		return m.Items(shape), nil
	}
	defer m.Close()
	if err != nil {
		return nil, err
	}
	p, err := s.load(m)
	if err != nil {
		return nil, err
	}
	results, sizes := make([]*engine.Result, len(p.Trees)), make([]int, len(p.Trees))
	err = s.conn.Wait(func(ctx context.Context) (err error) {
		for g, tree := range p.Trees {
			if results[g], err = tree.Items(ctx, level); err != nil {
				return err
			}
			sizes[g] = len(results[g].Labels)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	c, err := keysOf(m, p, sizes)
	if err != nil {
		return nil, err
	}
	c.results = results
	page, err := c.items(shape)
	if err != nil {
		return nil, err
	}
	return reclaiming{shim.Single(page), page.Size()}, nil
}

// keysOf returns a clustering with only the keys and groups of a model. sizes has the number of items in each group.
func keysOf(m *store.Model, p *predictor, sizes []int) (c *clustering, err error) {
	c = &clustering{Input: &source.Input{Groups: make([]source.Group, len(sizes)), MaxMemory: engine.DefaultMaxMemory()}}
	for g := range sizes {
		c.Groups[g].Value = p.Values[g]
	}
	c.Keys, c.GroupOf, err = m.Keys(p.Predictor, sizes)
	return c, err
}
