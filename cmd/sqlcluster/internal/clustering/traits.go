package clustering

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// notable is the least shift worth a mention: a medium effect by Cohen's
// convention. It is applied to the distance from the other clusters, since a
// large cluster cannot lie far from a mean that it dominates.
const notable = 0.5

// HasTraits reports whether features can say what a cluster is. A network has none,
// and the length of a long vector says little.
func (c *Clustering) HasTraits() bool {
	return slices.ContainsFunc(c.Columns, c.holdsTokens) || slices.ContainsFunc(c.Features, func(f Feature) bool { return f.Name != "|"+f.Column+"|" })
}

const overall = " (overall "

// Traits says which features, at most limit of them, set cluster i apart.
func (c *Clustering) Traits(i, limit int) []string {
	cluster := c.Clusters[i]
	if c.isPlaces() && len(cluster.Profile) == 2 {
		return []string{whereabouts(cluster.Profile[0], cluster.Profile[1])}
	}
	others := 1 - float64(cluster.Size)/float64(c.Assigned)
	var order []int
	for at, f := range cluster.Profile {
		// That a category is rare here says less than which one is common.
		if others > 0 && f.prominence() >= notable*others && (!f.Share || f.Shift > 0) {
			order = append(order, at)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int {
		return cmp.Compare(cluster.Profile[b].prominence(), cluster.Profile[a].prominence())
	})
	traits := cluster.mainTokens()
	for _, at := range order[:max(0, min(limit-len(traits), len(order)))] {
		traits = append(traits, cluster.Profile[at].trait(c.Features[at]))
	}
	switch {
	case len(traits) > 0 || !c.HasTraits() || len(c.Clusters) < 2 || len(c.Kinds(i)) > 0:
		return traits
	case len(cluster.Profile) == 1:
		return []string{"middling " + cluster.Profile[0].beside(c.Features[0])}
	}
	return []string{"its place or shape, not any one column"}
}

// prominence is the size of a cluster's shift. Round a circle the overall mean
// may be anywhere, so there it counts too that the cluster keeps to a short arc.
func (f Feature) prominence() float64 {
	if f.period > 0 && f.spread > 0 {
		return max(math.Abs(f.Shift), 1-f.StdDev/f.spread)
	}
	return math.Abs(f.Shift)
}

// trait words a cluster's feature, given that of all the rows.
func (f Feature) trait(all Feature) string {
	switch {
	case f.period > 0:
		return text.Line(f.Name) + ": around " + f.Average() + " ± " + f.Deviation()
	case f.Share:
		return f.beside(all)
	case f.Shift < 0:
		return "low " + f.beside(all)
	}
	return "high " + f.beside(all)
}

func (f Feature) beside(all Feature) string {
	return text.Line(f.Name) + ": " + f.Average() + overall + all.Average() + ")"
}

// Briefs gives each described cluster's main kind and its traits, without the overall
// averages. As there may be room for only one, each starts with one that no other does.
func (c *Clustering) Briefs() [][]string {
	briefs, taken := make([][]string, len(c.Described())), map[string]bool{}
	// What is said, without its figure.
	gist := func(phrase string) string { return figures.ReplaceAllString(phrase, "") }
	for i := range briefs {
		kinds := c.Kinds(i)
		brief := kinds[:min(len(kinds), 1)]
		for _, trait := range c.Traits(i, 4) {
			brief = append(brief, trait[:cmp.Or(max(0, strings.LastIndex(trait, overall)), len(trait))])
		}
		if c.isPlaces() {
			slices.Reverse(brief)
		}
		if at := slices.IndexFunc(brief, func(phrase string) bool { return !taken[gist(phrase)] }); at >= 0 {
			brief = slices.Concat(brief[at:at+1], brief[:at], brief[at+1:])
			taken[gist(brief[0])] = true
		}
		briefs[i] = brief
	}
	return briefs
}

var figures = regexp.MustCompile(`: \S+`)
