package dense

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/guard"
)

// operands makes the arguments of kernels. Each ends at a guard page, and holds
// small whole numbers, which no kernel rounds, so twins must agree exactly.
type operands struct {
	*testing.T
	rng  *rand.Rand
	cols int
	gap  int // between the rows of a matrix
}

// eachWidth runs a test on every width up to two of the widest strips and more, in whole matrices and in windows.
func eachWidth(t *testing.T, test func(o operands)) {
	for cols := 1; cols <= 72; cols++ {
		for _, gap := range []int{0, 3} {
			t.Run(fmt.Sprintf("%d columns, gap %d", cols, gap), func(t *testing.T) {
				test(operands{t, rand.New(rand.NewPCG(uint64(cols), uint64(gap))), cols, gap})
			})
		}
	}
}

func (o operands) vector(n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = float64(o.rng.IntN(199) - 99)
	}
	return guard.Copy(o, v)
}

func (o operands) matrix(rows, cols int) Matrix {
	stride := cols + o.gap
	return Matrix{Rows: rows, Cols: cols, Stride: stride, Data: o.vector(rows*stride - o.gap)}
}

// compare has a kernel and its twin each update the same matrix. It looks at the gaps too.
func (o operands) compare(rows int, kernel, twin func(out Matrix)) {
	o.Helper()
	got := o.matrix(rows, o.cols)
	want := got
	want.Data = slices.Clone(got.Data)
	kernel(got)
	if twin(want); !slices.Equal(got.Data, want.Data) {
		o.Fatalf("%d rows: got %v, want %v", rows, got.Data, want.Data)
	}
}

func TestProductsMatchTheirTwin(t *testing.T) {
	eachWidth(t, func(o operands) {
		for rows := 3; rows <= 9; rows++ {
			depth := 1 + o.rng.IntN(9)
			a, turned, b := o.matrix(rows, depth), o.matrix(depth, rows), o.matrix(depth, o.cols)
			o.compare(rows, func(c Matrix) { MulAdd(c, a, b) }, func(c Matrix) { productGo(c, a.Data, a.Stride, 1, b) })
			o.compare(rows, func(c Matrix) { TMulAdd(c, turned, b) }, func(c Matrix) { productGo(c, turned.Data, 1, turned.Stride, b) })
		}
	})
}

func TestSweepMatchesItsTwin(t *testing.T) {
	const n, alone = 30, 7
	eachWidth(t, func(o operands) {
		var edges []graph.Edge
		for i := range int32(n) {
			for j := range i {
				if i != alone && j != alone && o.rng.IntN(4) == 0 {
					edges = append(edges, graph.Edge{A: i, B: j, W: float64(1 + o.rng.IntN(99))})
				}
			}
		}
		g := graph.FromEdges(n, edges)
		g.Start, g.To, g.W = guard.Copy(o, g.Start), guard.Copy(o, g.To), guard.Copy(o, g.W)
		x, r := o.matrix(n, o.cols), o.matrix(n, o.cols)
		for _, scale := range [][]float64{nil, o.vector(n)} {
			s := Sweep{Graph: g, Diagonal: o.vector(n), Scale: scale, Keep: 3, Step: -2, Source: 7}
			for _, rows := range [][2]int{{0, n}, {3, n - 2}, {alone, alone + 1}, {n, n}} {
				lo, hi := rows[0], rows[1]
				o.compare(n, func(out Matrix) { s.Apply(out, x, r, lo, hi) }, func(out Matrix) { s.applyGo(out, x, r, lo, hi) })
			}
		}
	})
}

func TestScatterMatchesItsTwin(t *testing.T) {
	const n = 12
	eachWidth(t, func(o operands) {
		index := guard.Copy(o, []int32{4, 0, 11, 4, 7, 2, 9, 9, 1, 11, 0, 5})
		x := o.matrix(n, o.cols+1).Columns(1, o.cols+1) // of another stride than out
		for _, scale := range [][]float64{nil, o.vector(n)} {
			for _, s := range []Scatter{{}, {To: index}, {From: index}, {To: index, From: index}} {
				s.Scale, s.Keep, s.Step = scale, 5, -3
				for _, rows := range [][2]int{{0, n}, {2, n - 1}, {n, n}} {
					lo, hi := rows[0], rows[1]
					o.compare(n, func(out Matrix) { s.Apply(out, x, lo, hi) }, func(out Matrix) { s.applyGo(out, x, lo, hi) })
				}
			}
		}
	})
}
