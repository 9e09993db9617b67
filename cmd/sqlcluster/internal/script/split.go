// Package script cuts the shell's input into SQL statements and the words of
// dot-commands, by the rules of the sqlite3 shell. It is written here because
// go-sqlite3 exposes neither sqlite3_complete nor the tail of a statement.
package script

import "strings"

// Statement is one SQL statement and the line of input on which it starts.
type Statement struct {
	SQL  string
	Line int
}

// place says where in a statement the splitter is. Only the body of a trigger
// holds semicolons, and it ends at "; END ;".
type place int

const (
	between place = iota
	ordinary
	afterExplain
	afterCreate
	inTrigger
	afterTriggerSemicolon
	afterTriggerEnd
)

// Splitter gathers lines into statements, in time linear in the input. The
// zero value is ready to use.
type Splitter struct {
	sql    strings.Builder
	line   int
	place  place
	closer string // what ends the open quotation or comment
}

// Pending reports whether a statement or comment is unfinished.
func (s *Splitter) Pending() bool { return s.place != between || s.closer != "" }

// Text returns the unfinished statement so far.
func (s *Splitter) Text() string { return s.sql.String() }

// Add takes the line with the given number, without its line end, and returns
// the statements that it completes.
func (s *Splitter) Add(line string, number int) []Statement {
	var done []Statement
	for rest := line + "\n"; rest != ""; {
		n, significant := s.token(rest)
		token := rest[:n]
		rest = rest[n:]
		if s.place == between {
			if !significant || token == ";" {
				continue
			}
			s.line = number
		}
		s.sql.WriteString(token)
		if significant {
			if s.place = s.place.next(token); s.place == between {
				done = append(done, s.Flush()...)
			}
		}
	}
	return done
}

// Flush returns the unfinished statement, if any, and resets the splitter.
func (s *Splitter) Flush() []Statement {
	last := Statement{strings.TrimSpace(s.sql.String()), s.line}
	*s = Splitter{}
	if last.SQL == "" {
		return nil
	}
	return []Statement{last}
}

// token returns the length of the token that starts rest, and false for white
// space, comments and the inside of quotations.
func (s *Splitter) token(rest string) (n int, significant bool) {
	switch c := rest[0]; {
	case s.closer != "":
		i := strings.Index(rest, s.closer)
		if i < 0 {
			return len(rest), false
		}
		n, s.closer = i+len(s.closer), ""
		return n, false
	case strings.HasPrefix(rest, "--"):
		return len(rest), false
	case strings.HasPrefix(rest, "/*"):
		s.closer = "*/"
		return 2, false
	case c == '\'' || c == '"' || c == '`':
		s.closer = rest[:1]
	case c == '[':
		s.closer = "]"
	case c == ' ' || c >= '\t' && c <= '\r':
		return 1, false
	}
	for n < len(rest) && IsWordByte(rest[n]) {
		n++
	}
	return max(n, 1), true
}

// IsWordByte reports whether c can be part of a bare SQL name.
func IsWordByte(c byte) bool {
	return c >= 0x80 || c == '_' || c == '$' || c >= '0' && c <= '9' || c|0x20 >= 'a' && c|0x20 <= 'z'
}

func (p place) next(token string) place {
	is := func(word string) bool { return strings.EqualFold(token, word) }
	switch {
	case token == ";" && (p == inTrigger || p == afterTriggerSemicolon):
		return afterTriggerSemicolon
	case token == ";":
		return between
	case p == afterTriggerSemicolon && is("END"):
		return afterTriggerEnd
	case p >= inTrigger, p == afterCreate && is("TRIGGER"):
		return inTrigger
	case p == between && is("EXPLAIN"), p == afterExplain && (is("QUERY") || is("PLAN")):
		return afterExplain
	case (p == between || p == afterExplain) && is("CREATE"),
		p == afterCreate && (is("TEMP") || is("TEMPORARY")):
		return afterCreate
	}
	return ordinary
}
