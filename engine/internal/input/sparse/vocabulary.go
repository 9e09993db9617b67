package sparse

import (
	"cmp"
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Vocabulary numbers tokens from the rarest to the commonest, and weighs them.
//
// A token's weight in a row is the square root of its share, which does not depend on the
// row's volume, times its rarity: log(1 + rows/those that have it). Equal rows count once.
type Vocabulary struct {
	Tokens []string
	// Holders counts the rows that have each token, out of Total.
	Holders []int32
	Total   int

	numbers map[string]int32
}

// newVocabulary takes the tokens of some distinct rows that are wanted, and of those at most the commonest.
func newVocabulary(tokens []string, distinct Rows, wanted func(token int32) bool, most int) *Vocabulary {
	holders := make([]int32, len(tokens))
	for _, row := range distinct {
		for _, e := range row {
			holders[e.Token]++
		}
	}
	kept := slices.DeleteFunc(graph.Nodes(len(tokens)), func(t int32) bool { return !wanted(t) })
	slices.SortFunc(kept, func(a, b int32) int { return cmp.Or(cmp.Compare(holders[a], holders[b]), cmp.Compare(a, b)) })
	kept = kept[max(0, len(kept)-most):]
	v := &Vocabulary{Tokens: graph.Gather(tokens, kept), Holders: graph.Gather(holders, kept), Total: len(distinct)}
	v.number()
	return v
}

func (v *Vocabulary) number() {
	v.numbers = make(map[string]int32, len(v.Tokens))
	for t, token := range v.Tokens {
		v.numbers[token] = int32(t)
	}
}

// rarity is rounded, so that it is the same on every processor.
func (v *Vocabulary) rarity(holders int32) float64 {
	return float64(float32(math.Log1p(float64(v.Total) / float64(holders))))
}

// weigh returns some rows of bags with the given tokens, in the vocabulary's numbers and
// weights and of length 1. A token that it lacks is left out, but if whole is set still takes
// its part of the length, as one that is in a single row would.
func (v *Vocabulary) weigh(env *work.Env, tokens []string, bags Rows, whole bool) (Rows, error) {
	if err := env.Fits("weighing the tokens", bags.Bytes()+12*int64(len(tokens))); err != nil {
		return nil, err
	}
	number, rarity := make([]int32, len(tokens)), make([]float64, len(tokens))
	for t, token := range tokens {
		var known bool
		if number[t], known = v.numbers[token]; known {
			rarity[t] = v.rarity(v.Holders[number[t]])
		} else if number[t] = -1; whole {
			rarity[t] = v.rarity(1)
		}
	}
	rows := make(Rows, len(bags))
	return rows, env.For(len(rows), grain, func(lo, hi, _ int) {
		room := make([]Entry, 0, bags[lo:hi].entries())
		var keys []uint64
		for i := lo; i < hi; i++ {
			squares := 0.0
			for _, e := range bags[i] {
				squares += float64(float64(e.Value) * rarity[e.Token] * rarity[e.Token])
			}
			for _, e := range bags[i] {
				if number[e.Token] >= 0 {
					room = append(room, Entry{number[e.Token], float32(math.Sqrt(float64(e.Value)/squares) * rarity[e.Token])})
				}
			}
			rows[i], room = slices.Clip(room), room[len(room):]
			keys = sortRow(rows[i], keys)
		}
	})
}

// transpose returns for each of so many tokens the rows that have it, in place of an entry's token.
// valuesOf appends what each entry of a row is to hold there.
func (rows Rows) transpose(tokens int, valuesOf func(dst []float32, row []Entry) []float32) Rows {
	sizes, room := make([]int, tokens), make([]Entry, rows.entries())
	for _, row := range rows {
		for _, e := range row {
			sizes[e.Token]++
		}
	}
	postings := make(Rows, tokens)
	for t, size := range sizes {
		postings[t], room = room[:0:size], room[size:]
	}
	var held []float32
	for i, row := range rows {
		held = valuesOf(held[:0], row)
		for at, e := range row {
			postings[e.Token] = append(postings[e.Token], Entry{int32(i), held[at]})
		}
	}
	return postings
}

func values(dst []float32, row []Entry) []float32 {
	for _, e := range row {
		dst = append(dst, e.Value)
	}
	return dst
}

// sortFalling orders each row by falling value.
func (rows Rows) sortFalling(env *work.Env) error {
	return env.For(len(rows), 16, func(lo, hi, _ int) {
		for _, row := range rows[lo:hi] {
			slices.SortFunc(row, byFallingValue)
		}
	})
}

func byFallingValue(a, b Entry) int {
	if a.Value != b.Value {
		return cmp.Compare(b.Value, a.Value)
	}
	return cmp.Compare(a.Token, b.Token)
}

// spread is one row with a place for every token, against which others are quickly measured.
type spread []float32

func (s spread) set(row []Entry) {
	for _, e := range row {
		s[e.Token] = e.Value
	}
}

func (s spread) unset(row []Entry) {
	for _, e := range row {
		s[e.Token] = 0
	}
}

// dot has no round-off in its products, and so is the same on every processor.
func (s spread) dot(row []Entry) (sum float64) {
	for _, e := range row {
		sum += float64(s[e.Token]) * float64(e.Value)
	}
	return sum
}
