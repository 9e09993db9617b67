package shell

import (
	"fmt"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/golang/glog"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

const (
	// Work that is over sooner than barDelay shows no bar, which would only flicker.
	barDelay    = 300 * time.Millisecond
	barInterval = 100 * time.Millisecond
	barCells    = 24
)

// progress draws a bar on standard error if that is a terminal, and logs the
// time that each stage took. It is safe for concurrent use.
type progress struct {
	visible bool

	mu                    sync.Mutex
	stage                 string // empty while idle
	done                  float64
	started, stageStarted time.Time
	redraw                *time.Timer
	drawn                 bool
}

func newProgress() *progress {
	// Log lines would tear the bar, and say more.
	return &progress{visible: obeysEscapes(os.Stderr) && !bool(glog.V(1))}
}

// update records that a share of a stage is done.
func (p *progress) update(stage string, done float64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.stage == "" {
		if p.started = time.Now(); p.visible {
			p.redraw = time.AfterFunc(barDelay, p.draw)
		}
	}
	if stage != p.stage {
		p.endStage()
		p.stage, p.stageStarted = stage, time.Now()
	}
	p.done = done
	glog.V(2).Infof("%s: %.0f%%", stage, 100*done)
}

func (p *progress) endStage() {
	if p.stage != "" {
		glog.V(1).Infof("%.3f s for %s", time.Since(p.stageStarted).Seconds(), p.stage)
	}
	p.stage = ""
}

// draw runs on a timer, so that the clock moves while a stage is silent.
func (p *progress) draw() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.stage == "" {
		return
	}
	full := min(max(int(p.done*barCells), 0), barCells)
	line := fmt.Sprintf("%s%s %3.0f%%  %s, %.0f s  (Ctrl-C cancels)", strings.Repeat("█", full), strings.Repeat("░", barCells-full),
		100*p.done, text.Line(p.stage), time.Since(p.started).Seconds())
	columns, _ := terminalSize(os.Stderr)
	fmt.Fprint(os.Stderr, "\r", text.Clip(line, columns-1), "\x1b[K")
	p.drawn = true
	p.redraw.Reset(barInterval)
}

// finish ends the current stage and erases the bar.
func (p *progress) finish() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.endStage()
	if p.redraw != nil {
		p.redraw.Stop()
	}
	if p.drawn {
		fmt.Fprint(os.Stderr, "\r\x1b[K")
		p.drawn = false
	}
}
