package engine

import (
	"context"
	"fmt"

	"github.com/sqlcluster/sqlcluster/engine/internal/input"
	"github.com/sqlcluster/sqlcluster/engine/internal/method"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Fit clusters the data. It returns the context's error if it is cancelled, and
// an error that names the cause for data or options that it cannot take.
func Fit(ctx context.Context, data Data, options Options) (result *Result, err error) {
	defer recoverAs(&err)
	in, err := prepare(ctx, data, options)
	if err != nil {
		return nil, err
	}
	s, err := method.Solve(in)
	if err != nil {
		return nil, err
	}
	return resultOf(in, s)
}

// prepare checks the options, and makes a problem of the data.
func prepare(ctx context.Context, data Data, options Options) (*input.Prepared, error) {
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
	return data.prepare(env, problem.Settings(opts))
}

// recoverAs turns a panic into an error, as the process may be someone else's.
func recoverAs(err *error) {
	if r := recover(); r != nil {
		*err = fmt.Errorf("internal error: %v", r)
	}
}
