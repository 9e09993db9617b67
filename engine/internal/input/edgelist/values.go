package edgelist

import (
	"cmp"
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// repeats describes the pairs that were listed more than once.
type repeats struct {
	most        int // listings of one pair
	disagreeing int
	example     graph.Edge // the first that disagrees
}

// agreement is the relative difference that rounding to single precision or to
// six digits of text can make between two listings of one value.
const agreement = 1e-5

// average sorts the edges by their ends, in place, and replaces those with the
// same ends by their mean.
func average(env *work.Env, nodes int, edges []graph.Edge) ([]graph.Edge, repeats, error) {
	var r repeats
	spare := make([]graph.Edge, len(edges))
	if err := distribute(env, nodes, spare, edges, func(e graph.Edge) int32 { return e.B }); err != nil {
		return nil, r, err
	}
	if err := distribute(env, nodes, edges, spare, func(e graph.Edge) int32 { return e.A }); err != nil {
		return nil, r, err
	}
	distinct := edges[:0]
	for rest := edges; len(rest) > 0; {
		size := 1
		for size < len(rest) && rest[size].A == rest[0].A && rest[size].B == rest[0].B {
			size++
		}
		// Adding in order of size makes the mean independent of the list's order.
		same := rest[:size]
		slices.SortFunc(same, func(a, b graph.Edge) int { return cmp.Compare(a.W, b.W) })
		edge, low, high := same[0], same[0].W, same[size-1].W
		if low != high {
			edge.W = 0
			for _, e := range same {
				edge.W += e.W / float64(size)
			}
			edge.W = min(max(edge.W, low), high)
		}
		if high-low > agreement*max(high, -low) {
			if r.disagreeing++; r.disagreeing == 1 {
				r.example = edge
			}
		}
		r.most = max(r.most, size)
		distinct, rest = append(distinct, edge), rest[size:]
	}
	return distinct, r, env.Err()
}

// distribute is a stable counting sort from src into dst.
func distribute(env *work.Env, nodes int, dst, src []graph.Edge, key func(graph.Edge) int32) error {
	next := make([]int, nodes+1)
	for _, e := range src {
		next[key(e)+1]++
	}
	for i := range nodes {
		next[i+1] += next[i]
	}
	for i, e := range src {
		if i%checkEvery == 0 && env.Err() != nil {
			return env.Err()
		}
		dst[next[key(e)]] = e
		next[key(e)]++
	}
	return nil
}

const (
	// Values whose typical size is within 2^±ordinaryExponent are left as given.
	ordinaryExponent = 24
	// negligible is the share of the largest similarity below which one is
	// taken for zero, so that products and reciprocals of degrees stay finite.
	negligible = 1e-100
)

// rescale brings values of extreme magnitude to where their squares and sums
// neither overflow nor vanish.
func (n *Network) rescale(edges []graph.Edge, distances bool) {
	// Distances go by the median, as a huge one may only stand for "unrelated".
	// Similarities go by the largest, which decides every sum.
	const lowestExponent = -1073
	var byExponent [1025 - lowestExponent]int
	count := 0
	for _, e := range edges {
		if _, exponent := math.Frexp(e.W); e.W != 0 && (e.A != e.B || !distances) {
			byExponent[exponent-lowestExponent]++
			count++
		}
	}
	ordinary := 4 * ordinaryExponent // similarities are never squared in single precision
	if distances {
		count, ordinary = (count+1)/2, ordinaryExponent
	}
	typical := 0
	for at := 0; count > 0; at++ {
		typical, count = at+lowestExponent, count-byExponent[at]
	}
	shift := 0
	if max(typical, -typical) > ordinary {
		shift = min(max(-typical, -1022), 1023)
	}
	n.Unit = math.Ldexp(1, shift)
	floor := math.Ldexp(negligible, typical+shift)
	for i, e := range edges {
		v := e.W * n.Unit
		if distances {
			v = min(max(v, 1/space.Limit), space.Limit)
		} else if math.Abs(v) < floor {
			v = 0
		}
		edges[i].W = v
	}
	if shift != 0 && !distances {
		n.warn("the similarities are of extreme magnitude and were multiplied by 2^%d; eigenvalues and rates are in those units", shift)
	}
}
