package graph

import (
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/work"
	"github.com/sqlcluster/sqlcluster/internal/large"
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
	type scratch struct {
		place []int32 // 1 + a part's place in the row being built
		to    []int32
		w     []float64
	}
	pieces, workers := make([]Graph, work.Chunks(n, grain)), make([]scratch, env.Threads)
	c := &Graph{N: n, Start: make([]int, n+1)}
	err := env.For(n, grain, func(lo, hi, worker int) {
		place, ends, sums := workers[worker].place, workers[worker].to[:0], workers[worker].w[:0]
		if place == nil {
			place = make([]int32, n)
		}
		for a := lo; a < hi; a++ {
			first := len(ends)
			for _, i := range parts.Of(a) {
				to, w := g.Row(int(i))
				for e, j := range to {
					switch b := label[j]; {
					case int(b) == a:
					case place[b] == 0:
						ends, sums = append(ends, b), append(sums, w[e])
						place[b] = int32(len(ends))
					default:
						sums[place[b]-1] += w[e]
					}
				}
			}
			for _, b := range ends[first:] {
				place[b] = 0
			}
			c.Start[a+1] = len(ends) - first
		}
		pieces[lo/grain], workers[worker] = Graph{To: slices.Clone(ends), W: slices.Clone(sums)}, scratch{place, ends, sums}
	})
	if err != nil {
		return nil, err
	}
	for a := range n {
		c.Start[a+1] += c.Start[a]
	}
	if len(pieces) == 1 {
		c.To, c.W = pieces[0].To, pieces[0].W
		return c, nil
	}
	c.To, c.W = large.Unset[int32](c.Start[n]), large.Unset[float64](c.Start[n])
	return c, env.For(len(pieces), 16, func(lo, hi, _ int) {
		for at := lo; at < hi; at++ {
			copy(c.To[c.Start[at*grain]:], pieces[at].To)
			copy(c.W[c.Start[at*grain]:], pieces[at].W)
		}
	})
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
