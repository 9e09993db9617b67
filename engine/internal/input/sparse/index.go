package sparse

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Index finds, exactly, the rows within a distance of another: 1 minus their cosine.
// Any number of goroutines may search it at once.
//
// The cosine of two rows is at most the product of their lengths from the rarest token that
// they share onwards (Anastasiu and Karypis 2014). Each token lists its rows by that
// length, so a search reads the start of a few short lists.
type Index struct {
	*Vocabulary
	Rows Rows

	postings Rows
	searches sync.Pool
}

// roundOff is more than the error of a cosine.
const roundOff = 5e-7

// NewIndex indexes the distinct rows of some bags, and returns the place there of each row, or −1.
func NewIndex(env *work.Env, b *Bags) (x *Index, of []int32, err error) {
	distinct, of, err := b.Distinct(env)
	if err != nil {
		return nil, nil, err
	}
	x = &Index{Vocabulary: newVocabulary(b.Tokens, distinct, func(int32) bool { return true }, len(b.Tokens))}
	if x.Rows, err = x.weigh(env, b.Tokens, distinct, true); err == nil {
		err = env.Fits("the index of the tokens", 2*x.Rows.Bytes()+int64(len(x.Tokens))*int64(tokenBytes+4*env.Threads))
	}
	if err != nil {
		return nil, nil, err
	}
	return x, of, x.post(env)
}

func (x *Index) post(env *work.Env) error {
	x.postings = x.Rows.transpose(len(x.Tokens), tails)
	return x.postings.sortFalling(env)
}

// tails appends the length of a row from each entry onwards.
func tails(dst []float32, row []Entry) []float32 {
	dst = slices.Grow(dst, len(row))[:len(row)]
	squares := 0.0
	for e, entry := range slices.Backward(row) {
		squares += float64(entry.Value) * float64(entry.Value)
		dst[e] = float32(math.Sqrt(squares))
	}
	return dst
}

// Weigh returns the rows by which to search for some bags. A token that the index
// lacks matches nothing, but counts towards the length, as it would have in the index.
func (x *Index) Weigh(env *work.Env, b *Bags) (Rows, error) {
	return x.weigh(env, b.Tokens, b.Rows, true)
}

// search is the scratch space of one.
type search struct {
	row   spread
	tails []float32
	met   []int32
	isMet []bool
}

// Within passes on, in no order, each wanted row that is within a radius, below 1, of the given one.
func (x *Index) Within(row []Entry, radius float64, wanted func(other int32) bool, found func(other int32, distance float64)) {
	s, reused := x.searches.Get().(*search)
	if !reused {
		s = &search{row: make(spread, len(x.Tokens)), isMet: make([]bool, len(x.Rows))}
	}
	s.tails, s.met = tails(s.tails[:0], row), s.met[:0]
	for e, entry := range row {
		shortest := float32(1-radius-4*roundOff) / s.tails[e]
		for _, p := range x.postings[entry.Token] {
			if p.Value < shortest {
				break
			}
			if !s.isMet[p.Token] {
				s.isMet[p.Token], s.met = true, append(s.met, p.Token)
			}
		}
	}
	s.row.set(row)
	for _, other := range s.met {
		if s.isMet[other] = false; !wanted(other) {
			continue
		}
		if distance := max(0, 1-s.row.dot(x.Rows[other])-roundOff); distance <= radius {
			found(other, distance)
		}
	}
	s.row.unset(row)
	x.searches.Put(s)
}

// Pairs returns the graph of the distances within a radius. If only its components
// matter, it leaves out most of the pairs that others already join.
func (x *Index) Pairs(env *work.Env, radius float64, componentsOnly bool) (*graph.Graph, error) {
	// What is known to be joined changes only between rounds, whose size is fixed.
	const round, piece, edgeBytes = 512, 8, 56
	n := len(x.Rows)
	sets, root, parts := graph.NewSets(n), graph.Nodes(n), make([][]graph.Edge, round/piece)
	var edges []graph.Edge
	for first := 0; first < n; first += round {
		env.Report("finding neighbours", float64(first)/float64(n))
		count := min(round, n-first)
		err := env.For(count, piece, func(lo, hi, _ int) {
			part := parts[lo/piece][:0]
			for i := int32(first + lo); i < int32(first+hi); i++ {
				// Once a row has reached a set, it needs no other link to it.
				reached := int32(-1)
				x.Within(x.Rows[i], radius, func(j int32) bool { return j < i && root[j] != reached }, func(j int32, distance float64) {
					part, reached = append(part, graph.Edge{A: j, B: i, W: distance}), root[j]
				})
			}
			parts[lo/piece] = part
		})
		for _, part := range parts[:work.Chunks(count, piece)] {
			if err = cmp.Or(err, env.Fits("the pairs within the radius", edgeBytes*int64(len(edges)+len(part)))); err != nil {
				return nil, err
			}
			for _, e := range part {
				if !componentsOnly || sets.Join(e.A, e.B) {
					edges = append(edges, e)
				}
			}
		}
		for v := 0; v < first+count && componentsOnly; v++ {
			root[v] = sets.Find(int32(v))
		}
	}
	return graph.FromEdges(n, edges), nil
}

// Groups measures the mean distance between groups of rows, which is 1 minus the product of their means.
type Groups struct {
	means Rows
	count []float64
}

// Groups makes a group of each row, which stands for so many.
func (x *Index) Groups(count []float64) *Groups {
	return &Groups{slices.Clone(x.Rows), slices.Clone(count)}
}

// Mean returns the mean distance between the rows of two groups.
func (g *Groups) Mean(a, b int32) float64 {
	short, long, product := g.means[a], g.means[b], 0.0
	if len(short) > len(long) {
		short, long = long, short
	}
	for _, e := range short {
		at, shared := slices.BinarySearchFunc(long, e.Token, func(f Entry, token int32) int { return int(f.Token - token) })
		if long = long[at:]; shared {
			product += float64(e.Value) * float64(long[0].Value)
		}
	}
	return max(0, 1-product-roundOff)
}

// Merge moves the rows of group b to group a.
func (g *Groups) Merge(a, b int32) {
	first, second := g.means[a], g.means[b]
	share, merged := g.count[b]/(g.count[a]+g.count[b]), make([]Entry, 0, len(first)+len(second))
	for len(first)+len(second) > 0 {
		token, sum := int32(math.MaxInt32), 0.0
		if len(second) > 0 {
			token = second[0].Token
		}
		if len(first) > 0 && first[0].Token <= token {
			token, sum, first = first[0].Token, (1-share)*float64(first[0].Value), first[1:]
		}
		if len(second) > 0 && second[0].Token == token {
			sum, second = sum+share*float64(second[0].Value), second[1:]
		}
		merged = append(merged, Entry{token, float32(sum)})
	}
	g.means[a], g.means[b], g.count[a] = merged, nil, g.count[a]+g.count[b]
}
