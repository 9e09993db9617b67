package clustering

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// What the main figures mean, for every view to say in the same words.
const (
	CertaintyMeaning = "Certainty is 1 for a cluster that stands alone, and less if it overlaps."
	WeightMeaning    = "Weights say how much a row belongs to each cluster, and sum to 100%."
)

// meanings explains the columns of fuzzy_spectrum.
var meanings = map[string]string{
	"eigenvalue":    "how hard one more split would be; a jump up to k suggests k clusters",
	"gap":           "how many times harder one more split would be; higher is stronger",
	"min_certainty": "the certainty of the least distinct cluster; 1 is best",
	"valley":        "how far the weakest boundary falls below the density beside it, from 0 to 1; higher is stronger",
}

// Meaning explains a measure of the spectrum, or is empty.
func Meaning(measure string) string { return meanings[measure] }

// Headline says how many clusters there are.
func (c *Clustering) Headline() string {
	noun := "row"
	if c.isEdgeList() {
		noun = "node"
	}
	return fmt.Sprintf("%s in %s of %s", text.Count(len(c.Clusters), "cluster"), text.Count(c.Assigned, noun), text.Line(c.Source))
}

// Inputs says, in a few sentences, which columns and rows went in.
func (c *Clustering) Inputs() []string {
	var lines []string
	if c.stored {
		lines = append(lines, fmt.Sprintf("Read from the stored model %s.", text.Line(c.Args[0])))
	}
	used := "Columns: " + brief(c.Columns)
	if scale := c.fact("scale"); len(c.Columns) > 1 && (scale == "range" || scale == "standard") {
		used += ", rescaled so that they count alike"
	}
	lines = append(lines, used+".")
	if len(c.Ignored) > 0 {
		lines = append(lines, "Not used: "+brief(c.Ignored)+".")
	}
	// A warning about these rows says more than their number.
	warned := func(word string) bool {
		return slices.ContainsFunc(c.Warnings, func(w string) bool { return strings.Contains(w, word) })
	}
	var out []string
	if c.Missing > 0 && !warned("skipped for missing") {
		out = append(out, text.Count(c.Missing, "row")+" with missing values")
	}
	if c.Outliers > 0 && !warned("as outliers") {
		out = append(out, text.Count(c.Outliers, "outlier"))
	}
	if len(out) > 0 {
		lines = append(lines, "In no cluster: "+text.List(out)+".")
	}
	return lines
}

// brief lists names, but only the first of very many.
func brief(names []string) string {
	const most = 12
	if len(names) > most+1 {
		names = append(names[:most:most], fmt.Sprintf("%d more", len(names)-most))
	}
	return text.Line(text.List(names))
}

// option returns the value that the arguments give an option.
func (c *Clustering) option(name string) string {
	for _, arg := range c.Args[1:] {
		if key, value, ok := strings.Cut(arg, "="); ok && strings.EqualFold(strings.TrimSpace(key), name) && !slices.Contains(c.Columns, arg) {
			return strings.ToLower(strings.TrimSpace(value))
		}
	}
	return ""
}

// Verdict says how the number of clusters came about.
func (c *Clustering) Verdict() string {
	k := len(c.Clusters)
	var accepted []string
	for _, candidate := range c.Spectrum.Candidates {
		if candidate.Verdict == "accepted" && candidate.K != k && len(accepted) < 3 {
			accepted = append(accepted, fmt.Sprintf("k=%d", candidate.K))
		}
	}
	var verdict string
	switch asked := c.option("k"); {
	case asked != "" && asked != "auto":
		verdict = fmt.Sprintf("You asked for k=%d.", k)
	case c.stored:
		verdict = fmt.Sprintf("The model has k=%d.", k)
	case k < 2:
		verdict = "No split into several clusters had enough evidence. Add k=2, or another number, to split the rows all the same."
	default:
		verdict = fmt.Sprintf("k=%d was chosen from the data; add k=N to ask for another number.", k)
	}
	if strength, err := strconv.ParseFloat(c.fact("evidence"), 64); err == nil {
		verdict += " " + describeEvidence(strength)
	}
	if len(accepted) > 0 {
		verdict += " The evidence also supports " + text.List(accepted) + "."
	} else if next := c.fact("next_k"); next != "" && k > 1 {
		verdict += " The next best is k=" + next + "."
	}
	return verdict
}

// describeEvidence words the summary's evidence: the depth of the weakest
// boundary as a multiple of what chance gives.
func describeEvidence(strength float64) string {
	switch {
	case strength < 1:
		return "The weakest boundary between the clusters is no deeper than chance could make it."
	case strength >= 10:
		return "Every boundary between the clusters is far deeper than chance could make it."
	}
	return fmt.Sprintf("The weakest boundary between the clusters is %.1f times as deep as chance could make it.", strength)
}

// Nearby returns at most limit candidates: the chosen, then the accepted, then
// those closest to the chosen, in the order of k.
func (c *Clustering) Nearby(limit int) []Candidate {
	rank := func(candidate Candidate) float64 {
		distance := math.Abs(float64(candidate.K - len(c.Clusters)))
		if candidate.Verdict == "accepted" {
			return distance / (distance + 1)
		}
		return distance
	}
	candidates := slices.Clone(c.Spectrum.Candidates)
	slices.SortStableFunc(candidates, func(a, b Candidate) int { return cmp.Compare(rank(a), rank(b)) })
	candidates = candidates[:min(limit, len(candidates))]
	slices.SortFunc(candidates, func(a, b Candidate) int { return a.K - b.K })
	return candidates
}

// Ambiguity says how many rows lie between clusters.
func (c *Clustering) Ambiguity() string {
	n := c.Unsure()
	switch {
	case math.IsNaN(c.Clusters[0].Certainty):
		return "This method puts each row wholly in one cluster."
	case n == 0:
		return fmt.Sprintf("None: every row has at least %s of its weight in one cluster.", Percent(Sure))
	case n == 1:
		return fmt.Sprintf("1 row has less than %s of its weight in any one cluster.", Percent(Sure))
	}
	return fmt.Sprintf("%s (%s) have less than %s of their weight in any one cluster.",
		text.Count(n, "row"), Percent(float64(n)/float64(c.Assigned)), Percent(Sure))
}

// Query returns SQL that joins the weights back to the source, in lines of
// about width cells.
func (c *Clustering) Query(width int) string {
	call := func(start string) string {
		lines := []string{start + "fuzzy_cluster("}
		for i, literal := range c.literals() {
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
	if c.table.Columns == nil {
		return text.Safe("SELECT item, cluster, weight\n" + call("FROM ") + ";")
	}
	return text.Safe("SELECT t.*, f.cluster, f.weight\nFROM " + c.table.SQL() + " AS t\n" +
		call("JOIN ") + " AS f\n  ON f.item = t." + c.keySQL() + ";")
}

func (c *Clustering) keySQL() string {
	if c.Key == "rowid" || c.Key == "_rowid_" || c.Key == "id" {
		return c.Key
	}
	return text.Name(c.Key)
}

// Cells writes the candidate's figures.
func (k Candidate) Cells() []string {
	cells := make([]string, len(k.Figures))
	for i, x := range k.Figures {
		if cells[i] = text.Round(x, 3); math.Abs(x) >= 0.1 && math.Abs(x) < 10 || x == 0 {
			cells[i] = fmt.Sprintf("%.2f", x)
		}
	}
	return cells
}

// Weights writes the row's largest weights, as in "55% in 1, 45% in 2".
func (r Row) Weights() string {
	parts := make([]string, len(r.Shares))
	for i, share := range r.Shares {
		parts[i] = fmt.Sprintf("%s in %d", Percent(share.Weight), share.Cluster)
	}
	return strings.Join(parts, ", ")
}
