package features

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/input/impute"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// mostChoices is the most values of a column among which an estimate is made to choose.
const mostChoices = 128

// learnEstimates learns what missing=estimate needs, whether or not the table has
// gaps: new rows may. A row of a lone column has its value or nothing.
func (l *Learned) learnEstimates(env *work.Env) error {
	dim := l.rawDim()
	if l.Missing != "estimate" || len(l.Columns) < 2 || dim == 0 || len(l.rows) == 0 {
		return nil
	}
	count := min(impute.Rows(dim), len(l.rows))
	scratch := int64(env.Threads+2) * impute.Scratch(dim)
	if err := env.Fits("estimating the missing values", scratch+16*int64(count*dim)+24*int64(len(l.rows))); err != nil {
		return err
	}
	rows, err := l.rawSample(env, count)
	if err != nil {
		return err
	}
	lo, hi, values := make([]float64, dim), make([]float64, dim), []float64{}
	for a := range dim {
		values = values[:0]
		for i := range rows.Rows {
			if x := rows.Row(i)[a]; !math.IsNaN(x) {
				values = append(values, min(max(x, -1e100), 1e100))
			}
		}
		s := measure(values, false)
		lo[a], hi[a] = s.lo/s.pre, s.hi/s.pre
	}
	var sizes []int
	at, open := 0, false
	for j := range l.laidOut() {
		c := &l.Columns[j]
		c.learnChoices(rows.Columns(at, at+c.dim()))
		// The coordinates of a long vector go with the others only through the components.
		long := c.Width > ShortVector
		for range c.dim() {
			if long || !open || sizes[len(sizes)-1] == impute.MostInBlock {
				sizes = append(sizes, 0)
			}
			sizes[len(sizes)-1]++
			at, open = at+1, !long
		}
	}
	l.Estimates, err = impute.Learn(env, rows, lo, hi, sizes)
	return err
}

// rawSample returns the raw coordinates of so many rows, with NaN in their gaps. Their values decide their order.
func (l *Learned) rawSample(env *work.Env, count int) (dense.Matrix, error) {
	picked, err := l.sample(env, count, l.content)
	if err != nil {
		return dense.Matrix{}, err
	}
	e := l.encoder(l.table, l.census)
	rows, hashes, order := dense.New(count, e.raw), make([]uint64, count), make([]int32, count)
	e.fill(rows.Data, picked, make([]bool, count))
	for i := range order {
		order[i], hashes[i] = int32(i), impute.Hash(rows.Row(i))
	}
	slices.SortFunc(order, func(a, b int32) int {
		return cmp.Or(cmp.Compare(hashes[a], hashes[b]), slices.Compare(rows.Row(int(a)), rows.Row(int(b))))
	})
	return dense.Pick(rows, order), env.Err()
}

// learnChoices lists the coordinates of a column's values in a sample, if they are categories or few and repeated.
func (c *Coding) learnChoices(sample dense.Matrix) {
	if c.dim() == 0 || c.Kind == Vectors {
		return
	}
	seen, present := map[uint64]bool{}, 0
	for i := range sample.Rows {
		value := sample.Row(i)
		if !(math.Abs(value[0]) <= math.MaxFloat64) {
			continue
		}
		key := impute.Hash(value)
		if !seen[key] && len(seen) < mostChoices {
			c.Choices = append(c.Choices, value...)
		}
		seen[key], present = true, present+1
	}
	if c.Kind == Numbers && (len(seen) > mostChoices || repeats*len(seen) > present) {
		c.Choices = nil
	}
}

// complete fills the gaps in a row's raw coordinates. Each estimate is then moved to the
// nearest value that its column can have, or rows with gaps would lie between the others.
func (e *encoder) complete(f *impute.Filler, raw, before []float64, draw uint64) {
	copy(before, raw)
	f.Fill(raw, draw)
	at := 0
	for j := range e.laidOut() {
		c := &e.Columns[j]
		if own := raw[at:][:c.dim()]; len(own) > 0 && math.IsNaN(before[at]) {
			c.settle(own)
		}
		at += c.dim()
	}
}

func (c *Coding) settle(estimate []float64) {
	if c.Choices == nil && c.Period > 0 {
		c.ontoCircle(estimate)
	}
	var nearest []float64
	least := math.Inf(1)
	for choice := range slices.Chunk(c.Choices, len(estimate)) {
		if d := floats.Distance(choice, estimate, 2); d < least {
			nearest, least = choice, d
		}
	}
	copy(estimate, nearest)
}

// Redraw returns a function that estimates the gaps of a pile of equal rows afresh, as
// a problem takes it, or nil if there is no such pile.
func (l *Learned) Redraw(env *work.Env, nodes *Nodes) (func(point []float32, draw uint64) bool, error) {
	if l.Estimates == nil {
		return nil, nil
	}
	gapped := make([]int32, nodes.Points.N)
	for i, v := range nodes.Of {
		if v >= 0 && l.census.lacks[i] > 0 {
			gapped[v]++
		}
	}
	// Rows with different gaps may meet at a node. One of them, chosen by its values, stands for all.
	e, piles := l.encoder(l.table, l.census), map[uint64][]float64{}
	raw, spare, ok := make([]float64, e.raw), make([]float64, max(e.raw, l.Dim())), []bool{false}
	for i, v := range nodes.Of {
		if v < 0 || l.census.lacks[i] == 0 || gapped[v] < 2 || 2*float64(gapped[v]) <= nodes.Count[v] {
			continue
		}
		e.fill(raw, []int32{int32(i)}, ok)
		key := hash(nodes.Points.Row(int(v)))
		if known := piles[key]; known == nil {
			env.Held += 8*int64(e.raw) + 64
		} else if impute.Hash(known) <= impute.Hash(raw) {
			continue
		}
		if err := cmp.Or(env.Err(), env.Fits("estimating the missing values", 0)); err != nil {
			return nil, err
		}
		piles[key] = append(piles[key][:0], raw...)
	}
	if len(piles) == 0 {
		return nil, nil
	}
	filler := l.Estimates.NewFiller()
	var busy sync.Mutex
	return func(point []float32, draw uint64) bool {
		pile := piles[hash(point)]
		if pile == nil {
			return false
		}
		busy.Lock()
		defer busy.Unlock()
		copy(raw, pile)
		e.complete(filler, raw, spare, draw)
		if placed := e.pointOf(raw, spare); placed != nil {
			narrow(point, placed)
		}
		return true
	}, nil
}
