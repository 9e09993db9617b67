// Package sqltext finds in the text of SQL what SQLite does not tell a function:
// which tables a statement reads and writes, and what surrounds each call.
//
// It is no parser. Its text is SQL that SQLite has accepted, and where that is
// unclear it reports too much, never too little.
package sqltext

import (
	"slices"
	"strings"

	"github.com/sqlcluster/sqlcluster/sql/internal/request"
)

// Name is a table or view, with its schema if that was written.
type Name struct{ Schema, Name string }

// Statement is what one statement, or one step of a trigger, mentions. It shares
// no memory with the text.
type Statement struct {
	Reads, Writes []Name
	// Inserts says that it is an INSERT or a REPLACE.
	Inserts bool
	Calls   []Call
	// Parents are the tables that the foreign keys of a CREATE TABLE refer to.
	Parents []string
	// LoneItem says that the left of an IN is a row value that holds the column
	// item without the cluster or axis of the same table.
	LoneItem bool
	// GroupInRow says that such a row value holds the column by_value.
	GroupInRow bool
	// Collates says that there is a COLLATE within the right of an IN.
	Collates bool
}

// Follows reports whether a table is among the statement's parents.
func (s Statement) Follows(table string) bool {
	_, found := request.Match(table, s.Parents)
	return found
}

// Call is a mention of a function whose name begins with fuzzy_.
type Call struct {
	Function string // in lower case
	// Literals holds each of its first two arguments that is a plain string.
	Literals [2]*string
	// CTEs are the common table expressions that are complete and in scope there.
	CTEs []string
}

// MayName reports whether one of the call's first n arguments can be name.
func (c Call) MayName(name string, n int) bool {
	return slices.ContainsFunc(c.Literals[:n], func(literal *string) bool { return literal == nil || *literal == name })
}

// Parse returns the statements of a text.
func Parse(text string) (statements []Statement) {
	for all := tokenize(text); len(all) > 0; {
		end := slices.IndexFunc(all, func(t token) bool { return t.text == ";" })
		if end < 0 {
			end = len(all)
		}
		p := parser{tokens: all[:end], closer: all[:end].closers()}
		p.group(0, end, false, nil)
		statements, all = append(statements, p.Statement), all[min(end+1, len(all)):]
	}
	return statements
}

// ModuleArguments returns the arguments of CREATE VIRTUAL TABLE as a module gets them.
func ModuleArguments(text string) (arguments []string) {
	t := tokenize(text)
	open := slices.IndexFunc(t, func(t token) bool { return t.text == "(" })
	if open < 0 {
		return nil
	}
	for _, part := range t.list(open, t.closers()) {
		if part[0] < part[1] {
			last := t[part[1]-1]
			arguments = append(arguments, text[t[part[0]].start:last.start+len(last.text)])
		}
	}
	return arguments
}

type parser struct {
	Statement
	tokens
	closer []int
}

// group reads what lies within one pair of parentheses. from says that it is a
// list of tables, and ctes is what is in scope.
func (p *parser) group(first, end int, from bool, ctes []string) {
	for i := first; i < end; i++ {
		isTable := from && (i == first || p.is(i-1, ",", "from", "join")) || p.is(i-1, "in")
		switch {
		case p.is(i, "("):
			p.rowValue(i)
			for j := i; j < p.closer[i] && p.is(i-1, "in"); j++ {
				p.Collates = p.Collates || p.is(j, "collate")
			}
			p.group(i+1, p.closer[i], isTable && from && !p.is(i-1, "in"), ctes)
			if name := p.cteOf(i); name != "" {
				ctes = append(slices.Clip(ctes), name)
			}
			i = p.closer[i]
		case p.is(i, "from") && !p.is(i-1, "distinct", "delete"):
			from = true
		case p.is(i, "select", "values", "where", "group", "having", "order", "limit", "returning", "set"), p.is(i, "with") && i == first:
			from = false
		case p.is(i, "into"), p.is(i, "from") && p.is(i-1, "delete"):
			p.Writes, p.Inserts = append(p.Writes, p.table(i+1)), p.Inserts || p.is(i, "into")
		case p.is(i, "references"):
			p.Parents = append(p.Parents, p.name(i+1))
		case p.is(i, "update") && p.is(i+1, "or"):
			p.Writes = append(p.Writes, p.table(i+3))
		case p.is(i, "update") && !p.is(i+1, "of", "on", "set"):
			p.Writes = append(p.Writes, p.table(i+1))
		default:
			p.call(i, ctes)
			if isTable {
				p.read(i, ctes)
			}
		}
	}
}

func (p *parser) table(i int) Name {
	if p.is(i+1, ".") {
		return Name{p.name(i), p.name(i + 2)}
	}
	return Name{Name: p.name(i)}
}

func (p *parser) read(i int, ctes []string) {
	table := p.table(i)
	if _, isCTE := request.Match(table.Name, ctes); !p.is(i+1, "(") && (table.Schema != "" || !isCTE) {
		p.Reads = append(p.Reads, table)
	}
}

// cteOf returns the name of the common table expression whose body opens at i, if any.
func (p *parser) cteOf(open int) string {
	i := open - 1
	for p.is(i, "not", "materialized") {
		i--
	}
	if !p.is(i, "as") || !p.is(open+1, "select", "values", "with") {
		return ""
	}
	if i--; p.is(i, ")") {
		i = slices.Index(p.closer, i) - 1
	}
	if !p.is(i-1, "with", "recursive", ",") {
		return ""
	}
	return p.name(i)
}

func (p *parser) call(i int, ctes []string) {
	const prefix = "fuzzy_"
	text := strings.TrimLeft(p.tokens[i].text, "'\"`[")
	if len(text) < len(prefix) || !request.Same(text[:len(prefix)], prefix) || p.isString(i) && !p.is(i+1, "(") {
		return
	}
	c := Call{Function: request.Fold(p.name(i)), CTEs: ctes}
	if p.is(i+1, "(") {
		for n, part := range p.list(i+1, p.closer) {
			if n < len(c.Literals) && part[1] == part[0]+1 && p.isString(part[0]) {
				c.Literals[n] = new(p.name(part[0]))
			}
		}
	}
	p.Calls = append(p.Calls, c)
}

// rowValue notes what the parentheses at open hold, if they are the left of an IN.
func (p *parser) rowValue(open int) {
	if !p.is(p.closer[open]+1, "in") || p.is(open+1, "select", "values", "with") {
		return
	}
	parts := p.list(open, p.closer)
	var columns []Name // with the table in place of the schema
	for _, part := range parts {
		if n := part[1] - part[0]; n == 1 || n == 3 && p.is(part[0]+1, ".") {
			column := p.table(part[0])
			columns = append(columns, Name{request.Fold(column.Schema), request.Fold(column.Name)})
		}
	}
	for _, item := range columns {
		isPartner := func(c Name) bool {
			return (c.Name == "cluster" || c.Name == "axis") && (c.Schema == item.Schema || c.Schema == "" || item.Schema == "")
		}
		p.LoneItem = p.LoneItem || len(parts) > 1 && item.Name == "item" && !slices.ContainsFunc(columns, isPartner)
		p.GroupInRow = p.GroupInRow || len(parts) > 1 && item.Name == "by_value"
	}
}
