package sql

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"sort"

	"github.com/sqlcluster/sqlcluster/sql/internal/cell"
	"github.com/sqlcluster/sqlcluster/sql/internal/shim"
	"github.com/sqlcluster/sqlcluster/sql/internal/source"
	"github.com/sqlcluster/sqlcluster/sql/internal/store"
)

// pair is an old cluster and a new one, of the same group.
type pair struct{ was, now int32 }

// overlap holds the number of items in both clusters of each pair.
type overlap map[pair]float64

// keepNumbers gives each cluster of a rebuild the number and the lineage that it had before.
//
// A cluster may persist as a set of keys whose values have all drifted, or as a
// region whose rows have all been replaced. Both are tried, and the one that
// explains more of the items decides. A damaged model has no numbers to keep.
func (m models) keepNumbers(place store.Place, c *clustering) error {
	past, err := readPast(place, c)
	if err != nil {
		return err
	}
	var measured [][]overlap
	for _, measure := range []func(*store.Model, *clustering) ([]overlap, error){overlapOfKeys, m.overlapOfRegions} {
		old, err := place.Open()
		var overlaps []overlap
		if err == nil {
			overlaps, err = measure(old, c)
			old.Close()
		}
		if err != nil && !store.IsDamage(err) {
			return err
		}
		if err == nil {
			measured = append(measured, overlaps)
		}
	}
	c.lastLineage, c.lineages = past.last, make([][]int64, len(c.results))
	return m.conn.Wait(func(ctx context.Context) error {
		for g, r := range c.results {
			var matchings []matching
			for _, overlaps := range measured {
				matchings = append(matchings, overlaps[g].match())
			}
			slices.SortStableFunc(matchings, func(a, b matching) int { return cmp.Compare(b.items, a.items) })
			order, lineages := numbering(matchings, r.K), inherit(matchings, past.groups[g], r.Clusters)
			for _, now := range order {
				c.lineages[g] = append(c.lineages[g], lineages[now])
			}
			if err := cmp.Or(ctx.Err(), r.Renumber(order)); err != nil {
				return err
			}
		}
		return nil
	})
}

func overlapOfKeys(old *store.Model, c *clustering) ([]overlap, error) {
	stream := old.Items(shim.Labels)
	defer stream.Close()
	overlaps := newOverlaps(c)
	page, err := stream.Seek(nil)
	for ; page != nil && page.Values.Len() > 0; page, err = stream.Next() {
		for i, was := range page.Labels {
			g, found := c.Find(page.ByValue(i))
			if !found || was < 0 {
				continue
			}
			labels := c.results[g].Labels
			item, found := sort.Find(len(labels), func(j int) int { return cell.Compare(page.Values.At(i), c.Key(g, j)) })
			if found && labels[item] >= 0 {
				overlaps[g][pair{was, labels[item]}]++
			}
		}
	}
	return overlaps, err
}

func newOverlaps(c *clustering) []overlap {
	overlaps := make([]overlap, len(c.results))
	for g := range overlaps {
		overlaps[g] = overlap{}
	}
	return overlaps
}

// overlapOfRegions asks the old model about a sample of each new cluster.
func (m models) overlapOfRegions(old *store.Model, c *clustering) ([]overlap, error) {
	overlaps := newOverlaps(c)
	if len(c.Groups) == 0 || c.Groups[0].Table == nil {
		return overlaps, nil
	}
	p, err := m.load(old)
	defer m.unload(old.Place)
	if err != nil || !slices.Equal(p.columns, c.results[0].Model.Columns()) {
		return overlaps, err
	}
	return overlaps, m.conn.Wait(func(ctx context.Context) error {
		for g, r := range c.results {
			was, known := p.Find(c.Groups[g].Value)
			if !known {
				continue
			}
			// This many rows place a cluster's majority to within a few per cent.
			const perCluster = 200
			step := func(cluster int32) int { return 1 + r.Clusters[cluster].Size/perCluster }
			var items []int32
			seen := make([]int, r.K)
			for item, cluster := range r.Labels {
				if cluster < 0 {
					continue
				}
				if seen[cluster]++; seen[cluster]%step(cluster) == 0 {
					items = append(items, int32(item))
				}
			}
			// Rows that the old model cannot place say nothing about its numbers.
			page, _ := weigh(ctx, p.Models[was], source.Pick(c.Groups[g].Table, items), len(items), c.request.Options.Threads)
			for i, was := range page.Labels {
				if now := r.Labels[items[i]]; was >= 0 {
					overlaps[g][pair{was, now}] += float64(step(now))
				}
			}
		}
		return ctx.Err()
	})
}

// matching pairs old clusters with new ones, each at most once.
type matching struct {
	overlap
	pairs []pair
	// items is the number that the pairs have in common.
	items float64
}

// match takes the largest overlaps first.
func (o overlap) match() matching {
	m, olds, news := matching{overlap: o}, map[int32]bool{}, map[int32]bool{}
	for _, p := range slices.SortedFunc(maps.Keys(o), func(a, b pair) int {
		return cmp.Or(cmp.Compare(o[b], o[a]), cmp.Compare(a.was, b.was), cmp.Compare(a.now, b.now))
	}) {
		if !olds[p.was] && !news[p.now] {
			olds[p.was], news[p.now], m.pairs, m.items = true, true, append(m.pairs, p), m.items+o[p]
		}
	}
	return m
}

// numbering hands out the old numbers below k by the best matching, and the rest
// in order of size. It returns the new cluster that takes each number.
func numbering(matchings []matching, k int) []int {
	order, placed := slices.Repeat([]int{-1}, k), make([]bool, k)
	for _, m := range matchings[:min(len(matchings), 1)] {
		for _, p := range m.pairs {
			if int(p.was) < k {
				order[p.was], placed[p.now] = int(p.now), true
			}
		}
	}
	free := 0
	for now := range k {
		if !placed[now] {
			free += slices.Index(order[free:], -1)
			order[free] = now
		}
	}
	return order
}
