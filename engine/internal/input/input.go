// Package input turns a table or an edge list into a problem on distinct nodes,
// and keeps what it takes to return from the nodes to the items.
package input

import (
	"fmt"
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/input/encode"
	"github.com/sqlcluster/sqlcluster/engine/internal/input/features"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/membership"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
)

// Prepared is a problem with what it takes to return to the items.
type Prepared struct {
	*problem.Problem
	// Node has each item's node, or −1 for an item that is missing, or [Stray].
	Node  []int32
	Prior []float64 // each item's weight, or nil
	Notes []string  // warnings about the data
	// Treatments says what was done to each column.
	Treatments []problem.Fact

	// These are nil for an edge list.
	Table     *features.Table
	Transform *features.Transform
	// Encoder is nil unless the table has text, counts or series. It comes before the transform.
	Encoder *encode.Encoder
	// Random says that the items are tokens that go together no more than by chance.
	Random bool
}

// ResultBytes is the memory of the weights and embedding, by node and by item.
func (in *Prepared) ResultBytes(k, axes int) int64 {
	row := membership.RowBytes(k)
	return int64(in.N)*(row+int64(8*axes+4)) + int64(len(in.Node))*(row+int64(4*axes+5))
}

// farthest is beyond any distance between points or in an edge list.
const farthest = 1e25

// reach widens a radius by the round-off of distances in float64 or float32, so
// that 0.4 is within 0.1 of 0.3.
func reach(radius float64, precise bool) float64 {
	margin := 1e-6
	if precise {
		margin = 1e-9
	}
	return min(radius*(1+margin), farthest)
}

// widestWeights bounds the ratio of two prior weights. Beyond it the lighter
// item is lost in the round-off of any sum with the heavier.
const widestWeights = 1e15

// weigh checks the prior weights of the items that take part, and sets the masses.
func (in *Prepared) weigh(itemName func(int) string) error {
	in.Mass, in.MeanWeight, in.Weighted = slices.Clone(in.Count), 1, in.Prior != nil
	if !in.Weighted || in.N == 0 {
		return nil
	}
	if len(in.Prior) != len(in.Node) {
		return fmt.Errorf("there are %d weights for %d items", len(in.Prior), len(in.Node))
	}
	least, most := math.Inf(1), 0.0
	start := make([]int, in.N+1)
	for item, v := range in.Node {
		if v < 0 {
			continue
		}
		w := in.Prior[item]
		if !(w > 0 && w <= math.MaxFloat64) {
			return fmt.Errorf("item %s has weight %v; a weight must be a positive number", itemName(item), w)
		}
		least, most = min(least, w), max(most, w)
		start[v+1]++
	}
	if most/least > widestWeights {
		return fmt.Errorf("the weights run from %g to %g; the limit on their ratio is %g", least, most, widestWeights)
	}
	// A node's weights are added in order of size, as the order of its items
	// must not matter.
	for v := range in.N {
		start[v+1] += start[v]
	}
	byNode, next := make([]float64, start[in.N]), slices.Clone(start)
	for item, v := range in.Node {
		if v >= 0 {
			byNode[next[v]] = in.Prior[item] / most
			next[v]++
		}
	}
	mean := 0.0
	for v := range in.Mass {
		own := byNode[start[v]:start[v+1]]
		slices.Sort(own)
		in.Mass[v] = 0
		for _, w := range own {
			in.Mass[v] += w
		}
		mean += in.Mass[v]
	}
	mean /= float64(len(byNode))
	for v := range in.Mass {
		in.Mass[v] /= mean
	}
	in.MeanWeight = mean * most
	return in.Env.Err()
}
