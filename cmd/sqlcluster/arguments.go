package main

import (
	"cmp"
	"errors"
	"flag"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/term"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/database"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/importer"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/printer"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/script"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/shell"
)

var errVersion = errors.New("the version was asked for")

// outputFlags declares the flags that shape results. They apply in the order given.
func outputFlags(fs *flag.FlagSet, p *printer.Settings) {
	for _, mode := range printer.Modes {
		fs.BoolFunc(mode.Name, mode.Help, func(string) error {
			newline := p.Newline
			err := p.SetMode(mode.Name)
			if mode.Name != "spreadsheet" {
				p.Newline = newline // in the sqlite3 shell, -csv keeps line feeds and .mode csv does not
			}
			return err
		})
	}
	fs.BoolVar(&p.Header, "header", false, "print column names")
	fs.BoolVar(&p.Header, "headers", false, "")
	fs.BoolFunc("noheader", "do not print column names", func(string) error { p.Header = false; return nil })
	fs.Func("separator", "put `TEXT` between columns", func(s string) error { p.Separator = script.Unescape(s); return nil })
	fs.StringVar(&p.Null, "nullvalue", "", "print `TEXT` for NULL")
}

func runFlags(fs *flag.FlagSet, c *shell.Config, version *bool) {
	fs.BoolVar(&c.ReadOnly, "readonly", false, "open the database read-only")
	fs.BoolVar(&c.Bail, "bail", false, "stop a script at its first error")
	fs.BoolVar(&c.Batch, "batch", false, "do not prompt, even on a terminal")
	fs.Func("cmd", "run `COMMAND` first; may be repeated", func(s string) error { c.First = append(c.First, s); return nil })
	fs.BoolVar(version, "version", false, "print the version")
	// glog declares its flags globally. Only this one is offered, and it never writes files.
	fs.Func("v", "log to standard error at level `N`: 1 for stages and timings, 2 for progress too", func(s string) error {
		if flag.Set("v", s) != nil {
			return errors.New("expected 0, 1 or 2")
		}
		return nil
	})
}

func usage() string {
	var c shell.Config
	section := func(title string, declare func(*flag.FlagSet)) string {
		fs := flag.NewFlagSet("", flag.ContinueOnError)
		declare(fs)
		return "\n" + title + "\n" + shell.FlagHelp(fs)
	}
	return `Usage: sqlcluster [flags] [DATABASE | FILE ...] ["SQL or .command" ...]

A SQLite shell with fuzzy clustering. A CSV, Excel, Parquet or JSON file becomes
a table named after it, and - reads standard input into the table stdin. With no
SQL, commands come from standard input; enter .help for a list.

  sqlcluster sales.csv .cluster
  sqlcluster sales.csv ".report sales.html price quantity k=3"
  sqlcluster -csv shop.db "SELECT * FROM fuzzy_labels('customers')"
` + section("Running", func(fs *flag.FlagSet) { runFlags(fs, &c, new(bool)) }) +
		section("Output", func(fs *flag.FlagSet) { outputFlags(fs, &c.Print) }) +
		section("Reading files, where detection is not enough", c.Import.Flags)
}

// parseArguments reads a command line, in which flags may stand anywhere.
func parseArguments(args []string) (shell.Config, error) {
	c := shell.Config{Print: printer.Default()}
	if err := flag.Set("logtostderr", "true"); err != nil {
		return c, err
	}
	version := false
	fs := flag.NewFlagSet("sqlcluster", flag.ContinueOnError)
	fs.SetOutput(io.Discard)
	runFlags(fs, &c, &version)
	outputFlags(fs, &c.Print)
	c.Import.Flags(fs)
	for len(args) > 0 {
		if args[0] == "--" {
			for _, arg := range args[1:] {
				place(&c, arg)
			}
			break
		}
		if !flagSyntax.MatchString(args[0]) {
			place(&c, args[0])
			args = args[1:]
			continue
		}
		n := 1
		if f := fs.Lookup(strings.TrimLeft(args[0], "-")); f != nil && !isSwitch(f) {
			n = min(2, len(args))
		}
		if err := fs.Parse(args[:n]); err != nil {
			return c, err
		}
		args = args[n:]
	}
	if version {
		return c, errVersion
	}
	if term.IsTerminal(int(os.Stdout.Fd())) && !c.Batch && !shapesOutput(fs) {
		c.Print.Mode, c.Print.Wrap, c.Print.WordWrap = "box", shell.DefaultWrap, true
	}
	return c, nil
}

func isSwitch(f *flag.Flag) bool {
	b, ok := f.Value.(interface{ IsBoolFlag() bool })
	return ok && b.IsBoolFlag()
}

// shapesOutput reports whether any of the output flags was given.
func shapesOutput(given *flag.FlagSet) (found bool) {
	output := flag.NewFlagSet("", flag.ContinueOnError)
	outputFlags(output, new(printer.Settings))
	given.Visit(func(f *flag.Flag) { found = found || output.Lookup(f.Name) != nil })
	return found
}

var (
	// flagSyntax tells a flag from SQL that starts with a comment.
	flagSyntax = regexp.MustCompile(`^--?[\w-]+(=|$)`)
	// commandSyntax matches the start of a dot-command or of an SQL statement.
	commandSyntax = regexp.MustCompile(`(?i)^\s*(\.[a-z]+(\s|$)|--|/\*|(select|with|values|create|pragma|attach|explain)[\s(*])`)
)

// exists checks a path's first folder too. Windows lets ".." undo one that is not
// there, and would take `.export ..\..\a.csv` for the file a.csv.
func exists(path string) bool {
	first, _, _ := strings.Cut(filepath.ToSlash(path), "/")
	_, whole := os.Stat(path)
	_, start := os.Stat(cmp.Or(first, "/"))
	return whole == nil && start == nil
}

// place files an argument as a table to read, the database or a command.
func place(c *shell.Config, arg string) {
	endsIn := func(extensions ...string) bool {
		return slices.Contains(extensions, strings.ToLower(filepath.Ext(arg)))
	}
	switch {
	case len(c.Commands) > 0, commandSyntax.MatchString(arg) && !exists(arg):
		c.Commands = append(c.Commands, arg)
	case importer.Takes(arg):
		c.Files = append(c.Files, arg)
	case c.Database == "" && (len(c.Files) == 0 || endsIn(".db", ".sqlite", ".sqlite3")):
		c.Database = cmp.Or(arg, database.Memory)
	default:
		c.Commands = append(c.Commands, arg)
	}
}
