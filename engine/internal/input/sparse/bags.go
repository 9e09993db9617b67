// Package sparse compares rows that each hold a few of many tokens: texts, tags and counts.
//
// [Bags] are the rows as they were read, and a [Vocabulary] weighs them into [Rows] of length 1.
// An [Embedding] gives those the few dense coordinates that a method clusters, and an [Index]
// finds those within a radius exactly. Nothing takes rows × vocabulary memory, and nothing
// depends on the order of the rows.
package sparse

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/input/text"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Entry is a token of a row, with its amount or weight.
type Entry struct {
	Token int32
	Value float32
}

// Rows each have their entries by rising token.
type Rows [][]Entry

// entries counts those of all the rows.
func (rows Rows) entries() (n int64) {
	for _, row := range rows {
		n += int64(len(row))
	}
	return n
}

// Bytes is the memory of the rows.
func (rows Rows) Bytes() int64 { return 24*int64(len(rows)) + 8*rows.entries() }

// Bags has each token's share of each row. A row with none is missing.
type Bags struct {
	Rows Rows
	// Tokens are distinct and in order.
	Tokens []string
}

// Counts has the fields and meaning of engine.Counts.
type Counts struct {
	Start    []int
	Codes    []int32
	Features []string
	Amounts  []float64
}

// Fault is a row that is not allowed.
type Fault struct {
	Row  int
	What string
}

func (f *Fault) Error() string { return f.What }

const (
	// grain is the number of rows in a piece of parallel work.
	grain = 256
	// tokenBytes is about what a token costs in a dictionary, beside its letters.
	tokenBytes = 96
)

// gatherer makes the rows of one goroutine, on numbers of its own for the tokens.
type gatherer struct {
	numbers map[string]int32
	tokens  []string
	// amounts is by token, and held lists those of the row in hand.
	amounts []float64
	held    []int32
	// room is where the next rows go, and rows lists those that were made.
	room  []Entry
	rows  []int32
	bytes int64
}

func (g *gatherer) add(token []byte, amount float64) {
	number, known := g.numbers[string(token)]
	if !known {
		number = int32(len(g.tokens))
		g.tokens, g.amounts = append(g.tokens, string(token)), append(g.amounts, 0)
		g.numbers[g.tokens[number]] = number
		g.bytes += tokenBytes + int64(len(token))
	}
	if g.amounts[number] == 0 {
		g.held = append(g.held, number)
	}
	g.amounts[number] += amount
}

// finish returns the row in hand, with its amounts over the largest.
func (g *gatherer) finish() []Entry {
	if len(g.room) < len(g.held) {
		g.room = make([]Entry, max(len(g.held), min(16*len(g.rows), 1<<14)))
		g.bytes += 8 * int64(len(g.room))
	}
	row, most := g.room[:len(g.held):len(g.held)], 0.0
	for _, token := range g.held {
		most = max(most, g.amounts[token])
	}
	for e, token := range g.held {
		row[e], g.amounts[token] = Entry{token, max(float32(g.amounts[token]/most), least)}, 0
	}
	g.room, g.held = g.room[len(row):], g.held[:0]
	return row
}

// least keeps a tiny share from vanishing.
const least = 1e-30

// gather makes n bags. newReader returns the function by which one goroutine adds the tokens of a row.
func gather(env *work.Env, n int, newReader func(*gatherer) func(row int)) (*Bags, error) {
	b := &Bags{Rows: make(Rows, n)}
	threads := max(1, min(env.Threads, work.Chunks(n, grain)))
	gatherers, readers := make([]*gatherer, threads), make([]func(int), threads)
	for w := range gatherers {
		gatherers[w] = &gatherer{numbers: map[string]int32{}}
		readers[w] = newReader(gatherers[w])
	}
	// The memory is checked between rounds, as it is not known before.
	const round = 64 * grain
	for first := 0; first < n; first += round {
		err := env.For(min(round, n-first), grain, func(lo, hi, worker int) {
			g := gatherers[worker]
			for i := first + lo; i < first+hi && env.Err() == nil; i++ {
				readers[worker](i)
				b.Rows[i], g.rows = g.finish(), append(g.rows, int32(i))
			}
		})
		bytes := 28 * int64(n)
		for _, g := range gatherers {
			bytes += g.bytes
		}
		if err = cmp.Or(err, env.Fits("the tokens", bytes)); err != nil {
			return nil, err
		}
	}
	for _, g := range gatherers {
		b.Tokens = append(b.Tokens, g.tokens...)
	}
	slices.Sort(b.Tokens)
	b.Tokens = slices.Compact(b.Tokens)
	return b, env.All(threads, func(w int) error { return gatherers[w].renumber(env, b) })
}

// renumber gives the gatherer's rows the numbers of all the tokens.
func (g *gatherer) renumber(env *work.Env, b *Bags) error {
	number := make([]int32, len(g.tokens))
	for at, token := range b.Tokens {
		if own, known := g.numbers[token]; known {
			number[own] = int32(at)
		}
	}
	var keys []uint64
	for at, i := range g.rows {
		if at%grain == 0 && env.Err() != nil {
			break
		}
		for e, entry := range b.Rows[i] {
			b.Rows[i][e].Token = number[entry.Token]
		}
		keys = sortRow(b.Rows[i], keys)
	}
	return env.Err()
}

// sortRow orders entries by token. It sorts them as integers, which is several times faster, in keys, which it returns.
func sortRow(row []Entry, keys []uint64) []uint64 {
	keys = keys[:0]
	for _, entry := range row {
		keys = append(keys, entry.bits())
	}
	slices.Sort(keys)
	for e, key := range keys {
		row[e] = Entry{int32(key >> 32), math.Float32frombits(uint32(key))}
	}
	return keys
}

func (e Entry) bits() uint64 { return uint64(e.Token)<<32 | uint64(math.Float32bits(e.Value)) }

// OfTexts counts the words, or the triples of letters, of each row of one or more columns.
func OfTexts(env *work.Env, letters bool, columns ...[]string) (*Bags, error) {
	for _, texts := range columns {
		if i := slices.IndexFunc(texts, func(t string) bool { return len(t) > text.MaxBytes }); i >= 0 {
			return nil, &Fault{i, fmt.Sprintf("the text has %d bytes, and the limit is %d; cluster its start, with substr()", len(texts[i]), text.MaxBytes)}
		}
	}
	return gather(env, len(columns[0]), func(g *gatherer) func(int) {
		splitter, count := text.Splitter{Letters: letters}, func(token []byte) { g.add(token, 1) }
		return func(i int) {
			for _, texts := range columns {
				splitter.Split(texts[i], count)
			}
		}
	})
}

// OfCounts adds up the amounts of each item's features. One that is NaN adds
// nothing, unless strict is set and it is refused.
func OfCounts(env *work.Env, c *Counts, strict bool) (*Bags, error) {
	items := len(c.Start) - 1
	for i := range items {
		for e := c.Start[i]; e < c.Start[i+1]; e++ {
			if what := c.objection(e, strict); what != "" {
				return nil, &Fault{i, what}
			}
		}
	}
	return gather(env, items, func(g *gatherer) func(int) {
		var name []byte
		return func(i int) {
			for e := c.Start[i]; e < c.Start[i+1]; e++ {
				if amount := c.amount(e); amount > 0 && c.Codes[e] >= 0 {
					name = append(name[:0], c.Features[c.Codes[e]]...)
					g.add(name, amount)
				}
			}
		}
	})
}

func (c *Counts) amount(e int) float64 {
	if c.Amounts == nil {
		return 1
	}
	return c.Amounts[e]
}

// mostAmount leaves room for any sum.
const mostAmount = 1e290

func (c *Counts) objection(e int, strict bool) string {
	switch code, amount := c.Codes[e], c.amount(e); {
	case int(code) >= len(c.Features):
		return fmt.Sprintf("code %d is beyond its %d features", code, len(c.Features))
	case strict && (code < 0 || math.IsNaN(amount)):
		return "a feature or its amount is missing, and missing=error; missing=skip would pass over it"
	case code < 0:
	case amount < 0:
		return fmt.Sprintf("the amount of %q is negative, %g; leave out returns and refunds, or cluster a view of the sums that are above 0", c.Features[code], amount)
	case amount > mostAmount:
		return fmt.Sprintf("the amount of %q is %g; the limit is %g", c.Features[code], amount, mostAmount)
	}
	return ""
}

// Distinct returns the distinct rows that are not empty, in an order that depends
// on them alone and looks random, and the place there of each row, or −1.
func (b *Bags) Distinct(env *work.Env) (distinct Rows, of []int32, err error) {
	type keyed struct {
		hash uint64
		row  int32
	}
	// The hashes are of the tokens' letters, so that a new row does not reorder the others.
	hashes, keys := make([]uint64, len(b.Tokens)), make([]keyed, len(b.Rows))
	for t, token := range b.Tokens {
		for _, c := range []byte(token) {
			hashes[t] = mix(hashes[t] + uint64(c))
		}
	}
	err = env.For(len(keys), grain, func(lo, hi, _ int) {
		for i := lo; i < hi; i++ {
			keys[i].row = int32(i)
			for _, e := range b.Rows[i] {
				keys[i].hash += mix(hashes[e.Token] + uint64(math.Float32bits(e.Value)))
			}
		}
	})
	if err != nil {
		return nil, nil, err
	}
	compare := func(x, y keyed) int {
		if x.hash != y.hash {
			return cmp.Compare(x.hash, y.hash)
		}
		return slices.CompareFunc(b.Rows[x.row], b.Rows[y.row], func(e, f Entry) int { return cmp.Compare(e.bits(), f.bits()) })
	}
	slices.SortFunc(keys, compare)
	of = slices.Repeat([]int32{-1}, len(keys))
	for at, key := range keys {
		if len(b.Rows[key.row]) == 0 {
			continue
		}
		if at == 0 || compare(keys[at-1], key) != 0 {
			distinct = append(distinct, b.Rows[key.row])
		}
		of[key.row] = int32(len(distinct) - 1)
	}
	return distinct, of, env.Err()
}

// mix is the step of the SplitMix64 generator.
func mix(h uint64) uint64 {
	h += 0x9e3779b97f4a7c15
	h = (h ^ h>>30) * 0xbf58476d1ce4e5b9
	h = (h ^ h>>27) * 0x94d049bb133111eb
	return h ^ h>>31
}
