package shell

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/importer"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/script"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// command is a dot-command. This one table drives dispatch, .help and completion.
type command struct {
	name, usage, help string
	least, most       int // arguments
	run               func(*shell, context.Context, []string) error
}

const (
	many = 1 << 30
	// maxDepth stops a script that reads itself; it is the sqlite3 shell's limit.
	maxDepth = 25

	clusterUsage = "[SOURCE] [COLUMN...] [OPTION=VALUE...]"
)

// errUsage makes a command fail with its usage line.
var errUsage = errors.New("usage")

func commands() []command {
	return []command{
		{"bail", "on|off", "Stop a script at its first error", 1, 1, toggle(func(s *shell, on bool) { s.Bail = on })},
		{"cluster", clusterUsage, "Cluster a table, or read a stored model, and explain the result", 0, many, (*shell).cluster},
		{"exit", "[STATUS]", "Leave the shell", 0, 1, (*shell).quit},
		{"export", "FILE.csv|FILE.xlsx|TABLE " + clusterUsage, "Write each row with its cluster, weight and status", 1, many, (*shell).export},
		{"headers", "on|off", "Show or hide column names", 1, 1, toggle(func(s *shell, on bool) { s.Print.Header, s.headers = on, true })},
		{"help", "[TOPIC]", "Explain a command, SQL function or option", 0, 1, (*shell).help},
		{"import", "[FLAG...] FILE [TABLE]", "Read a CSV, Excel, Parquet or JSON file into a table", 1, many, (*shell).importCommand},
		{"mode", "[MODE] [--wrap N] [--wordwrap on|off]", "Set or show the output mode", 0, 5, (*shell).mode},
		{"nullvalue", "TEXT", "Print TEXT for NULL", 1, 1, (*shell).nullValue},
		{"once", "FILE", "Send the next command's output to FILE or |COMMAND", 1, many, (*shell).once},
		{"open", "[--readonly] [FILE]", "Close the database and open another", 0, 2, (*shell).openCommand},
		{"output", "[FILE]", "Send output to FILE or |COMMAND, or back to the screen", 0, many, (*shell).output},
		{"plot", "FILE.png|svg " + clusterUsage, "Draw the clusters", 0, many, (*shell).plot},
		{"print", "[TEXT...]", "Print TEXT", 0, many, (*shell).print},
		{"quit", "", "Leave the shell", 0, 0, (*shell).quit},
		{"read", "FILE", "Run the SQL and commands in FILE", 1, 1, (*shell).read},
		{"report", "FILE.html " + clusterUsage, "Write a web page about the clusters", 0, many, (*shell).reportCommand},
		{"schema", "[PATTERN]", "Show the CREATE statements of the matching tables", 0, 1, (*shell).schema},
		{"separator", "COLUMN [ROW]", "Set the separators of the list and csv modes", 1, 2, (*shell).separator},
		{"tables", "[PATTERN]", "List the tables and views that match a LIKE pattern", 0, 1, (*shell).tables},
		{"timer", "on|off", "Show how long each statement takes", 1, 1, toggle(func(s *shell, on bool) { s.timer = on })},
	}
}

// findCommand returns the command that name is or uniquely begins.
func findCommand(name string) (command, error) {
	var found command
	var names []string
	for _, c := range commands() {
		if strings.HasPrefix(c.name, name) {
			found, names = c, append(names, "."+c.name)
		}
	}
	switch {
	case len(names) == 1:
		return found, nil
	case name == "e" || name == "ex": // scripts are older than .export
		return findCommand("exit")
	case len(names) > 1 && name != "":
		return found, fmt.Errorf(".%s could be %s", name, strings.Join(names, " or "))
	}
	return found, fmt.Errorf("no command %q; .help lists them", "."+name)
}

func (c command) takesFile() bool { return strings.Contains(c.usage, "FILE") }

// parseCommand splits a line that starts with a dot.
func parseCommand(line string) (c command, args []string, err error) {
	words, unclosed := script.Words(line)
	if len(words) == 0 {
		return c, nil, unclosed
	}
	if c, err = findCommand(words[0][1:]); err != nil {
		return c, nil, err
	}
	if onWindows && c.takesFile() {
		words, unclosed = script.PlainWords(line)
	}
	return c, words[1:], unclosed
}

func (s *shell) runCommand(ctx context.Context, line string) error {
	// People end commands with a semicolon out of habit, but it is also a separator.
	if trimmed := strings.TrimSuffix(line, ";"); !strings.HasSuffix(trimmed, " ") {
		line = trimmed
	}
	c, args, err := parseCommand(line)
	if err != nil {
		return err
	}
	if err = errUsage; len(args) >= c.least && len(args) <= c.most {
		err = c.run(s, ctx, args)
	}
	if errors.Is(err, errUsage) {
		return fmt.Errorf("usage: .%s %s", c.name, c.usage)
	}
	return err
}

// parseFlags takes the flags out of args, wherever they stand.
func parseFlags(fs *flag.FlagSet, args []string) (rest []string, err error) {
	fs.SetOutput(io.Discard)
	for {
		if err := fs.Parse(args); errors.Is(err, flag.ErrHelp) {
			return nil, errUsage
		} else if err != nil || fs.NArg() == 0 {
			return rest, err
		}
		rest, args = append(rest, fs.Arg(0)), fs.Args()[1:]
	}
}

func parseSwitch(word string) (bool, error) {
	switch strings.ToLower(word) {
	case "on", "yes", "true", "1":
		return true, nil
	case "off", "no", "false", "0":
		return false, nil
	}
	return false, errUsage
}

func toggle(set func(*shell, bool)) func(*shell, context.Context, []string) error {
	return func(s *shell, _ context.Context, args []string) error {
		on, err := parseSwitch(args[0])
		if err == nil {
			set(s, on)
		}
		return err
	}
}

// println writes a line of a command's output.
func (s *shell) println(line string) error {
	if s.out.terminal {
		line = text.Safe(line)
	}
	_, err := fmt.Fprintln(s.writer(), line)
	return err
}

func (s *shell) print(_ context.Context, args []string) error {
	return s.println(strings.Join(args, " "))
}

func (s *shell) quit(_ context.Context, args []string) error {
	if len(args) == 0 {
		return exit(0)
	}
	status, err := strconv.ParseUint(args[0], 10, 8)
	if err != nil {
		return errUsage
	}
	return exit(status)
}

func (s *shell) mode(_ context.Context, args []string) error {
	if len(args) == 0 {
		return s.println("current output mode: " + s.Print.Mode)
	}
	next := s.Print
	next.WordWrap = false
	fs := flag.NewFlagSet("", flag.ContinueOnError)
	fs.IntVar(&next.Wrap, "wrap", DefaultWrap, "")
	fs.Func("wordwrap", "", func(word string) (err error) {
		next.WordWrap, err = parseSwitch(word)
		return err
	})
	names, err := parseFlags(fs, args)
	if err != nil || len(names) > 1 {
		return errUsage
	}
	if len(names) == 1 {
		if err := next.SetMode(names[0]); err != nil {
			return err
		}
	}
	next.Header = next.Header || next.Mode == "column" && !s.headers
	s.Print = next
	return nil
}

// DefaultWrap is the width at which the sqlite3 shell's .mode wraps cells.
const DefaultWrap = 60

func (s *shell) nullValue(_ context.Context, args []string) error {
	s.Print.Null = args[0]
	return nil
}

func (s *shell) separator(_ context.Context, args []string) error {
	if s.Print.Separator = script.Unescape(args[0]); len(args) > 1 {
		s.Print.Newline = script.Unescape(args[1])
	}
	return nil
}

func (s *shell) once(ctx context.Context, args []string) error   { return s.redirect(ctx, args, true) }
func (s *shell) output(ctx context.Context, args []string) error { return s.redirect(ctx, args, false) }

func (s *shell) openCommand(_ context.Context, args []string) error {
	fs := flag.NewFlagSet("", flag.ContinueOnError)
	readOnly := fs.Bool("readonly", s.ReadOnly, "")
	names, err := parseFlags(fs, args)
	if err != nil || len(names) > 1 {
		return errUsage
	}
	return s.open(strings.Join(names, ""), *readOnly)
}

func (s *shell) read(_ context.Context, args []string) error {
	if s.depth == maxDepth {
		return fmt.Errorf("scripts are nested more than %d deep", maxDepth)
	}
	f, err := importer.OpenFile(args[0])
	if err != nil {
		return fmt.Errorf("%s: %w", args[0], err)
	}
	s.depth++
	defer func() {
		s.depth--
		_ = f.Close() // only read
	}()
	return s.runScript(f, args[0])
}
