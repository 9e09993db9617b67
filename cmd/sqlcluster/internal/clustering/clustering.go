// Package clustering gathers, through the SQL functions, what the terminal
// summary, the plot and the report show of a clustering, and puts it in words.
// Its memory does not grow with the table: rows are streamed and sampled.
package clustering

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/database"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// Clustering is a clustering as it is shown. A figure that does not apply is NaN.
type Clustering struct {
	// Args are the arguments of the SQL functions, the source or model first.
	Args []string
	// Source is the table that was clustered, and Columns are its columns that
	// were used. Ignored are those that the automatic choice passed over.
	Source           string
	Columns, Ignored []string
	// Key names the column that identifies a row.
	Key string

	Facts    []Fact
	Warnings []string
	Spectrum Spectrum
	Clusters []Cluster
	// Features describes every feature over all the clusters together.
	Features []Feature

	Assigned, Missing, Outliers int
	// Histogram counts the assigned rows by tenths of their largest weight.
	Histogram [10]int
	// Ambiguous holds the rows with the smallest largest weight, and
	// RowColumns names their values.
	Ambiguous  []Row
	RowColumns []string
	Scatter    Scatter

	db     *database.DB
	table  database.Table // the source, without columns if it cannot be joined
	stored bool           // Args names a stored model
}

// Fact is a row of fuzzy_summary.
type Fact struct{ Name, Value string }

// Cluster describes one cluster.
type Cluster struct {
	Number, Size    int
	Certainty, mass float64
	Representative  string
	// Profile runs parallel to [Clustering.Features].
	Profile []Feature
}

// Spectrum is the evidence for each number of clusters.
type Spectrum struct {
	// Measures names the figures of a candidate: every column of fuzzy_spectrum
	// that holds any.
	Measures   []string
	Candidates []Candidate
}

// Candidate is a row of fuzzy_spectrum.
type Candidate struct {
	K       int
	Figures []float64
	Verdict string // chosen, accepted, rejected, or empty if it was not judged
}

// Load clusters a source, or reads a stored model, and samples at most about
// limit rows for the scatter plot. Once the clustering exists, progress is told
// the share of the rest that is done.
func Load(ctx context.Context, db *database.DB, args []string, limit int, progress func(done float64)) (*Clustering, error) {
	c := &Clustering{Args: args, db: db}
	if err := c.loadSummary(ctx); err != nil {
		return nil, err
	}
	progress(0)
	steps := []func(context.Context) error{
		c.findSource, c.loadSpectrum, c.loadClusters, c.loadProfile,
		func(ctx context.Context) error { return c.loadRows(ctx, limit) },
		c.loadAmbiguous, c.loadScatter,
	}
	for i, step := range steps {
		if err := step(ctx); err != nil {
			return nil, err
		}
		progress(float64(i+1) / float64(len(steps)))
	}
	return c, nil
}

// each selects from a table function called with the clustering's arguments.
func (c *Clustering) each(ctx context.Context, what, function string, row func(columns []string, values []any)) error {
	return c.db.Each(ctx, "SELECT "+what+" FROM "+c.call(function), nil, func(columns []string, values []any) error {
		row(columns, values)
		return nil
	})
}

func (c *Clustering) literals() []string {
	literals := make([]string, len(c.Args))
	for i, arg := range c.Args {
		literals[i] = text.Literal(arg)
	}
	return literals
}

func (c *Clustering) call(function string) string {
	return function + "(" + strings.Join(c.literals(), ", ") + ")"
}

func (c *Clustering) loadSummary(ctx context.Context) error {
	err := c.each(ctx, "name, value", "fuzzy_summary", func(_ []string, v []any) {
		if name, value := text.Value(v[0]), text.Value(v[1]); name == "warning" {
			c.Warnings = append(c.Warnings, value)
		} else if v[1] != nil {
			c.Facts = append(c.Facts, Fact{name, value})
		}
	})
	if err != nil {
		// The user called a command, not this function.
		if message, ok := strings.CutPrefix(err.Error(), "fuzzy_summary: "); ok {
			return errors.New(message)
		}
		return err
	}
	if len(c.Facts) == 0 {
		return fmt.Errorf("%q has no rows to cluster", c.Args[0])
	}
	c.Source, c.Key = c.fact("source"), c.fact("id")
	for name, list := range map[string]*[]string{"columns": &c.Columns, "ignored": &c.Ignored} {
		if array := c.fact(name); array != "" {
			if err := json.Unmarshal([]byte(array), list); err != nil {
				return fmt.Errorf("the summary's %s cannot be read: %w", name, err)
			}
		}
	}
	return nil
}

func (c *Clustering) fact(name string) string {
	if i := slices.IndexFunc(c.Facts, func(f Fact) bool { return f.Name == name }); i >= 0 {
		return c.Facts[i].Value
	}
	return ""
}

func (c *Clustering) isEdgeList() bool {
	input := c.fact("input")
	return input != "" && input != "features"
}

func (c *Clustering) loadSpectrum(ctx context.Context) error {
	s := &c.Spectrum
	err := c.each(ctx, "*", "fuzzy_spectrum", func(columns []string, values []any) {
		var candidate Candidate
		s.Measures = s.Measures[:0]
		for i, name := range columns {
			switch x := figure(values[i]); name {
			case "k":
				candidate.K = int(x)
			case "accepted":
				candidate.Verdict = cmp.Or(candidate.Verdict, map[float64]string{0: "rejected", 1: "accepted"}[x])
			case "chosen":
				if x == 1 {
					candidate.Verdict = "chosen"
				}
			default:
				s.Measures, candidate.Figures = append(s.Measures, name), append(candidate.Figures, x)
			}
		}
		s.Candidates = append(s.Candidates, candidate)
	})
	for i := len(s.Measures) - 1; i >= 0; i-- {
		if !slices.ContainsFunc(s.Candidates, func(k Candidate) bool { return !math.IsNaN(k.Figures[i]) }) {
			s.Measures = slices.Delete(s.Measures, i, i+1)
			for j := range s.Candidates {
				s.Candidates[j].Figures = slices.Delete(s.Candidates[j].Figures, i, i+1)
			}
		}
	}
	return err
}

func (c *Clustering) loadClusters(ctx context.Context) error {
	err := c.each(ctx, "cluster, size, certainty, mass, representative", "fuzzy_certainties", func(_ []string, v []any) {
		c.Clusters = append(c.Clusters, Cluster{
			Number: int(figure(v[0])), Size: int(figure(v[1])), Certainty: figure(v[2]), mass: figure(v[3]),
			Representative: display(v[4]),
		})
	})
	slices.SortFunc(c.Clusters, func(a, b Cluster) int { return a.Number - b.Number })
	return err
}

// cluster returns the index of the cluster that an SQL value numbers, or -1.
func (c *Clustering) cluster(v any) int {
	number, _ := v.(int64)
	i, found := slices.BinarySearchFunc(c.Clusters, int(number), func(a Cluster, n int) int { return a.Number - n })
	if !found {
		return -1
	}
	return i
}

// figure returns a stored number, and NaN for any other value.
func figure(v any) float64 {
	switch v := v.(type) {
	case int64:
		return float64(v)
	case float64:
		return v
	}
	return math.NaN()
}

// display writes a value briefly, on one line.
func display(v any) string {
	const widest = 40
	switch v := v.(type) {
	case []byte:
		return text.Clip(fmt.Sprintf("x'%x'", v[:min(len(v), widest)]), widest)
	case float64:
		return strconv.FormatFloat(v, 'g', 7, 64)
	}
	return text.Clip(text.Line(text.Value(v)), widest)
}
