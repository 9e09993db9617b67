package weights

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/membership"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Regroup returns the weights of n rows in k clusters, each the sum of those that go into it.
// A cluster that goes into −1 is dropped, and its weight is shared among the row's others.
func Regroup(env *work.Env, m *membership.Matrix, n int, into []int32, k int) (membership.Matrix, error) {
	return membership.Build(env, k, n, func(v int, sum *membership.Sum) {
		clusters, weights := m.Row(v)
		for e, c := range clusters {
			if into[c] >= 0 && weights[e] > 0 {
				sum.Add(into[c], weights[e])
			}
		}
	})
}

// Shares returns rough weights in the clusters of a partition, for [Split]. They are the chances
// that a walk ends in each core, which cost far less than an eigenproblem for each level.
func Shares(env *work.Env, p Partition) (membership.Matrix, error) {
	core, err := cores(env, p)
	if err != nil {
		return membership.Matrix{}, err
	}
	return absorb(env, p, core)
}

// Split divides the weight that each row has in a cluster among that cluster's children, in
// proportion to its shares in them. Where it has none, the child with the most rows gets all.
//
// label has each row's cluster, and is moved to its strongest child. A child that no
// row would then have is left out, so Split also returns the children that it kept.
func Split(env *work.Env, m, shares *membership.Matrix, parent, label []int32) (finer membership.Matrix, kept []int32, err error) {
	rows := make([]float64, len(parent))
	for v, own := range label {
		if child := strongestChild(shares, v, parent, own); child >= 0 {
			rows[child]++
		}
	}
	// A child of a cluster that was dropped has a parent of −1.
	families, heir := graph.Group(parent, m.K), make([]int32, m.K)
	for c := range heir {
		heir[c] = families.Of(c)[floats.MaxIdx(graph.Gather(rows, families.Of(c)))]
	}
	number := slices.Repeat([]int32{-1}, len(parent))
	for child, count := range rows {
		if count > 0 || parent[child] >= 0 && heir[parent[child]] == int32(child) {
			number[child], kept = int32(len(kept)), append(kept, int32(child))
		}
	}
	finer, err = membership.Build(env, len(kept), len(label), func(v int, sum *membership.Sum) {
		children, portions := shares.Row(v)
		clusters, weights := m.Row(v)
		for e, c := range clusters {
			if weights[e] <= 0 {
				continue
			}
			total := 0.0
			for at, child := range children {
				if parent[child] == c && number[child] >= 0 {
					total += portions[at]
				}
			}
			for at, child := range children {
				if parent[child] == c && number[child] >= 0 && total > 0 {
					sum.Add(number[child], weights[e]*portions[at]/total)
				}
			}
			if total == 0 {
				sum.Add(number[heir[c]], weights[e])
			}
		}
	})
	parent = graph.Gather(parent, kept)
	for v, own := range label {
		label[v] = strongestChild(&finer, v, parent, own)
	}
	return finer, kept, err
}

// strongestChild returns the child of a cluster in which row v has the most weight, or −1.
func strongestChild(m *membership.Matrix, v int, parent []int32, cluster int32) int32 {
	best, most := int32(-1), 0.0
	children, weights := m.Row(v)
	for e, child := range children {
		if cluster >= 0 && parent[child] == cluster && weights[e] > most {
			best, most = child, weights[e]
		}
	}
	return best
}
