package clustering

import (
	"context"
	"fmt"
	"slices"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/request"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// gaps says where the values are missing in the rows that were skipped.
type gaps struct {
	// columns are those that lack any, the emptiest first, and counts is how many each lacks.
	columns []string
	counts  map[string]int
	// freed counts the rows that would be whole without columns[:i+1], but not without fewer.
	freed []int
}

// missingCodes returns for each column a test of whether missing_values= lists a value.
func (f *Fit) missingCodes(columns []string) (tests []func(v any) bool) {
	for _, column := range columns {
		tests = append(tests, request.MissingCodes(f.fact("missing_values"), column))
	}
	return tests
}

func (c *Clustering) loadGaps(ctx context.Context) error {
	if c.Missing == 0 || !c.hasRows() {
		return nil
	}
	g := &c.gaps
	g.counts = map[string]int{}
	const mostPatterns = 10000
	type pattern struct {
		lacks []string
		rows  int
	}
	patterns, coded := map[string]*pattern{}, c.missingCodes(c.Columns)
	err := c.scan(ctx, "SELECT "+text.Names("t.", c.Columns)+c.joined()+" WHERE f.status = 'missing'", nil, func(v []any) {
		var lacks []string
		for i, name := range c.Columns {
			if text.IsMissing(v[i]) || coded[i](v[i]) {
				lacks = append(lacks, name)
				g.counts[name]++
			}
		}
		if key := text.Names("", lacks); patterns[key] != nil {
			patterns[key].rows++
		} else if lacks != nil && len(patterns) < mostPatterns {
			patterns[key] = &pattern{lacks, 1}
		}
	})
	g.columns = slices.DeleteFunc(slices.Clone(c.Columns), func(name string) bool { return g.counts[name] == 0 })
	slices.SortStableFunc(g.columns, func(a, b string) int { return g.counts[b] - g.counts[a] })
	rank := map[string]int{}
	for i, name := range g.columns {
		rank[name] = i
	}
	g.freed = make([]int, len(g.columns))
	for _, p := range patterns {
		g.freed[rank[slices.MaxFunc(p.lacks, func(a, b string) int { return rank[a] - rank[b] })]] += p.rows
	}
	return err
}

// Gaps says which rows are in no cluster, and why.
type Gaps struct {
	Text string
	// Serious says that much of the table is lost. Command, if any, then gets it back.
	Serious bool
	Command string
}

// Gaps has no text if every row has a cluster.
func (c *Clustering) Gaps() Gaps {
	all := float64(c.Assigned + c.Missing + c.Outliers)
	share := float64(c.Missing) / all
	var outliers []string
	if c.Outliers > 0 && c.fact("outliers_rule") == "background" {
		outliers = []string{fmt.Sprintf("%s of background (%s)", text.Count(c.Outliers, c.Item()), text.Percent(float64(c.Outliers)/all))}
	} else if c.Outliers > 0 {
		outliers = []string{text.Count(c.Outliers, "outlier")}
	}
	columns := c.gaps.columns
	if share < request.MuchMissing || len(columns) == 0 {
		lost := outliers
		if missing := text.Count(c.Missing, c.Item()) + " with missing values"; len(columns) > 0 {
			lost = append(lost, missing+", most often in "+text.Line(columns[0]))
		} else if c.Missing > 0 {
			lost = append(lost, missing)
		}
		if lost == nil {
			return Gaps{}
		}
		return Gaps{Text: "In no cluster: " + text.List(lost) + "."}
	}
	g := Gaps{Serious: true}
	g.Text = fmt.Sprintf("In no cluster: %s with missing values. %s is missing in %s%s.",
		text.List(append(outliers, fmt.Sprintf("%s (%s)", text.Count(c.Missing, "row"), text.Percent(share)))),
		text.Line(columns[0]), text.Grouped(c.gaps.counts[columns[0]]), c.lostLevel())
	if c.Request.Stored || c.isPlaces() { // half a position places nothing
		return g
	}
	remedy := "missing=estimate"
	if c.fact("radius") != "" { // which takes no estimates
		remedy = "missing=mean"
	}
	if without, freed := c.worthDropping(); without != nil && c.Request.Words(without...) != "" {
		g.Text += fmt.Sprintf(" Fill the gaps with %s, or get %s back with:", remedy, text.Count(freed, "row"))
		g.Command = ".cluster " + c.Request.Words(without...)
	} else if c.Request.Option("missing") == "" {
		g.Text += " To fill the gaps and keep them:"
		g.Command = ".cluster " + c.Request.Words() + " " + remedy
	}
	g.Command = text.Line(g.Command)
	return g
}

// worthDropping returns the fewest of the emptiest columns, and at most half of all,
// without which three quarters of the skipped rows would be whole.
func (c *Clustering) worthDropping() (columns []string, freed int) {
	const most = 8
	for i, n := range c.gaps.freed[:min(len(c.gaps.freed), len(c.Columns)/2, most)] {
		if freed += n; 4*freed >= 3*c.Missing {
			return c.gaps.columns[:i+1], freed
		}
	}
	return nil, 0
}

// lostLevel names the largest category that has all but vanished with the skipped rows.
// Of several that are much alike it names the first.
func (c *Clustering) lostLevel() string {
	said, most := "", max(5, c.Missing/10)
	for _, category := range c.Categories {
		for _, level := range category.Levels {
			if level.missing > most && level.missing >= 19*level.Assigned {
				every := "every"
				if level.Assigned > 0 {
					every = "nearly every"
				}
				said, most = fmt.Sprintf("; %s row whose %s is %s is lost", every, text.Line(category.Column), level.Value), level.missing+level.missing/10
			}
		}
	}
	return said
}
