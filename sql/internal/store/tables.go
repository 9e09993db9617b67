// Package store keeps a clustering in the shadow tables of a stored model, in
// the format that docs/models.md describes.
//
// The tables come from a file that anyone may have written, so everything that
// is read from them is checked before it is used.
package store

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sqlcluster/sqlcluster/sql/internal/request"
	"github.com/sqlcluster/sqlcluster/sql/internal/shim"
)

// format is the version of the layout. A reader refuses any later one.
const format = 3

// The suffixes of the shadow tables. Their prefix keeps them clear of the names
// that users give their own tables, such as segments_labels.
const (
	metaTable      = "fcmeta"
	itemsTable     = "fcitems"
	weightsTable   = "fcweights"
	aliasesTable   = "fcaliases"
	factsTable     = "fcfacts"
	predictorTable = "fcmodel"
	groupsTable    = "fcgroups"
)

type shadow struct {
	suffix     string
	width      int
	definition string
}

// plain has the tables of a model without by=.
var plain = []shadow{
	{metaTable, 2, "(name TEXT PRIMARY KEY, value) WITHOUT ROWID"},
	{itemsTable, 5, "(item PRIMARY KEY, cluster INTEGER, weight REAL, status TEXT, axes BLOB) WITHOUT ROWID"},
	{weightsTable, 3, "(item, cluster INTEGER, weight REAL, PRIMARY KEY(item, cluster)) WITHOUT ROWID"},
	{aliasesTable, 2, "(alias, item, PRIMARY KEY(alias, item)) WITHOUT ROWID"},
	{factsTable, 4, "(listing TEXT, line INTEGER, name TEXT, value, PRIMARY KEY(listing, line, name)) WITHOUT ROWID"},
	{predictorTable, 2, "(part INTEGER PRIMARY KEY, bytes BLOB)"},
}

// grouped has those of a model with by=, in which an item may be in several groups.
// They refer to a group by number, as a value may be NULL and a key may not.
var grouped = []shadow{
	plain[0],
	{itemsTable, 6, "(item, cluster INTEGER, weight REAL, status TEXT, axes BLOB, by_number INTEGER, PRIMARY KEY(item, by_number)) WITHOUT ROWID"},
	{weightsTable, 4, "(item, cluster INTEGER, weight REAL, by_number INTEGER, PRIMARY KEY(item, by_number, cluster)) WITHOUT ROWID"},
	plain[3], plain[4], plain[5],
	{groupsTable, 4, "(by_number INTEGER PRIMARY KEY, by_value, k INTEGER, axes INTEGER)"},
}

// layout returns the tables of a model. A rebuild never changes them, as it keeps the arguments.
func layout(isGrouped bool) []shadow {
	if isGrouped {
		return grouped
	}
	return plain
}

// IsShadow reports whether a model owns the table with its name and this suffix.
func IsShadow(suffix string) bool {
	return slices.ContainsFunc(grouped, func(s shadow) bool { return request.Same(s.suffix, suffix) })
}

// Place is where a model is stored.
type Place struct {
	Conn         *shim.Conn
	Schema, Name string
}

func (p Place) name(suffix string) string { return p.Name + "_" + suffix }

func (p Place) table(suffix string) string { return shim.Quote(p.Schema, p.name(suffix)) }

// survey is what a schema holds under the names of a model's shadow tables.
type survey struct {
	// ours has each suffix that is taken: true if its table is defined as ours, and false if it is someone else's.
	ours    map[string]bool
	grouped bool
}

func (p Place) survey() (survey, error) {
	names := make([]any, len(grouped))
	for i, s := range grouped {
		names[i] = p.name(s.suffix)
	}
	rows, err := p.Conn.Query("SELECT name, sql, type = 'table' AND rootpage > 0 FROM "+shim.Quote(p.Schema, "sqlite_master")+
		" WHERE type <> 'trigger' AND name COLLATE NOCASE IN ("+placeholders(len(names))+")", names...)
	found := survey{ours: map[string]bool{}}
	for _, row := range rows {
		i := slices.IndexFunc(grouped, func(s shadow) bool { return request.Same(row[0].Text(), p.name(s.suffix)) })
		if i < 0 {
			continue
		}
		text := squeezed.Replace(row[1].Text())
		is := func(s shadow) bool {
			return row[2].Word != 0 && strings.HasSuffix(text, squeezed.Replace(s.definition))
		}
		if found.ours[grouped[i].suffix] = i < len(plain) && is(plain[i]); !found.ours[grouped[i].suffix] && is(grouped[i]) {
			found.ours[grouped[i].suffix], found.grouped = true, true
		}
	}
	return found, err
}

// squeezed forgives a tool that has laid a definition out afresh.
var squeezed = strings.NewReplacer(" ", "", "\n", "", "\r", "", "\t", "", `"`, "")

func placeholders(n int) string { return strings.Repeat(", ?", n)[2:] }

// Vacant returns an error if a name that the model needs is taken.
func (p Place) Vacant(isGrouped bool) error {
	taken, err := p.survey()
	for _, s := range layout(isGrouped) {
		if _, ok := taken.ours[s.suffix]; ok {
			return fmt.Errorf("model %q needs the name %q for a table of its own, and that name is taken", p.Name, p.name(s.suffix))
		}
	}
	return err
}

// Create makes the shadow tables, empty.
func (p Place) Create(isGrouped bool) error {
	if err := p.Vacant(isGrouped); err != nil {
		return err
	}
	for _, s := range layout(isGrouped) {
		if err := p.Conn.Exec("CREATE TABLE " + p.table(s.suffix) + s.definition); err != nil {
			return err
		}
	}
	return nil
}

// eachOwned runs a statement for each shadow table that is there and is ours.
func (p Place) eachOwned(statement func(suffix string) string) error {
	found, err := p.survey()
	for _, s := range grouped {
		if err == nil && found.ours[s.suffix] {
			err = p.Conn.Exec(statement(s.suffix))
		}
	}
	return err
}

// Drop removes the shadow tables. It works on a damaged model too.
func (p Place) Drop() error {
	return p.eachOwned(func(suffix string) string { return "DROP TABLE " + p.table(suffix) })
}

// Rename renames the shadow tables.
func (p Place) Rename(name string) error {
	to := Place{p.Conn, p.Schema, name}
	found, err := p.survey()
	if err == nil {
		err = to.Vacant(found.grouped)
	}
	if err != nil {
		return err
	}
	// A newer format may have tables that would be left behind.
	if _, err := p.Previous(); err != nil {
		return err
	}
	return p.eachOwned(func(suffix string) string {
		return "ALTER TABLE " + p.table(suffix) + " RENAME TO " + shim.Quote(to.name(suffix))
	})
}
