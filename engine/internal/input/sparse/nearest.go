package sparse

import (
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// nearest lists the k rows with the largest cosine to each, among those that share a token with it.
//
// A row reads the lists of its tokens, from the rarest, and makes at most so many visits. They
// are shared evenly, so the list of a common token is read only where that weighs most. The
// best candidates are then measured in full. With visits enough for every list it is exact.
func nearest(env *work.Env, rows Rows, tokens, k, visits int) (Rows, error) {
	const candidates = 3 // for each neighbour
	postings := rows.transpose(tokens, values)
	if err := postings.sortFalling(env); err != nil {
		return nil, err
	}
	type scratch struct {
		sums []float32
		met  []int32
		row  spread
		best []Entry
	}
	lists, scratches := make(Rows, len(rows)), make([]scratch, env.Threads)
	return lists, env.For(len(rows), grain/8, func(lo, hi, worker int) {
		s := &scratches[worker]
		if s.sums == nil {
			s.sums, s.met, s.row = make([]float32, len(rows)), make([]int32, len(rows)+1), make(spread, tokens)
		}
		for i := lo; i < hi; i++ {
			left, met := visits, 0
			for e, entry := range rows[i] {
				list := postings[entry.Token]
				list = list[:min(len(list), 1+left/(len(rows[i])-e))]
				left, met = max(0, left-len(list)), visit(s.sums, s.met, met, list, entry.Value)
			}
			s.sums[i] = 0
			s.best = takeBest(s.best[:0], s.sums, s.met[:met], candidates*k)
			s.row.set(rows[i])
			for c, other := range s.best {
				s.best[c].Value = float32(s.row.dot(rows[other.Token]))
			}
			s.row.unset(rows[i])
			slices.SortFunc(s.best, byFallingValue)
			lists[i] = slices.Clone(s.best[:min(k, len(s.best))])
		}
	})
}

// visit adds a token's products to the sums. It lists in met, from count on, the rows that had none, and returns the new count.
func visit(sums []float32, met []int32, count int, list []Entry, weight float32) int {
	for _, p := range list {
		sum := sums[p.Token]
		met[count] = p.Token
		if math.Float32bits(sum) == 0 {
			count++
		}
		sums[p.Token] = sum + weight*p.Value + least
	}
	return count
}

// takeBest appends the k of the rows met whose sums are largest, and clears the sums.
func takeBest(best []Entry, sums []float32, met []int32, k int) []Entry {
	// A histogram of the sums' leading bits gives a bar that few more than k pass.
	const shift, classes = 19, 1 << 8
	class := func(sum float32) int {
		return max(0, min(int(math.Float32bits(sum)>>shift)-(0x3f800000>>shift-classes), classes-1))
	}
	var sizes [classes]int32
	for _, j := range met {
		sizes[class(sums[j])]++
	}
	bar := classes
	for passed := 0; bar > 0 && passed < k; passed += int(sizes[bar]) {
		bar--
	}
	for _, j := range met {
		if class(sums[j]) >= bar && sums[j] > 0 {
			best = append(best, Entry{j, sums[j]})
		}
		sums[j] = 0
	}
	if len(best) > 2*k {
		slices.SortFunc(best, byFallingValue)
		return best[:k]
	}
	return best
}

// linked returns the graph of some lists of neighbours. A pair that is in both lists counts twice.
func linked(lists Rows) *graph.Graph {
	edges := make([]graph.Edge, 0, lists.entries())
	for i, list := range lists {
		for _, e := range list {
			switch mutual := slices.ContainsFunc(lists[e.Token], func(back Entry) bool { return int(back.Token) == i }); {
			case !mutual:
				edges = append(edges, graph.Edge{A: int32(i), B: e.Token, W: float64(e.Value)})
			case i < int(e.Token):
				edges = append(edges, graph.Edge{A: int32(i), B: e.Token, W: 2 * float64(e.Value)})
			}
		}
	}
	return graph.FromEdges(len(lists), edges)
}
