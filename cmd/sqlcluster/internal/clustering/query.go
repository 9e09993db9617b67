package clustering

import (
	"fmt"
	"strings"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// Added returns the names under which a row's cluster, weight and status are added
// to it. One that the source already has gets a prefix.
func (f *Fit) Added() (names, renamed []string) {
	for _, name := range []string{"cluster", "weight", "status"} {
		free := name
		for n := 1; f.hasRows() && f.table.Index(free) >= 0; n++ {
			if free = "fuzzy_" + name; n > 1 {
				free += fmt.Sprint("_", n)
			}
		}
		if names = append(names, free); free != name {
			renamed = append(renamed, fmt.Sprintf("the source has a column %q, so the new one is called %q", name, free))
		}
	}
	return names, renamed
}

// Query returns SQL that gives each row of the source once, followed by the columns
// of [Fit.Added], in lines of about width cells. Of a network, or of a model whose
// source has gone, it gives each item. A row that a model has not seen has no status.
func (f *Fit) Query(width int) string {
	if !f.hasRows() {
		return f.itemsQuery(width)
	}
	by := f.fact("by")
	on := "f.item = t." + f.keySQL()
	if by != "" { // a key may come again in another group
		on += " AND f.by_value IS t." + text.Name(by)
	}
	query := "SELECT t.*"
	added, _ := f.Added()
	for i, name := range []string{"cluster", "weight", "status"} {
		if query += ", f." + name; added[i] != name {
			query += " AS " + added[i]
		}
	}
	return query + "\nFROM " + f.table.SQL() + " AS t\n" + f.labels("LEFT JOIN ", width) + " AS f\n  ON " + on
}

// itemsQuery returns SQL that gives each item with its cluster.
func (f *Fit) itemsQuery(width int) string {
	columns := "item, cluster, weight, status"
	if f.fact("by") != "" {
		columns = "by_value, " + columns
	}
	return "SELECT " + columns + "\n" + f.labels("FROM ", width)
}

// labels returns the call of fuzzy_labels after some other words, in lines of about width cells.
func (f *Fit) labels(start string, width int) string {
	lines := []string{start + "fuzzy_labels("}
	for i, literal := range literals(f.Request.Args()) {
		last := &lines[len(lines)-1]
		switch {
		case i == 0:
			*last += literal
		case text.Width(*last+literal)+len(", ) AS f") <= width:
			*last += ", " + literal
		default:
			*last += ","
			lines = append(lines, "    "+literal)
		}
	}
	return strings.Join(lines, "\n") + ")"
}

// joined returns the FROM clause of the source, t, with its labels, f.
func (f *Fit) joined() string {
	return " FROM " + f.table.SQL() + " AS t CROSS JOIN " + f.call("fuzzy_labels") + " AS f ON f.item = t." + f.keySQL()
}

func (f *Fit) keySQL() string {
	if f.Key == "rowid" || f.Key == "_rowid_" || f.Key == "id" {
		return f.Key
	}
	return text.Name(f.Key)
}

// selectFromSource returns a query for the key and then the given columns.
func (f *Fit) selectFromSource(columns ...string) string {
	return "SELECT " + text.Names("t.", append([]string{f.Key}, columns...)) + " FROM " + f.table.SQL() + " AS t"
}

// Unsteady is the error for a source whose rows are not those that were just clustered.
func (f *Fit) Unsteady() error {
	return fmt.Errorf("%q gives other rows each time it is read; copy it into a table first", f.Source)
}

// SQL is [Fit.Query] as it is shown, to be copied. SQL has no escapes in identifiers,
// so where the join would need one that cannot be shown, it gives the items alone.
func (f *Fit) SQL(width int) string {
	if f.hasRows() && !text.Plain(f.table.SQL()+f.Key+f.fact("by")) {
		return f.itemsQuery(width) + ";"
	}
	return f.Query(width) + ";"
}
