package series

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/wire"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// shapes continues a series that starts late or ends early as those that resemble it go on. Its last
// value held would be a shape of its own, and the series would be clustered by their lengths.
//
// A series is taken to be a sum of a few shapes and of noise, as in probabilistic principal
// components (Tipping and Bishop 1999). The rows are not centred, so one that is twice as large goes on twice as large.
type shapes struct {
	// basis has a row for each time and a column for each shape, whose unit is the deviation of the noise.
	basis dense.Matrix
}

const (
	mostShapes = 8
	// The shapes are found from at most sampleRows, in so many rounds of filling them in.
	sampleRows, rounds = 1000, 20
	// leastNoise is a share of a series' squares. Without it a few exact readings would be followed anywhere.
	leastNoise = 1e-9
)

// span returns the times at which a point has values.
func span(point []float32) (lo, hi int) {
	for hi = len(point); hi > 0 && math.IsNaN(float64(point[hi-1])); {
		hi--
	}
	for lo < hi && math.IsNaN(float64(point[lo])) {
		lo++
	}
	return lo, hi
}

func learnShapes(env *work.Env, points []float32, width int) (s shapes, err error) {
	var rows [][]float32
	for point := range slices.Chunk(points, width) {
		if lo, hi := span(point); lo < hi {
			rows = append(rows, point)
		}
	}
	slices.SortFunc(rows, slices.Compare)
	n := min(len(rows), sampleRows)
	rank := max(1, min(mostShapes, n/4, width/3))
	x, spans, rng := dense.New(n, width), make([][2]int, n), rand.New(rand.NewPCG(0, 0))
	for i := range n {
		point := rows[i*len(rows)/n]
		lo, hi := span(point)
		for g := range point {
			x.Row(i)[g] = float64(point[min(max(g, lo), hi-1)])
		}
		// Large series must not decide the shapes.
		if length := floats.Norm(x.Row(i), 2); length > 0 {
			floats.Scale(1/length, x.Row(i))
		}
		spans[i] = [2]int{lo, hi}
	}
	directions := dense.New(rank, width)
	for at := range directions.Data {
		directions.Data[at] = rng.NormFloat64()
	}
	s.basis = dense.New(width, rank)
	for round := 0; round < rounds && n > 0 && err == nil; round++ {
		directions = s.fit(x, directions)
		err = env.For(n, grain, func(lo, hi, _ int) {
			for i := lo; i < hi; i++ {
				s.extend(x.Row(i), spans[i][0], spans[i][1])
			}
		})
	}
	return s, err
}

// fit takes some directions a step nearer to the principal ones of x, and sets the basis from them.
func (s *shapes) fit(x, directions dense.Matrix) dense.Matrix {
	next := dense.New(directions.Rows, directions.Cols)
	dense.TMulAdd(next, dense.Product(x, dense.Transpose(directions)), x)
	dense.ExtendBasis(next, 0)
	turn, squares := dense.Principal(dense.Product(x, dense.Transpose(next)))
	next = dense.Product(dense.Transpose(turn), next)
	total := floats.Dot(x.Data, x.Data)
	noise := max((total-floats.Sum(squares))/float64(x.Cols-next.Rows), leastNoise*total, math.SmallestNonzeroFloat32)
	for c, square := range squares {
		for g, value := range next.Row(c) {
			s.basis.Row(g)[c] = value * math.Sqrt(max(square/noise-1, 0))
		}
	}
	return next
}

// extend sets the values of a row outside [lo, hi) to those expected from the ones within.
func (s *shapes) extend(row []float64, lo, hi int) {
	if hi-lo == len(row) {
		return
	}
	known, rank := s.basis.Slice(lo, hi), s.basis.Cols
	normal, amounts := dense.Identity(rank), dense.New(rank, 1)
	dense.TMulAdd(normal, known, known)
	dense.TMulAdd(amounts, known, dense.Wrap(row[lo:hi], hi-lo, 1))
	var solver mat.Cholesky
	solution := mat.NewVecDense(rank, amounts.Data)
	solved := solver.Factorize(mat.NewSymDense(rank, normal.Data)) && solver.SolveVecTo(solution, solution) == nil
	for g := range row {
		switch {
		case lo <= g && g < hi:
		case solved:
			row[g] = floats.Dot(s.basis.Row(g), amounts.Data)
		default:
			row[g] = row[min(max(g, lo), hi-1)]
		}
	}
}

// complete extends each point that has any value.
func (s *shapes) complete(env *work.Env, points []float32) error {
	width := s.basis.Rows
	return env.For(len(points)/width, grain, func(first, end, _ int) {
		row := make([]float64, width)
		for point := range slices.Chunk(points[first*width:end*width], width) {
			lo, hi := span(point)
			if lo == hi || hi-lo == width {
				continue
			}
			for g, x := range point {
				row[g] = float64(x)
			}
			s.extend(row, lo, hi)
			for g, x := range row {
				point[g] = float32(min(max(x, -largest), largest))
			}
		}
	})
}

// Write stores the axis.
func (a *Axis) Write(w *wire.Writer) {
	w.Floats(a.Times)
	w.Floats(a.shapes.basis.Data)
}

// ReadAxis loads an axis, which is safe to use unless r.Err is set.
func ReadAxis(r *wire.Reader) *Axis {
	a, basis := &Axis{Times: r.Floats()}, r.Floats()
	width := len(a.Times)
	r.Require(2 <= width && width <= MaxTimes && 0 < len(basis) && len(basis) <= mostShapes*width && len(basis)%width == 0, "its shapes do not fit its times")
	for g, t := range a.Times {
		r.Require(math.Abs(t) <= largest && (g == 0 || a.Times[g-1] < t), "its times are out of order")
	}
	if r.Require(!slices.ContainsFunc(basis, func(x float64) bool { return math.Abs(x) > largest }), "a shape is out of range"); r.Err == nil {
		a.shapes.basis = dense.Wrap(basis, width, len(basis)/width)
	}
	return a
}
