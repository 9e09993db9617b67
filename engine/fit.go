package engine

import (
	"context"
	"fmt"
	"math"

	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Fit clusters the data. It returns the context's error if it is cancelled, and
// an error that names the cause for data or options that it cannot take.
func Fit(ctx context.Context, data Data, options Options) (result *Result, err error) {
	defer recoverAs(&err)
	if data == nil {
		return nil, errNoData
	}
	opts, err := options.resolve(data.input())
	if err != nil {
		return nil, err
	}
	env := &work.Env{Ctx: ctx, Threads: opts.Threads, Seed: uint64(opts.Seed), MaxMemory: opts.MaxMemory, Progress: opts.Progress}
	if err := env.Err(); err != nil {
		return nil, err
	}
	in, err := data.prepare(env, opts)
	if err != nil {
		return nil, err
	}
	s, err := in.solve()
	if err != nil {
		return nil, err
	}
	return in.assemble(s)
}

// recoverAs turns a panic into an error, as the process may be someone else's.
func recoverAs(err *error) {
	if r := recover(); r != nil {
		*err = fmt.Errorf("internal error: %v", r)
	}
}

// solve answers what needs no method, and hands the rest to one.
func (in *prepared) solve() (*solution, error) {
	k, items := in.opts.K, len(in.node)
	switch {
	case items == 0:
		return uniformSolution(0), nil
	case k > 0 && in.n == 0:
		return nil, fmt.Errorf("k=%d cannot be met, as all %d items are missing a value", k, items)
	case k > in.n:
		return nil, fmt.Errorf("k=%d is more than the number of distinct items, %d", k, in.n)
	case in.n == 0:
		return uniformSolution(0, "every item is missing a value, so there are no clusters"), nil
	case k == 1 || in.opts.MaxK == 1:
		return uniformSolution(in.n), nil
	case in.n == 1:
		return uniformSolution(1, "there is only one distinct item, so there is one cluster"), nil
	}
	// What no method can do without, so that a hopeless fit is refused before
	// it starts. Each stage asks again for what it really needs.
	if err := in.env.Fits("the result", in.resultBytes(max(k, 1), 0)); err != nil {
		return nil, err
	}
	return methods[in.opts.Method](in.problem)
}

// uniformSolution puts n nodes in one cluster, or in none if there are none.
func uniformSolution(n int, warnings ...string) *solution {
	s := &solution{k: min(n, 1), weights: make([]float64, n), objective: math.NaN(), converged: true, warnings: warnings}
	for i := range s.weights {
		s.weights[i] = 1
	}
	if n <= 1 {
		s.components = n
	}
	s.certainty = []float64{1}[:s.k]
	return s
}
