package sql

import (
	"slices"

	"github.com/sqlcluster/sqlcluster/engine"
	"github.com/sqlcluster/sqlcluster/sql/internal/cell"
	"github.com/sqlcluster/sqlcluster/sql/internal/store"
)

// ancestor is a cluster of the model that a rebuild replaces.
type ancestor struct {
	size    float64
	lineage int64
}

// past is what a rebuild knows of the clusters before it.
type past struct {
	// groups has, for each of the new groups, its old clusters by number.
	groups []map[int32]ancestor
	// last is the highest lineage that was ever given.
	last int64
}

// readPast reads all that damage has left of it.
func readPast(place store.Place, c *clustering) (p past, err error) {
	p.groups = make([]map[int32]ancestor, len(c.Groups))
	if p.last, err = place.LastLineage(); err != nil {
		return p, err
	}
	old, err := place.Open()
	var rows cell.List
	columns := []string{"cluster", "size", "lineage", "by_value"}
	if err == nil {
		rows, err = old.Listing("fuzzy_certainties", columns)
		old.Close()
	}
	if store.IsDamage(err) {
		return p, nil
	}
	taken := map[int64]bool{}
	for at := 0; at < rows.Len() && err == nil; at += len(columns) {
		cluster, lineage := rows.At(at), rows.At(at+2)
		if lineage.Type == cell.Null { // format 1 had none, so they start as the numbers
			lineage = cluster
		}
		if lineage.Type != cell.Integer || lineage.Word < 1 || lineage.Word > store.MostLineages || taken[lineage.Word] {
			continue
		}
		taken[lineage.Word], p.last = true, max(p.last, lineage.Word)
		if g, found := c.Find(rows.At(at + 3)); found {
			if p.groups[g] == nil {
				p.groups[g] = map[int32]ancestor{}
			}
			p.groups[g][int32(cluster.Word-1)] = ancestor{rows.At(at + 1).Float(), lineage.Word}
		}
	}
	return p, err
}

// inherit returns the lineage of each cluster that persists, and 0 for the rest. A
// cluster persists in its match if they share most of the smaller of the two. A
// matching after the best adds its pairs only if it disputes none.
func inherit(matchings []matching, old map[int32]ancestor, clusters []engine.Cluster) []int64 {
	lineages, heirs := make([]int64, len(clusters)), map[int32]int32{}
	for _, m := range matchings {
		firm := slices.DeleteFunc(slices.Clone(m.pairs), func(p pair) bool {
			a, known := old[p.was]
			return !known || 2*m.overlap[p] <= min(a.size, float64(clusters[p.now].Size))
		})
		disputed := slices.ContainsFunc(firm, func(p pair) bool {
			heir, has := heirs[p.was]
			return has && heir != p.now || !has && lineages[p.now] != 0
		})
		for i := 0; i < len(firm) && !disputed; i++ {
			heirs[firm[i].was], lineages[firm[i].now] = firm[i].now, old[firm[i].was].lineage
		}
	}
	return lineages
}

// foundLineages gives a new lineage to each cluster that has none.
func (c *clustering) foundLineages() {
	if c.lineages == nil {
		c.lineages = make([][]int64, len(c.results))
	}
	for g, r := range c.results {
		if c.lineages[g] == nil {
			c.lineages[g] = make([]int64, r.K)
		}
		for cluster, lineage := range c.lineages[g] {
			if lineage == 0 {
				c.lastLineage++
				c.lineages[g][cluster] = c.lastLineage
			}
		}
	}
}
