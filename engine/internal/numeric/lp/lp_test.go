package lp

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	reference "gonum.org/v1/gonum/optimize/convex/lp"

	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// instance is a program written out, beside the solver that is given it.
type instance struct {
	k      int
	rows   [][][]float64 // by block
	solver *Solver
	random *rand.Rand
}

func newInstance(env *work.Env, k int, seed uint64) *instance {
	// No entry of a row is below -1, so e_α + (1, …, 1) satisfies every row.
	inside := slices.Repeat([]float64{1 / float64(k+1)}, k*k)
	for a := range k {
		inside[a*k+a] *= 2
	}
	return &instance{k: k, rows: make([][][]float64, k), solver: New(env, k, inside), random: rand.New(rand.NewPCG(seed, 1))}
}

// addRows gives each block rows that lie within spread of a corner.
func (p *instance) addRows(count int, spread float64) {
	for a := range p.k {
		for range count {
			row := make([]float64, p.k)
			for j := range row {
				row[j] = spread * (p.random.Float64() - 0.5)
			}
			floats.AddConst(-floats.Sum(row)/float64(p.k), row)
			row[p.random.IntN(p.k)]++
			p.rows[a] = append(p.rows[a], row)
			p.solver.Add(a, row)
		}
	}
}

func (p *instance) objective(diagonal float64) []float64 {
	c := make([]float64, p.k*p.k)
	for j := range c {
		c[j] = p.random.NormFloat64()
	}
	for a := range p.k {
		c[a*p.k+a] += diagonal
	}
	return c
}

// maximize solves the program, adding again any row that the solver forgot.
func (p *instance) maximize(t *testing.T, c []float64, limit int64) ([]float64, bool) {
	t.Helper()
	for range 100 {
		x, optimal, err := p.solver.Maximize(c, limit)
		if err != nil {
			t.Fatal(err)
		}
		sums, satisfied := make([]float64, p.k), true
		for a, rows := range p.rows {
			block := x[a*p.k : (a+1)*p.k]
			floats.Add(sums, block)
			for _, row := range rows {
				if floats.Dot(row, block) < -1e-7 {
					p.solver.Add(a, row)
					satisfied = false
				}
			}
		}
		if floats.Min(x) < -1e-7 || floats.Min(sums) < 1-1e-7 || floats.Max(sums) > 1+1e-7 {
			t.Fatalf("least entry %g, column sums %v", floats.Min(x), sums)
		}
		if satisfied {
			return x, optimal
		}
	}
	t.Fatal("the answers keep violating rows that were added")
	return nil, false
}

// gonumOptimum solves the program in standard form, with a slack for each row.
func (p *instance) gonumOptimum(c []float64) (float64, error) {
	k, slacks := p.k, p.k*len(p.rows[0])
	a, b := mat.NewDense(k+slacks, k*k+slacks, nil), make([]float64, k+slacks)
	at := k
	for block, rows := range p.rows {
		for j := range k {
			a.Set(j, block*k+j, 1)
			b[j] = 1
		}
		for _, row := range rows {
			copy(a.RawRowView(at)[block*k:], row)
			a.Set(at, k*k+at-k, -1)
			at++
		}
	}
	cost := make([]float64, k*k+slacks)
	floats.ScaleTo(cost[:k*k], -1, c)
	value, _, err := reference.Simplex(cost, a, b, 1e-10, nil)
	return -value, err
}

func TestAgreesWithGonumColdAndWarm(t *testing.T) {
	compared, cases := 0, 0
	for seed := range uint64(60) {
		p := newInstance(work.Background(), 2+int(seed%4), seed)
		var c []float64
		for stage := range 4 {
			if stage != 2 {
				p.addRows(2, 0.9)
			}
			if stage != 1 {
				c = p.objective(float64(seed % 3 * 2))
			}
			x, optimal := p.maximize(t, c, math.MaxInt64)
			cases++
			want, err := p.gonumOptimum(c)
			if err != nil {
				continue // gonum gives up on some degenerate programs
			}
			compared++
			if got := floats.Dot(c, x); !optimal || math.Abs(got-want) > 1e-6 {
				t.Errorf("seed %d, stage %d: got %.9f (optimal %v), gonum finds %.9f", seed, stage, got, optimal, want)
			}
		}
	}
	if compared < cases*9/10 {
		t.Errorf("only %d of %d cases were compared", compared, cases)
	}
}

// Rows within ε of the corners change the optimum by about ε from that with no
// rows, where each column goes to the block that pays most for it.
func TestNearlyIdenticalRows(t *testing.T) {
	for seed, spread := range []float64{0, 1e-14, 1e-11, 1e-9, 1e-8, 1e-7, 1e-5, 1e-3} {
		const k = 12
		p := newInstance(work.Background(), k, uint64(seed))
		p.addRows(300, spread)
		for _, diagonal := range []float64{5, 0, 2} {
			c := p.objective(diagonal)
			want := 0.0
			for j := range k {
				want += floats.Max(mat.Col(nil, j, mat.NewDense(k, k, c)))
			}
			x, optimal := p.maximize(t, c, math.MaxInt64)
			if got := floats.Dot(c, x); !optimal || got > want+1e-6 || got < want-1e-6-10*k*k*spread {
				t.Errorf("spread %g: got %.9f (optimal %v), want just under %.9f", spread, got, optimal, want)
			}
		}
	}
}

func TestLimitGivesAFeasibleAnswer(t *testing.T) {
	p := newInstance(work.Background(), 8, 1)
	p.addRows(30, 0.9)
	c := p.objective(1)
	early, optimal := p.maximize(t, c, 5000)
	if optimal {
		t.Fatal("5000 operations were reported to reach the optimum")
	}
	best, optimal := p.maximize(t, c, math.MaxInt64)
	if !optimal || floats.Dot(c, best) <= floats.Dot(c, early) {
		t.Errorf("with no limit: %g (optimal %v), with one: %g", floats.Dot(c, best), optimal, floats.Dot(c, early))
	}
}

func TestThreadsDoNotChangeTheAnswer(t *testing.T) {
	var answers [][]float64
	for _, threads := range []int{1, 3} {
		p := newInstance(&work.Env{Ctx: t.Context(), Threads: threads}, parallelFrom, 7)
		p.addRows(40, 0.2)
		x, _ := p.maximize(t, p.objective(6), math.MaxInt64)
		answers = append(answers, append(x, float64(p.solver.Operations())))
	}
	if !slices.Equal(answers[0], answers[1]) {
		t.Error("one thread and three differ")
	}
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	p := newInstance(&work.Env{Ctx: ctx, Threads: 1}, 4, 1)
	if _, _, err := p.solver.Maximize(p.objective(1), math.MaxInt64); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
