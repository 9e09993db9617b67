package tree

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/membership"
	"github.com/sqlcluster/sqlcluster/engine/internal/sample"
	"github.com/sqlcluster/sqlcluster/engine/internal/tuning"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Partition is one member of an ensemble: a label below K for each row of a sample.
type Partition struct {
	Label  []int32
	K      int
	Weight float64
}

// Ensemble is some partitions whose weights sum to 1.
type Ensemble []Partition

// Scaled returns the ensemble with its weights scaled to the given sum.
func (e Ensemble) Scaled(sum float64) Ensemble {
	scaled, total := slices.Clone(e), 0.0
	for _, p := range e {
		total += p.Weight
	}
	for i := range scaled {
		scaled[i].Weight = scaled[i].Weight / total * sum
	}
	return scaled
}

// Consensus is an ensemble as its leaves see it.
type Consensus struct {
	Leaves
	ensemble Ensemble
	// tables has, for each partition, a row for each cluster with its mass in each leaf.
	tables []membership.Matrix
}

// Gather finds the consensus of an ensemble, on enough leaves for k clusters. No leaf straddles two parts.
func Gather(env *work.Env, s *sample.Sample, e Ensemble, part []int32, k int) (*Consensus, error) {
	const leavesPerCluster = 5
	leaf, n, err := gather(env, s, e, part, max(tuning.Leaves, leavesPerCluster*k))
	if err == nil {
		err = env.Fits("the tree", 20*int64(n)*int64(n))
	}
	if err != nil {
		return nil, err
	}
	rows := graph.Group(leaf, n)
	c := &Consensus{Leaves: Leaves{Of: leaf, Mass: rows.Sum(s.Weight), Items: rows.Sum(s.Items)}, ensemble: e, tables: make([]membership.Matrix, len(e))}
	err = env.For(len(e), 8, func(lo, hi, _ int) {
		for at := lo; at < hi; at++ {
			c.tables[at] = tabulate(e[at], rows, leaf, s.Weight)
		}
	})
	if err != nil {
		return nil, err
	}
	c.associate()
	return c, nil
}

// tabulate crosses a partition with the leaves.
func tabulate(p Partition, rows graph.Groups, leaf []int32, weight []float64) membership.Matrix {
	clusters, table := graph.Group(graph.Gather(p.Label, rows.Members), p.K), membership.NewSparse(len(rows.Start)-1, len(rows.Start))
	for a := range p.K {
		last := int32(-1)
		for _, at := range clusters.Of(a) { // in order of their leaves
			i := rows.Members[at]
			if leaf[i] != last {
				last, table.Clusters, table.Values = leaf[i], append(table.Clusters, leaf[i]), append(table.Values, 0)
			}
			table.Values[len(table.Values)-1] += weight[i]
		}
		table.Start = append(table.Start, len(table.Values))
	}
	return table
}

// associate adds up, for each two leaves, the pairs of their rows that each partition puts together.
func (c *Consensus) associate() {
	n := len(c.Mass)
	sums := make([]float64, n*n)
	for at, p := range c.ensemble {
		for cluster := range p.K {
			leaves, mass := c.tables[at].Slots(cluster)
			for x, a := range leaves {
				row, share := sums[int(a)*n:][:n], p.Weight*mass[x]
				for y, b := range leaves[:x+1] {
					row[b] += share * mass[y]
				}
			}
		}
	}
	g := &graph.Graph{N: n, Start: make([]int, 1, n+1), To: make([]int32, 0, n*n), W: make([]float64, 0, n*n)}
	c.Between, c.Within = g, make([]float64, n)
	for a := range n {
		for b := range n {
			if sum := sums[max(a, b)*n+min(a, b)]; a == b {
				c.Within[a] = sum
			} else if sum > 0 {
				g.To, g.W = append(g.To, int32(b)), append(g.W, sum)
			}
		}
		g.Start = append(g.Start, len(g.To))
	}
}

// compare returns the adjusted Rand index of k clusters of the leaves with one partition.
// If match is not nil, it gets each cluster's best Jaccard overlap with any of the partition's.
func (c *Consensus) compare(label []int32, mass []float64, at int, shared *membership.Tally, match []float64) float64 {
	both, theirs := 0.0, 0.0
	for cluster := range c.ensemble[at].K {
		leaves, masses := c.tables[at].Slots(cluster)
		for x, leaf := range leaves {
			shared.Add(label[leaf], masses[x])
		}
		size := floats.Sum(masses)
		for _, a := range shared.Touched() {
			common := shared.Sums[a]
			if both += common * common; match != nil {
				match[a] = max(match[a], common/(mass[a]+size-common))
			}
		}
		theirs += size * size
		shared.Reset()
	}
	ours, all := floats.Dot(mass, mass), floats.Sum(mass)
	chance := ours * theirs / (all * all)
	return (both - chance) / max((ours+theirs)/2-chance, 1e-300)
}

// Agreement is the mean adjusted Rand index of the ensemble with a cut of its tree into k clusters.
func (c *Consensus) Agreement(cut []int32, k int) (mean float64) {
	label := c.from(cut)
	mass, shared := graph.Group(label, k).Sum(c.Mass), membership.NewTally(k)
	for at, p := range c.ensemble {
		mean += p.Weight * c.compare(label, mass, at, shared, nil)
	}
	return mean
}

// Stability estimates how far each of the k clusters of a cut would recur on slightly different
// rows. It is the root of the cluster's mean Jaccard overlap with its best match in the partitions.
// Those count most that are most like the cut, as a new fit would be. The root makes up
// for their being single runs on half of the rows, which differ more than whole fits do.
func (c *Consensus) Stability(cut []int32, k int) []float64 {
	label := c.from(cut)
	mass, shared := graph.Group(label, k).Sum(c.Mass), membership.NewTally(k)
	stability, match, total := make([]float64, k), make([]float64, k), math.SmallestNonzeroFloat64
	for at := range c.ensemble {
		clear(match)
		weight := math.Pow(max(1e-3, c.compare(label, mass, at, shared, match)), tuning.Likeness)
		floats.AddScaled(stability, weight, match)
		total += weight
	}
	for a, sum := range stability {
		stability[a] = math.Sqrt(min(1, sum/total))
	}
	return stability
}
