package shell

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/golang/glog"
	"github.com/peterh/liner"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/database"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/script"
)

const (
	firstPrompt = "sqlcluster> "
	laterPrompt = "       ...> "
)

// editor reads lines from the terminal. Between prompts it leaves the terminal
// as it found it, for the sake of pagers and of Ctrl-C.
type editor struct {
	*liner.State
	cooked, raw liner.ModeApplier
}

func newEditor(complete liner.WordCompleter) (*editor, error) {
	cooked, err := liner.TerminalMode()
	if err != nil {
		return nil, err
	}
	e := &editor{State: liner.NewLiner(), cooked: cooked}
	if e.raw, err = liner.TerminalMode(); err != nil {
		return nil, errors.Join(err, e.Close())
	}
	e.SetCtrlCAborts(true)
	e.SetMultiLineMode(true)
	e.SetTabCompletionStyle(liner.TabPrints)
	e.SetWordCompleter(complete)
	if f, err := os.Open(historyPath()); err == nil {
		_, _ = e.ReadHistory(f) // a damaged history is still worth its first lines
		_ = f.Close()
	}
	return e, nil
}

func (e *editor) read(prompt string) (string, error) {
	if err := e.raw.ApplyMode(); err != nil {
		return "", err
	}
	line, err := e.Prompt(prompt)
	return line, errors.Join(err, e.cooked.ApplyMode())
}

// remember adds an entry to the history and saves it, readable by the user only.
func (e *editor) remember(entry string) {
	e.AppendHistory(entry)
	path := historyPath()
	if path == "" {
		return
	}
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err == nil {
		_, err = e.WriteHistory(f)
		err = errors.Join(err, f.Close())
	}
	if err != nil {
		glog.V(1).Infof("the history is not saved: %v", err)
	}
}

func historyPath() string {
	if path, ok := os.LookupEnv("SQLCLUSTER_HISTORY"); ok {
		return path
	}
	home, err := os.UserHomeDir()
	if err != nil {
		return ""
	}
	return filepath.Join(home, ".sqlcluster_history")
}

// historyEntries joins the lines of a statement into one entry, unless a
// comment or quotation would change its meaning on one line.
func historyEntries(lines []string) []string {
	for _, line := range lines[:len(lines)-1] {
		if strings.Contains(line, "--") || strings.Count(line, "'")%2 == 1 {
			return lines
		}
	}
	return []string{strings.Join(lines, " ")}
}

func (s *shell) greet(tables []imported) {
	s.message(`sqlcluster: SQLite with fuzzy clustering. Enter ".help" for help and ".quit" to leave.`)
	for _, table := range tables {
		s.message(table.String())
	}
	if len(tables) > 0 {
		s.message("Try: .cluster " + script.Word(tables[0].name))
	} else if s.Database == database.Memory {
		s.message(`The database is in memory. ".import FILE.csv" reads a file and ".open FILE" opens a database.`)
	}
}

// interact prompts until the user leaves. Errors on the way do not make the
// exit status a failure.
func (s *shell) interact(tables []imported) (err error) {
	s.prompting.Store(true)
	s.greet(tables)
	in := &input{shell: s, where: func(int) string { return "" }, typed: true}
	editor, err := newEditor(in.complete)
	if err != nil {
		return err
	}
	defer func() {
		s.failed = false
		err = errors.Join(err, editor.Close())
	}()
	var typed []string // the lines of the statement so far
	for {
		prompt := firstPrompt
		if in.sql.Pending() {
			prompt = laterPrompt
		}
		if !isTerminal(os.Stdout) {
			fmt.Fprint(os.Stderr, prompt) // liner would put it among the results
			prompt = ""
		}
		line, err := editor.read(prompt)
		switch {
		case errors.Is(err, liner.ErrPromptAborted):
			in.sql.Flush()
			typed = nil
			continue
		case errors.Is(err, io.EOF):
			fmt.Fprintln(os.Stderr)
			return nil
		case err != nil:
			return err
		}
		err = in.line(line, 0)
		if strings.TrimSpace(line) != "" {
			typed = append(typed, line)
		}
		if len(typed) > 0 && !in.sql.Pending() {
			for _, entry := range historyEntries(typed) {
				editor.remember(entry)
			}
			typed = nil
		}
		if errors.Is(err, context.Canceled) {
			fmt.Fprint(os.Stderr, "\r") // over the ^C that the terminal echoed
			s.report("", err)
		} else if err != nil {
			return err
		}
	}
}
