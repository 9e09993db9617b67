package sql

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"sort"

	"github.com/sqlcluster/sqlcluster/engine"
	"github.com/sqlcluster/sqlcluster/sql/internal/cell"
	"github.com/sqlcluster/sqlcluster/sql/internal/shim"
	"github.com/sqlcluster/sqlcluster/sql/internal/store"
)

// overlap holds, for each old and new cluster, the share of items in both.
type overlap map[[2]int32]float64

// keepNumbers gives each cluster of a rebuild the number that it had before.
//
// A cluster may persist as a set of keys whose values have all drifted, or as a
// region whose rows have all been replaced. Both are tried, and the one that
// explains more of the items decides. A damaged model has no numbers to keep.
func (m models) keepNumbers(place store.Place, c *clustering) error {
	if c.result.K < 2 {
		return nil
	}
	var best []int
	most := 0.0
	for _, measure := range []func(*store.Model, *clustering) (overlap, error){overlapOfKeys, m.overlapOfRegions} {
		old, err := place.Open()
		var shares overlap
		if err == nil {
			shares, err = measure(old, c)
			old.Close()
		}
		if store.IsDamage(err) {
			continue
		}
		if err != nil {
			return err
		}
		if order, kept := shares.match(c.result.K); kept > most {
			best, most = order, kept
		}
	}
	if best == nil {
		return nil
	}
	return m.conn.Wait(func(context.Context) error { return c.result.Renumber(best) })
}

func overlapOfKeys(old *store.Model, c *clustering) (overlap, error) {
	stream := old.Items(shim.Labels)
	defer stream.Close()
	shares, n := overlap{}, c.Keys.Len()
	page, err := stream.Seek(nil)
	for ; page != nil && page.Values.Len() > 0; page, err = stream.Next() {
		for i, was := range page.Labels {
			item, found := sort.Find(n, func(j int) int { return cell.Compare(page.Values.At(i), c.Keys.At(j)) })
			if found {
				shares[[2]int32{was, c.result.Labels[item]}] += 1 / float64(n)
			}
		}
	}
	return shares, err
}

// overlapOfRegions asks the old model about a sample of each new cluster.
func (m models) overlapOfRegions(old *store.Model, c *clustering) (overlap, error) {
	// This many rows place a cluster's majority to within a few per cent.
	const perCluster = 200
	if c.Table == nil {
		return nil, nil
	}
	p, err := m.load(old)
	defer m.unload(old.Place)
	if err != nil || p.model == nil || p.model.K() == 0 || !slices.Equal(p.model.Columns(), c.result.Model.Columns()) {
		return nil, err
	}
	var items []int
	seen := make([]int, c.result.K)
	step := func(cluster int32) int { return 1 + c.result.Clusters[cluster].Size/perCluster }
	for item, cluster := range c.result.Labels {
		if cluster < 0 {
			continue
		}
		if seen[cluster]++; seen[cluster]%step(cluster) == 0 {
			items = append(items, item)
		}
	}
	shares := overlap{}
	err = m.conn.Wait(func(ctx context.Context) error {
		weights, err := p.model.Predict(ctx, sample(c.Table, items), c.request.Options.Threads)
		if err != nil {
			// Rows that the old model cannot place say nothing about its numbers.
			return ctx.Err()
		}
		for i, was := range strongest(nil, weights, p.model.K(), len(items)) {
			now := c.result.Labels[items[i]]
			shares[[2]int32{was, now}] += float64(step(now)) / float64(c.Keys.Len())
		}
		return nil
	})
	return shares, err
}

func sample(t *engine.Table, items []int) *engine.Table {
	out := &engine.Table{Columns: slices.Clone(t.Columns)}
	for i := range out.Columns {
		c := &out.Columns[i]
		c.Numbers, c.Codes, c.Vectors = rowsOf(c.Numbers, 1, items), rowsOf(c.Codes, 1, items), rowsOf(c.Vectors, c.Width, items)
	}
	return out
}

func rowsOf[T any](values []T, width int, items []int) (rows []T) {
	if len(values) > 0 {
		for _, item := range items {
			rows = append(rows, values[item*width:][:width]...)
		}
	}
	return rows
}

// match hands out the old numbers below k, largest overlap first, and the rest
// in order of size. It returns the new cluster that takes each number, and the
// share of items that keep theirs.
func (o overlap) match(k int) (order []int, kept float64) {
	order = slices.Repeat([]int{-1}, k)
	pairs := slices.SortedFunc(maps.Keys(o), func(a, b [2]int32) int {
		return cmp.Or(cmp.Compare(o[b], o[a]), slices.Compare(a[:], b[:]))
	})
	for _, pair := range pairs {
		was, now := int(pair[0]), int(pair[1])
		if was >= 0 && was < k && now >= 0 && order[was] < 0 && !slices.Contains(order, now) {
			order[was], kept = now, kept+o[pair]
		}
	}
	for now := range k {
		if !slices.Contains(order, now) {
			order[slices.Index(order, -1)] = now
		}
	}
	return order, kept
}
