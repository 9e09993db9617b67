package shell

import (
	"cmp"
	"context"
	"os"
	"sync"
)

// job is the command that Ctrl-C would cancel.
// The lock makes sure that a signal either cancels it or finds it gone.
type job struct {
	ctx    context.Context
	mu     sync.Mutex
	cancel context.CancelFunc
}

func (j *job) setCancel(cancel context.CancelFunc) {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.cancel = cancel
}

// interrupt cancels the job, and reports whether there was one.
func (j *job) interrupt() bool {
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.cancel != nil {
		j.cancel()
	}
	return j.cancel != nil
}

// cancellable runs work with a context that Ctrl-C cancels.
func (s *shell) cancellable(work func(context.Context) error) error {
	defer s.progress.finish()
	if outer := s.running.ctx; outer != nil { // a line of a script, which ends with its .read
		err := work(outer)
		return cmp.Or(outer.Err(), err)
	}
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	s.running.ctx = ctx
	s.running.setCancel(cancel)
	err := work(ctx)
	s.running.setCancel(nil)
	s.running.ctx = nil
	return cmp.Or(ctx.Err(), err)
}

// watchInterrupts cancels the running command. With none running, a script is
// waiting for input and ends; a prompt ignores the signal.
func (s *shell) watchInterrupts(signals <-chan os.Signal) {
	for range signals {
		if !s.running.interrupt() && !s.prompting.Load() {
			os.Exit(statusInterrupted)
		}
	}
}
