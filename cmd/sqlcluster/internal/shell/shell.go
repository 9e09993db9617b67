// Package shell runs SQL and dot-commands from arguments, scripts and the
// terminal. Results go to standard output and everything else to standard error.
package shell

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"sync/atomic"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/database"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/importer"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/printer"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/tabular"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// Config is what the command line asks for.
type Config struct {
	Database string   // empty for one in memory
	Files    []string // to import as tables
	First    []string // commands to run before any other
	Commands []string // commands to run instead of reading standard input

	Print    printer.Settings
	Import   tabular.Options
	ReadOnly bool
	Bail     bool // stop a script at its first error
	Batch    bool // do not prompt, even on a terminal
}

// Exit statuses. The last two are what a Unix shell reports for SIGINT and SIGPIPE.
const (
	statusFailed      = 1
	statusInterrupted = 130
	statusClosedPipe  = 141
)

// shell is the state of one run.
type shell struct {
	Config
	db       *database.DB
	out      output
	progress *progress
	timer    bool
	headers  bool // .headers was given, so .mode leaves the header alone
	depth    int  // scripts being read, one inside the other
	failed   bool // an error has been reported
	// imports lists the files that have been read into tables.
	imports    []string
	stdinTaken bool

	running   job
	prompting atomic.Bool
	// describing hides the stage of each query about a finished clustering,
	// which reads the source again.
	describing atomic.Bool
}

// exit is the error by which .quit ends the run, with a status.
type exit int

func (e exit) Error() string { return fmt.Sprintf("exit status %d", int(e)) }

// errReported stands for errors that the user has already seen.
var errReported = errors.New("error already reported")

// Run does what config asks and returns the exit status.
func Run(config Config) int {
	defer turnEscapesOn(os.Stdout)()
	defer turnEscapesOn(os.Stderr)()
	s := &shell{Config: config, progress: newProgress()}
	s.out.reset()
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt)
	go s.watchInterrupts(signals)
	err := s.run()
	status := exit(0)
	switch {
	case errors.Is(err, context.Canceled):
		s.report("", err)
		status = statusInterrupted
	case errors.As(err, &status):
	case err != nil:
		s.report("", err)
	}
	if err := s.out.close(); err != nil {
		s.report("", err)
	}
	if s.db != nil {
		if err := s.db.Close(); err != nil {
			s.report("", err)
		}
	}
	if status == 0 && s.failed {
		return statusFailed
	}
	return int(status)
}

func (s *shell) run() error {
	if err := s.open(s.Database, s.ReadOnly); err != nil {
		return err
	}
	tables, err := s.importFiles()
	if err != nil {
		return err
	}
	for _, command := range s.First {
		if err := s.runArgument(command); errors.Is(err, errReported) && !s.Bail {
			continue
		} else if err != nil {
			return err
		}
	}
	switch {
	case len(s.Commands) > 0:
		for _, command := range s.Commands {
			if err := s.runArgument(command); err != nil {
				return err
			}
		}
		return nil
	case s.stdinTaken && len(s.First) == 0:
		return errors.New("standard input held the data, so the commands must be arguments, as in: sqlcluster - .cluster")
	case s.stdinTaken:
		return nil
	}
	if s.stdinTaken = true; !s.Batch && isTerminal(os.Stdin) {
		return s.interact(tables)
	}
	return s.runScript(os.Stdin, "")
}

// open replaces the database, and keeps the old one if the new cannot be read.
func (s *shell) open(name string, readOnly bool) error {
	if name == "" {
		name = database.Memory
	}
	db, err := database.Open(name, readOnly, func(stage string, done float64) {
		if !s.describing.Load() {
			s.progress.update(stage, done)
		}
	})
	if err == nil {
		if err = db.Exec(context.Background(), "SELECT count(*) FROM sqlite_schema"); err != nil {
			err = errors.Join(err, db.Close())
		}
	}
	if err != nil {
		if foreign := strings.Contains(err.Error(), "not a database"); foreign && importer.Takes(name) {
			err = fmt.Errorf("%w; .import reads a file of data", err)
		} else if foreign {
			err = fmt.Errorf("%w; a file of data is read if its name ends in .csv, .xlsx, .json or the like, or by .import", err)
		}
		return fmt.Errorf("cannot open %s: %w", text.Path(name), err)
	}
	old := s.db
	if s.db, s.Database = db, name; old != nil {
		return old.Close()
	}
	return nil
}

// runSQL runs one statement and prints its result.
func (s *shell) runSQL(ctx context.Context, statement string) error {
	warnOfRowids := s.watchRowids(ctx, statement)
	watch := startWatch()
	var p *printer.Printer
	err := s.db.Each(ctx, statement, nil, func(columns []string, values []any) error {
		if p == nil {
			p = printer.New(s.writer(), s.out.terminal, s.Print, columns)
		}
		return p.Row(values)
	})
	if p != nil && !errors.Is(err, context.Canceled) {
		if closeErr := p.Close(); err == nil {
			err = closeErr
		}
		if p.Formula != "" && !s.out.terminal {
			s.note("a spreadsheet would run %.40q as a formula; -spreadsheet or .mode spreadsheet keeps it text", p.Formula)
		}
	}
	if s.timer {
		s.message(watch.String())
	}
	if err == nil {
		warnOfRowids()
	}
	return err
}

// report prints an error, and where in a script it arose if that is not empty.
func (s *shell) report(where string, err error) {
	s.failed = true
	if errors.Is(err, errReported) {
		return
	}
	if errors.Is(err, context.Canceled) {
		err = errors.New("interrupted")
	}
	s.message("Error: " + where + err.Error())
}

func (s *shell) note(format string, args ...any) { s.message("Note: " + fmt.Sprintf(format, args...)) }

func (s *shell) warn(format string, args ...any) {
	s.message("Warning: " + text.Line(fmt.Sprintf(format, args...)))
}

func (s *shell) message(line string) {
	s.progress.finish()
	fmt.Fprintln(os.Stderr, text.Safe(line))
}
