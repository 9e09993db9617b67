// Package sqltest runs SQL scripts for the tests, in the driver and in the
// sqlite3 shell with the built library.
//
// Comments after a statement say what it must do. Each "-- expect: a|b" is one
// of its rows, as the sqlite3 shell prints it, "-- expect nothing" is no rows,
// and "-- error: text" is a failure whose message holds the text. Any other
// statement must succeed.
package sqltest

import (
	"regexp"
	"slices"
	"strings"
	"testing"
)

// Statement is one statement of a script.
type Statement struct {
	SQL  string
	Line int
	// Rows are checked if they are not nil, and Error if it is not empty.
	Rows  []string
	Error string
}

// Outcome is what a statement did.
type Outcome struct {
	Columns, Rows []string
	Error         string
}

var (
	// token matches a comment, a dot command, a quoted word, or other text.
	token   = regexp.MustCompile(`(?sm)--[^\n]*|/\*.*?\*/|^\.[a-z][^\n]*|'[^']*'|"[^"]*"|\[[^\]]*\]|` + "`[^`]*`|[\\w ,()]+|.")
	trigger = regexp.MustCompile(`(?is)^CREATE\s+(TEMP\w*\s+)?TRIGGER\b`)
	endOfIt = regexp.MustCompile(`(?is);\s*END\s*;$`)
)

// Parse splits a script into statements. Dot commands are left out.
func Parse(script string) []Statement {
	var statements []Statement
	var open Statement
	line := 1
	for _, word := range token.FindAllString(script, -1) {
		switch {
		case strings.HasPrefix(word, "--"):
			if open.SQL == "" && len(statements) > 0 {
				statements[len(statements)-1].note(word)
			}
		case len(word) > 1 && (word[0] == '.' || word[0] == '/'):
		case open.SQL == "" && strings.TrimSpace(word) == "":
		default:
			if open.SQL == "" {
				open.Line, word = line, strings.TrimLeft(word, " ")
			}
			open.SQL += word
			if word == ";" && (!trigger.MatchString(open.SQL) || endOfIt.MatchString(open.SQL)) {
				statements, open = append(statements, open), Statement{}
			}
		}
		line += strings.Count(word, "\n")
	}
	if open.SQL != "" {
		open.SQL += ";"
		statements = append(statements, open)
	}
	return statements
}

func (s *Statement) note(comment string) {
	if row, ok := strings.CutPrefix(comment, "-- expect:"); ok {
		s.Rows = append(s.Rows, strings.TrimPrefix(row, " "))
	} else if text, ok := strings.CutPrefix(comment, "-- error: "); ok {
		s.Error = text
	} else if comment == "-- expect nothing" {
		s.Rows = []string{}
	}
}

// Asserts reports whether the statement says what it must do.
func (s Statement) Asserts() bool { return s.Rows != nil || s.Error != "" }

// Check fails the test if the outcome is not what the statement expects.
func (s Statement) Check(t testing.TB, got Outcome) {
	t.Helper()
	switch {
	case s.Error == "" && got.Error != "", !strings.Contains(got.Error, s.Error):
		t.Errorf("line %d: %s\n got error: %s\nwant error: %s", s.Line, s.SQL, got.Error, s.Error)
	case s.Rows != nil && !slices.Equal(got.Rows, s.Rows):
		t.Errorf("line %d: %s\n got: %q\nwant: %q", s.Line, s.SQL, got.Rows[:min(len(got.Rows), 50)], s.Rows)
	}
}
