package graph

import (
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Groups lists the members of each part of a partition.
type Groups struct {
	Start   []int // part a is Members[Start[a]:Start[a+1]]
	Members []int32
}

// Group gathers the nodes by label. Negative labels are left out.
func Group(label []int32, count int) Groups {
	start := make([]int, count+1)
	for _, a := range label {
		if a >= 0 {
			start[a+1]++
		}
	}
	for a := range count {
		start[a+1] += start[a]
	}
	members, next := make([]int32, start[count]), slices.Clone(start)
	for i, a := range label {
		if a >= 0 {
			members[next[a]] = int32(i)
			next[a]++
		}
	}
	return Groups{Start: start, Members: members}
}

// Of returns the members of part a, in rising order.
func (g Groups) Of(a int) []int32 { return g.Members[g.Start[a]:g.Start[a+1]] }

// Contract merges the nodes of each part into one, adding up the edges between parts.
func (g *Graph) Contract(env *work.Env, label []int32, parts Groups) (*Graph, error) {
	n := len(parts.Start) - 1
	const grain = 256
	pieces := make([]*Graph, work.Chunks(n, grain))
	places := make([][]int32, env.Threads) // 1 + a part's place in the row being built
	c := &Graph{N: n, Start: make([]int, n+1)}
	err := env.For(n, grain, func(lo, hi, worker int) {
		if places[worker] == nil {
			places[worker] = make([]int32, n)
		}
		place := places[worker]
		piece := new(Graph)
		for a := lo; a < hi; a++ {
			first := len(piece.To)
			for _, i := range parts.Of(a) {
				to, w := g.Row(int(i))
				for e, j := range to {
					switch b := label[j]; {
					case int(b) == a:
					case place[b] == 0:
						piece.To, piece.W = append(piece.To, b), append(piece.W, w[e])
						place[b] = int32(len(piece.To))
					default:
						piece.W[place[b]-1] += w[e]
					}
				}
			}
			for _, b := range piece.To[first:] {
				place[b] = 0
			}
			c.Start[a+1] = len(piece.To) - first
		}
		pieces[lo/grain] = piece
	})
	if err != nil {
		return nil, err
	}
	for a := range n {
		c.Start[a+1] += c.Start[a]
	}
	c.To, c.W = make([]int32, 0, c.Start[n]), make([]float64, 0, c.Start[n])
	for _, piece := range pieces {
		c.To, c.W = append(c.To, piece.To...), append(c.W, piece.W...)
	}
	return c, nil
}

// Sum adds up the values of each part's members.
func (g Groups) Sum(values []float64) []float64 {
	sums := make([]float64, len(g.Start)-1)
	for a := range sums {
		for _, i := range g.Of(a) {
			sums[a] += values[i]
		}
	}
	return sums
}
