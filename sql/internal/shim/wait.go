package shim

import (
	"context"
	"time"

	"github.com/sqlcluster/sqlcluster/sql/internal/cell"
)

// pollInterval is short enough for an interrupt to seem immediate.
const pollInterval = 20 * time.Millisecond

// poll is run at each interval. Old versions cannot be asked about an interrupt,
// but fail any step after one. And a progress handler is called only after so
// many instructions, of which this takes over 10,000, in a hundredth of the
// interval. It is not recursive, as an authorizer may forbid that.
const poll = `WITH fuzzy_poll(i) AS (VALUES (1), (2), (3), (4), (5), (6), (7), (8), (9), (10), (11), (12), (13)) ` +
	`SELECT 1 FROM fuzzy_poll AS a, fuzzy_poll AS b, fuzzy_poll AS c WHERE a.i + b.i + c.i = ?`

// Wait runs work on another goroutine, and cancels it if the statement is
// interrupted. The work must not use the connection. A panic becomes an error.
func (c *Conn) Wait(work func(context.Context) error) error {
	ctx, cancel := context.WithCancel(context.Background())
	var outcome error
	done := make(chan struct{})
	go func() {
		defer close(done)
		outcome = guard(func() error { return work(ctx) })
	}()
	err := c.pollUntil(done)
	cancel()
	if <-done; err != nil {
		return err
	}
	return outcome
}

func (c *Conn) pollUntil(done <-chan struct{}) (err error) {
	var probe *Stmt // most work is over before it is needed
	defer func() { probe.Close() }()
	var never cell.List
	never.Add(0)
	ticker := time.NewTicker(pollInterval)
	defer ticker.Stop()
	for err == nil {
		select {
		case <-done:
			return nil
		case <-ticker.C:
		}
		if probe == nil {
			probe, err = c.Prepare(poll)
		}
		if err == nil {
			err = probe.Write(&never)
		}
	}
	return err
}
