package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/sqlcluster/sqlcluster/engine/internal/input"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/membership"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Groups is data of one kind in parts that are treated separately, as by= does in
// SQL. Each gets the answer that it would get alone. Small ones run side by side,
// and MaxMemory is for all together.
type Groups []Data

// GroupError is the error of the first of some [Groups] that failed.
type GroupError struct {
	Group int
	Err   error
}

func (e *GroupError) Error() string { return fmt.Sprintf("group %d: %v", e.Group, e.Err) }

// Unwrap returns the cause.
func (e *GroupError) Unwrap() error { return e.Err }

// Fit is [Fit] of each group, except that one which cannot meet K, MinK or
// MinSize gets as many clusters as it can, and a warning.
func (g Groups) Fit(ctx context.Context, options Options) ([]*Result, error) {
	return each(ctx, g, options, fitAsMany, func(r *Result) int64 {
		const summaryAndModel = 4 << 10
		items := int64(len(r.Labels))
		bytes := summaryAndModel + items*(2*membership.RowBytes(r.K)+4*int64(r.Axes)+9) + 40*int64(len(r.Profile)+len(r.Transitions))
		if _, finest := r.Tree.Range(); finest > 0 {
			bytes += items * (3*membership.RowBytes(r.K)/2 + 64)
		}
		if r.Model != nil {
			bytes += r.Model.fitted.Bytes()
		}
		return bytes
	})
}

// Map is [Map] of each group.
func (g Groups) Map(ctx context.Context, options Options) ([][][2]float32, error) {
	return each(ctx, convert(g, forMap), options, layOut, eightBytesEach)
}

// Anomalies is [Anomalies] of each group.
func (g Groups) Anomalies(ctx context.Context, options Options) ([][]float64, error) {
	return each(ctx, convert(g, forAnomalies), options, scoreItems, eightBytesEach)
}

func eightBytesEach[T any](values []T) int64 { return 8 * int64(len(values)) }

// fitAsMany lowers what is asked for until it can be met.
func fitAsMany(in *input.Prepared) (*Result, error) {
	r, refusal := fit(in)
	var unmet *problem.Unmet
	err := refusal
	for errors.As(err, &unmet) {
		switch asked := max(in.Opts.K, in.Opts.MinK); {
		case unmet.Most == 0 || in.N == 0:
			none := problem.Uniform(0)
			none.Adopt(membership.Matrix{}, in.N)
			in.Opts.K = 0
			r, err = resultOf(in, none)
		case in.Opts.K > unmet.Most:
			in.Opts.K = unmet.Most
			r, err = fit(in)
		case asked > unmet.Most:
			in.Opts.MinK = unmet.Most
			r, err = fit(in)
		default:
			return nil, err
		}
	}
	if refusal != nil && err == nil {
		r.Warnings = append(r.Warnings, fmt.Sprintf("this group gets as many clusters as it can, %d: %v", r.K, refusal))
	}
	return r, err
}

// each runs a job on every group. size says what memory an answer keeps.
func each[T any](ctx context.Context, groups Groups, options Options, job func(*input.Prepared) (T, error), size func(T) int64) (answers []T, err error) {
	defer recoverAs(&err)
	if len(groups) == 0 {
		return nil, nil
	}
	if slices.ContainsFunc(groups, func(d Data) bool { return d == nil || d.input() != groups[0].input() }) {
		return nil, errors.New("the groups must all be tables, or all be edges of one kind")
	}
	opts, err := options.resolve(groups[0].input())
	if err != nil {
		return nil, err
	}
	var held, finished atomic.Int64
	total := int64(1)
	for _, data := range groups {
		total += data.bytes()
	}
	held.Store(total)
	answers, done, all := make([]T, len(groups)), make([]bool, len(groups)), opts.env(ctx)
	// run gives a group one of so many shares of the threads and of the memory that is left.
	run := func(g, shares int) (err error) {
		env, own := all.Quiet(), groups[g].bytes()
		if len(groups) == 1 {
			env.Progress = all.Progress
		}
		env.Threads, env.Held = all.Threads/shares, held.Load()-own
		env.Held += max(0, all.MaxMemory-env.Held) / int64(shares) * int64(shares-1)
		in, err := groups[g].prepare(env, problem.Settings(opts))
		if err == nil {
			answers[g], err = job(in)
		}
		if done[g] = err == nil; done[g] {
			held.Add(size(answers[g]))
			all.Report("groups", float64(finished.Add(own))/float64(total))
		}
		return err
	}
	all.Report("groups", 0)
	if err := sideBySide(all, groups, total, run); err != nil {
		return nil, err
	}
	// What is left is large, or failed. It may fit in all of the memory, and in
	// this order the error does not depend on the threads.
	for g := range groups {
		if !done[g] {
			if err := run(g, 1); err != nil {
				return nil, cmp.Or(ctx.Err(), error(&GroupError{g, err}))
			}
		}
	}
	return answers, nil
}

// sideBySide runs the groups that are a small part of the total with a thread
// each, the largest first, until one fails.
func sideBySide(all *work.Env, groups Groups, total int64, run func(g, shares int) error) error {
	// Below this a fit makes little use of a second thread.
	const little = 64 << 10 // bytes
	var small []int
	for g, data := range groups {
		if data.bytes() <= max(little, total/int64(2*all.Threads)) && len(groups) > 1 {
			small = append(small, g)
		}
	}
	slices.SortStableFunc(small, func(a, b int) int { return cmp.Compare(groups[b].bytes(), groups[a].bytes()) })
	var failed atomic.Bool
	return all.For(len(small), 1, func(at, _, _ int) {
		if !failed.Load() && run(small[at], min(all.Threads, len(small))) != nil {
			failed.Store(true)
		}
	})
}
