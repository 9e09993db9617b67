package community

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// louvain raises modularity by moving nodes, then the groups that they form, and
// so on up; on the way back down each level's nodes move again. degree includes
// the weight inside a node, which a contracted graph does not hold.
func louvain(env *work.Env, rng *rand.Rand, g *graph.Graph, degree []float64, resolution float64) (label []int32, k int, err error) {
	label = graph.Nodes(g.N)
	if k = move(env, rng, g, degree, label, resolution); k == g.N {
		return label, k, env.Err()
	}
	groups := graph.Group(label, k)
	coarse, err := g.Contract(env, label, groups)
	if err != nil {
		return nil, 0, err
	}
	above, _, err := louvain(env, rng, coarse, groups.Sum(degree), resolution)
	if err != nil {
		return nil, 0, err
	}
	for i, a := range label {
		label[i] = above[a]
	}
	return label, move(env, rng, g, degree, label, resolution), env.Err()
}

// move puts each node where modularity gains most, and visits it again only if a
// neighbour has moved since. It renumbers the labels, and returns their count.
func move(env *work.Env, rng *rand.Rand, g *graph.Graph, degree []float64, label []int32, resolution float64) int {
	const mostRounds = 20
	volume, pull, total := make([]float64, g.N), make([]float64, g.N), floats.Sum(degree)
	for i, a := range label {
		volume[a] += degree[i]
	}
	order, rested := rng.Perm(g.N), make([]bool, g.N)
	var near []int32
	for round, moved := 0, true; moved && round < mostRounds; round++ {
		moved = false
		for at, i := range order {
			if at%4096 == 0 && env.Err() != nil {
				break
			}
			if rested[i] {
				continue
			}
			to, w := g.Row(i)
			near = near[:0]
			for e, j := range to {
				if pull[label[j]] == 0 {
					near = append(near, label[j])
				}
				pull[label[j]] += w[e]
			}
			own, price := label[i], resolution*degree[i]/total
			volume[own] -= degree[i]
			best, most := own, pull[own]-price*volume[own]+1e-12*degree[i]
			for _, a := range near {
				if gain := pull[a] - price*volume[a]; gain > most {
					best, most = a, gain
				}
				pull[a] = 0
			}
			volume[best] += degree[i]
			if label[i], rested[i] = best, true; best != own {
				moved = true
				for _, j := range to {
					rested[j] = rested[j] && label[j] == best
				}
			}
		}
	}
	return graph.Renumber(label)
}
