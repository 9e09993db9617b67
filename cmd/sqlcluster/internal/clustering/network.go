package clustering

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/scatter"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

const (
	// mostHubs is how many of the strongest nodes are in every sample.
	mostHubs = 200
	// mostNamed is how many nodes are named in a plot.
	mostNamed = 20
)

// eachLink visits the links of a network. Distances all count as 1.
func (c *Clustering) eachLink(ctx context.Context, visit func(from, to any, strength float64)) error {
	weighted := len(c.Columns) > 2 && c.fact("input") == "similarity"
	return c.scan(ctx, "SELECT "+text.Names("t.", c.Columns)+" FROM "+c.table.SQL()+" AS t", nil, func(v []any) {
		strength := 1.0
		if weighted {
			strength = append(numbers(v[2], ""), 0)[0]
		}
		if from, to := mapKey(v[0]), mapKey(v[1]); from != to && strength > 0 && isFinite(strength) {
			visit(from, to, strength)
		}
	})
}

// loadStrengths sums each node's links, if the source is a network that can be read.
func (c *Clustering) loadStrengths(ctx context.Context) error {
	if !c.IsNetwork() || c.table.Columns == nil || len(c.Columns) < 2 {
		return nil
	}
	c.strength = map[any]float64{}
	return c.eachLink(ctx, func(from, to any, strength float64) {
		c.strength[from] = min(c.strength[from]+strength, math.MaxFloat64)
		c.strength[to] = min(c.strength[to]+strength, math.MaxFloat64)
	})
}

// hubStrength returns the strength above which a node is among the main ones.
func (c *Clustering) hubStrength() float64 {
	if all := slices.Sorted(maps.Values(c.strength)); len(all) > mostHubs {
		return all[len(all)-1-mostHubs]
	}
	return 0
}

// showNetwork draws the nodes on a map, with the strongest links and the main nodes' names.
func (c *Clustering) showNetwork(ctx context.Context) error {
	strength := func(p scatter.Point) float64 { return c.strength[mapKey(p.Key)] }
	s, err := c.loadMap(ctx, c.mapArguments("input", "seed"), "Linked nodes lie close together.")
	if err != nil { // as when a model's source has changed, or the list is a kernel matrix with negative values
		c.strength = nil
		return c.showRows(ctx)
	}
	c.nameMembers(func(p scatter.Point) float64 { return -strength(p) })
	// The main nodes come last, to be drawn on top.
	slices.SortStableFunc(s.Points, func(a, b scatter.Point) int { return cmp.Compare(strength(a), strength(b)) })
	usual, most := strength(s.Points[len(s.Points)/2]), strength(s.Points[len(s.Points)-1])
	index := map[any]int{}
	for i, p := range s.Points {
		if index[mapKey(p.Key)] = i; strength(p) > usual {
			// In an even network no node stands out.
			s.Points[i].Bulk = (math.Sqrt(strength(p)) - math.Sqrt(usual)) / max(math.Sqrt(most)-math.Sqrt(usual), 2*math.Sqrt(usual))
		}
	}
	s.Spread()
	nameMainNodes(&s)
	err = c.loadLinks(ctx, &s, index)
	c.Scatter = s
	return err
}

// nameMainNodes names the strongest node of each large cluster, and then the strongest of all.
func nameMainNodes(s *scatter.Plot) {
	var first, others []scatter.Callout
	led := map[int]bool{}
	for i, p := range slices.Backward(s.Points) {
		callout := scatter.Callout{Text: text.Shorten(p.Name, 30), Point: i}
		if p.Cluster >= 0 && p.Cluster < mostNamed/2 && !led[p.Cluster] {
			first, led[p.Cluster] = append(first, callout), true
		} else if len(others) < mostNamed {
			others = append(others, callout)
		}
	}
	s.Callouts = append(first, others...)[:min(mostNamed, len(first)+len(others))]
}

// loadLinks keeps the strongest links between the points, up to half as many as there may be points.
func (c *Clustering) loadLinks(ctx context.Context, s *scatter.Plot, index map[any]int) error {
	most, all := c.limit/2, 0
	trim := func() {
		// Among equals the choice is scattered, so that it does not follow the source's order.
		mix := func(l scatter.Link) uint32 { return uint32(l.From)*2654435761 ^ uint32(l.To)*2246822519 }
		slices.SortFunc(s.Links, func(a, b scatter.Link) int {
			return cmp.Or(cmp.Compare(a.Strength, b.Strength), cmp.Compare(mix(a), mix(b)), a.From-b.From)
		})
		s.Links = slices.Delete(s.Links, 0, max(0, len(s.Links)-most))
	}
	err := c.eachLink(ctx, func(from, to any, strength float64) {
		a, hasFrom := index[from]
		b, hasTo := index[to]
		if all++; hasFrom && hasTo {
			if s.Links = append(s.Links, scatter.Link{From: a, To: b, Strength: strength}); len(s.Links) >= 4*most {
				trim()
			}
		}
	})
	if trim(); len(s.Links) == 0 {
		return err
	}
	least, greatest := math.Sqrt(s.Links[0].Strength), math.Sqrt(s.Links[len(s.Links)-1].Strength)
	for i := range s.Links {
		s.Links[i].Strength = (math.Sqrt(s.Links[i].Strength) - least) / greatest
	}
	s.AllLinks = all
	return err
}
