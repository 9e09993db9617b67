package clustering

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/database"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/request"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// Fit is a clustering that has been computed, of which only the summary has been read.
type Fit struct {
	// Request has the arguments that gave it, with any that [Run] has added.
	Request *request.Request
	// Source is the table that was clustered, and Columns are its columns that
	// went in. Ignored are those that the automatic choice passed over.
	Source           string
	Columns, Ignored []string
	// Key names the column that identifies a row.
	Key   string
	Facts []Fact
	// Warnings leaves out those that the shell says in its own words.
	Warnings []string
	// Segments says that the rows are one cloud, and the clusters its best split.
	Segments bool

	db *database.DB
	// table is the source. It has no columns if it has gone, or has changed too much.
	table database.Table
}

// Fact is a row of fuzzy_summary.
type Fact struct{ Name, Value string }

// Run clusters a source, or opens a stored model. It first makes the choices that are
// left to the shell. Where there is one cluster and that was not asked
// for, the result is its best split.
func Run(ctx context.Context, db *database.DB, r *request.Request) (*Fit, error) {
	r, err := r.Choose(ctx, db)
	if err != nil {
		return nil, err
	}
	f, err := summarize(ctx, db, r)
	if err != nil && lacksNumbers(err) && r.Option("categorical") == "" {
		if categories, _ := r.AsCategories(ctx, db); categories != nil { // or else the first error says enough
			f, err = summarize(ctx, db, categories)
		}
	}
	// The choices were made on a sample, which may have had fewer gaps.
	if err == nil && f.skipped() > request.MuchMissing {
		if estimating := f.Request.Estimating(f.skipped()); estimating != f.Request {
			f, err = summarize(ctx, db, estimating)
		}
	}
	if err != nil {
		return nil, err
	}
	if f.level() > 0 && !f.Segments {
		if f.Segments, err = f.partsOneCloud(ctx); err != nil {
			return nil, err
		}
	}
	if f.isOneCloud() {
		// A bound among the options may allow no split.
		if split, err := summarize(ctx, db, f.Request.With("min_k=2")); err == nil && split.fact("k") != "1" {
			f, split.Segments = split, true
		}
	}
	return f, f.findSource(ctx)
}

// skipped returns the share of the rows that were left out for missing values.
func (f *Fit) skipped() float64 {
	missing, _ := strconv.ParseFloat(f.fact("missing"), 64)
	items, _ := strconv.ParseFloat(f.fact("items"), 64)
	return missing / max(items, 1)
}

// isOneCloud reports whether one cluster was found, in enough rows to be worth splitting.
func (f *Fit) isOneCloud() bool {
	const enough = 10
	distinct, _ := strconv.Atoi(f.fact("distinct"))
	return f.fact("k") == "1" && distinct >= enough && !f.Request.Stored && f.isKFree() && f.Request.Option("min_k") == "" && f.fact("by") == "" &&
		f.askedLevel() == 0
}

// level returns that of the tree of clusters which is shown.
func (f *Fit) level() int {
	level, _ := strconv.Atoi(f.fact("level")) // an early model has level 0 alone, and does not say so
	return level
}

// askedLevel returns the option, which may be beyond the last level.
func (f *Fit) askedLevel() float64 {
	level, _ := strconv.ParseFloat(f.Request.Option("level"), 64) // the SQL functions have accepted it
	return level
}

// partsOneCloud reports whether a finer level lies beneath a single cluster that was not asked for.
func (f *Fit) partsOneCloud(ctx context.Context) (bool, error) {
	if f.fact("by") != "" {
		return false, nil
	}
	answer, err := summarize(ctx, f.db, f.Request.Without("level"))
	return err == nil && answer.fact("k") == "1" && answer.isKFree() && answer.fact("max_k") != "1", err
}

// isKFree reports whether the data decides the number of clusters.
func (f *Fit) isKFree() bool {
	k := f.Request.Option("k")
	return (k == "" || strings.EqualFold(k, "auto")) && f.fact("radius") == ""
}

func summarize(ctx context.Context, db *database.DB, r *request.Request) (*Fit, error) {
	f := &Fit{Request: r, db: db}
	err := f.each(ctx, "name, value", "fuzzy_summary", func(v []any) {
		switch name, value := text.Value(v[0]), text.Value(v[1]); {
		case name != "warning" && v[1] != nil:
			f.Facts = append(f.Facts, Fact{name, value})
		case name == "warning" && tellsOfSegments(value):
			f.Segments = true
		case name == "warning" && !retold.MatchString(value):
			f.Warnings = append(f.Warnings, value)
		}
	})
	if err != nil {
		// The user called a command, not this function.
		if message, ok := strings.CutPrefix(err.Error(), "fuzzy_summary: "); ok {
			return nil, errors.New(message)
		}
		return nil, err
	}
	if len(f.Facts) == 0 {
		return nil, fmt.Errorf("%q has no rows to cluster", r.Source)
	}
	f.Source, f.Key = f.fact("source"), f.fact("id")
	for name, list := range map[string]*[]string{"columns": &f.Columns, "ignored": &f.Ignored} {
		if array := f.fact(name); array != "" {
			if err := json.Unmarshal([]byte(array), list); err != nil {
				return nil, fmt.Errorf("the summary's %s cannot be read: %w", name, err)
			}
		}
	}
	return f, nil
}

func (f *Fit) fact(name string) string {
	if i := slices.IndexFunc(f.Facts, func(f Fact) bool { return f.Name == name }); i >= 0 {
		return f.Facts[i].Value
	}
	return ""
}

// IsNetwork reports whether the source is an edge list, whose items are its nodes.
func (f *Fit) IsNetwork() bool {
	return f.fact("input") == "similarity" || f.fact("input") == "distance"
}

// isLong reports whether the source is counts or series, in which an item has many rows.
func (f *Fit) isLong() bool { return f.fact("input") == "counts" || f.fact("input") == "series" }

// itemsAreRows reports whether the source has one row for each item.
func (f *Fit) itemsAreRows() bool { return !f.IsNetwork() && !f.isLong() }

// hasRows reports whether the items are rows that can be read from the source.
func (f *Fit) hasRows() bool { return f.table.Columns != nil && f.itemsAreRows() }

// each selects from a table function called with the fit's arguments.
func (f *Fit) each(ctx context.Context, what, function string, row func(values []any)) error {
	return f.scan(ctx, "SELECT "+what+" FROM "+f.call(function), nil, row)
}

func (f *Fit) scan(ctx context.Context, query string, args []any, row func(values []any)) error {
	return f.db.Each(ctx, query, args, func(_ []string, values []any) error {
		row(values)
		return nil
	})
}

func (f *Fit) call(function string) string { return call(function, f.Request.Args()) }

func call(function string, args []string) string {
	return function + "(" + strings.Join(literals(args), ", ") + ")"
}

func literals(args []string) []string {
	quoted := make([]string, len(args))
	for i, arg := range args {
		quoted[i] = text.ShownLiteral(arg)
	}
	return quoted
}
