// Package work carries what every stage of a fit needs: cancellation, threads,
// a memory limit and progress reports.
package work

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
)

// Env is the setting of one fit.
type Env struct {
	Ctx     context.Context
	Threads int
	Seed    uint64
	// MaxMemory is the limit that [Env.Fits] applies, in bytes, or 0 for none.
	MaxMemory int64
	// Held is the memory that the fit holds throughout, such as its input.
	Held int64
	// Progress may be nil.
	Progress func(stage string, done float64)

	reporting sync.Mutex
}

// Background returns an Env with all cores, no limit and no cancellation.
func Background() *Env {
	return &Env{Ctx: context.Background(), Threads: runtime.GOMAXPROCS(0)}
}

// Quiet returns an Env for a step whose progress is not that of the fit.
func (e *Env) Quiet() *Env {
	return &Env{Ctx: e.Ctx, Threads: e.Threads, Seed: e.Seed, MaxMemory: e.MaxMemory, Held: e.Held}
}

// Err returns the context's error once the fit is cancelled.
func (e *Env) Err() error { return e.Ctx.Err() }

// Report tells the caller the current stage and the share of it that is done.
func (e *Env) Report(stage string, done float64) {
	if e.Progress == nil {
		return
	}
	e.reporting.Lock()
	defer e.reporting.Unlock()
	e.Progress(stage, done)
}

// Fits returns an error if a stage that needs the given bytes, on top of what
// is held, would pass the memory limit. Go cannot recover from running out of
// memory, so a stage asks before it allocates.
func (e *Env) Fits(stage string, bytes int64) error {
	if need := e.Held + bytes; e.MaxMemory > 0 && need > e.MaxMemory {
		return fmt.Errorf("%s would need about %s of memory and max_memory is %s; raise max_memory, or fit a model on a sample and predict the rest",
			stage, FormatBytes(need), FormatBytes(e.MaxMemory))
	}
	return nil
}

// FormatBytes writes a size as max_memory reads it.
func FormatBytes(n int64) string {
	switch {
	case n >= 1<<30:
		return fmt.Sprintf("%.1fGB", float64(n)/(1<<30))
	case n >= 1<<20:
		return fmt.Sprintf("%.0fMB", float64(n)/(1<<20))
	}
	return fmt.Sprintf("%.0fKB", float64(n)/(1<<10))
}

// Chunks returns how many pieces [Env.For] makes of n items.
func Chunks(n, grain int) int { return (n + grain - 1) / grain }

// For calls body on [0, n) in pieces of grain items, in parallel. The pieces do
// not depend on the number of threads, so a sum kept per piece (lo/grain) and
// added up in order does not either. worker is below Threads and indexes scratch
// space. For stops early on cancellation, and returns a panic as an error.
func (e *Env) For(n, grain int, body func(lo, hi, worker int)) error {
	chunks := Chunks(n, grain)
	var next atomic.Int64
	var failure atomic.Pointer[error]
	run := func(worker int) {
		defer func() {
			if r := recover(); r != nil {
				err := fmt.Errorf("internal error: %v", r)
				failure.CompareAndSwap(nil, &err)
			}
		}()
		for failure.Load() == nil && e.Err() == nil {
			c := int(next.Add(1)) - 1
			if c >= chunks {
				return
			}
			body(c*grain, min(n, (c+1)*grain), worker)
		}
	}
	var wg sync.WaitGroup
	for w := 1; w < min(e.Threads, chunks); w++ {
		wg.Go(func() { run(w) })
	}
	run(0)
	wg.Wait()
	if err := failure.Load(); err != nil {
		return *err
	}
	return e.Err()
}

// All runs n jobs as [Env.For] does, and returns the error of the first that has one.
func (e *Env) All(n int, job func(at int) error) error {
	errs := make([]error, n)
	err := e.For(n, 1, func(at, _, _ int) { errs[at] = job(at) })
	return cmp.Or(err, cmp.Or(errs...))
}

// Unseeded returns an Env for a step that must not depend on the seed.
func (e *Env) Unseeded() *Env {
	fixed := e.Quiet()
	fixed.Seed, fixed.Progress = 0, e.Report
	return fixed
}
