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
func Fit(ctx context.Context, data Data, options Options) (*Result, error) {
	return alone(ctx, data, options, fit)
}

func fit(in *input.Prepared) (*Result, error) {
	s, err := method.Solve(in)
	if err != nil {
		return nil, err
	}
	return resultOf(in, s)
}

// alone checks the options, makes a problem of the data, and runs a job on that.
func alone[T any](ctx context.Context, data Data, options Options, job func(*input.Prepared) (T, error)) (answer T, err error) {
	defer recoverAs(&err)
	if data == nil {
		return answer, errNoData
	}
	opts, err := options.resolve(data.input())
	if err != nil {
		return answer, err
	}
	if err := ctx.Err(); err != nil {
		return answer, err
	}
	in, err := data.prepare(opts.env(ctx), problem.Settings(opts))
	if err != nil {
		return answer, err
	}
	return job(in)
}

// env returns the setting that resolved options ask for.
func (o *Options) env(ctx context.Context) *work.Env {
	return &work.Env{Ctx: ctx, Threads: o.Threads, Seed: uint64(o.Seed), MaxMemory: o.MaxMemory, Progress: o.Progress}
}

// recoverAs turns a panic into an error, as the process may be someone else's.
func recoverAs(err *error) {
	if r := recover(); r != nil {
		*err = fmt.Errorf("internal error: %v", r)
	}
}
