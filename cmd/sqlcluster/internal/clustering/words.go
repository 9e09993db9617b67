package clustering

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// What the main figures mean, for every view to say in the same words.
const (
	CertaintyMeaning = "Certainty is 1 for a group that stands alone, and less if it overlaps."
	WeightMeaning    = "Weights say how much each belongs to a group, and sum to 100%."
	// SegmentsMeaning is said wherever the split of one cloud is shown or written.
	SegmentsMeaning = "No clear gap was found, so there is one cluster. This is its best split: segments of one cloud, with no natural borders."
)

// Item is what is clustered: a row, a node, or an item of counts or series.
func (f *Fit) Item() string {
	if f.IsNetwork() {
		return "node"
	}
	if f.isLong() {
		return "item"
	}
	return "row"
}

// Group is what the items are put in: a cluster or a segment.
func (f *Fit) Group() string {
	if f.Segments {
		return "segment"
	}
	return "cluster"
}

// Headline says how many clusters there are.
func (c *Clustering) Headline() string {
	found, where := text.Count(len(c.Clusters), c.Group()), " in "+text.Count(c.Assigned, c.Item())+" of "+text.Line(c.Source)
	if c.level() != 0 {
		return fmt.Sprintf("%s%s, at level %d", found, where, c.level())
	}
	if c.Segments {
		return "1 cluster" + where + ", split into " + found
	}
	return found + where
}

// effective returns the columns that count toward distances, and the others.
func (f *Fit) effective() (used, idle []string) {
	for _, name := range f.Columns {
		if f.isIdle(name) {
			idle = append(idle, name)
		} else {
			used = append(used, name)
		}
	}
	if used == nil {
		return idle, nil
	}
	return used, idle
}

// Inputs says which columns went in, and what the shell chose. Each list takes about room cells at most.
func (c *Clustering) Inputs(room int) string {
	brief := func(names []string) string {
		names = slices.Clone(names)
		for i, name := range names {
			if strings.Contains(name, ",") {
				names[i] = text.Name(name)
			}
		}
		n := min(len(names), room)
		for n > 1 && text.Width(text.Some(names, n)) > room {
			n--
		}
		return text.Line(text.Some(names, n))
	}
	said := ""
	if c.Request.Stored {
		said = fmt.Sprintf("Read from the stored model %s. ", text.Line(c.Request.Source))
	}
	if c.IsNetwork() && len(c.Columns) > 1 {
		said += fmt.Sprintf("A network: each row links %s and %s", c.Columns[0], c.Columns[1])
		if len(c.Columns) > 2 {
			said += fmt.Sprintf(", with %s as their %s", c.Columns[2], c.fact("input"))
		}
		return text.Line(said + ".")
	}
	used, idle := c.effective()
	said += "Columns: " + brief(used) + "."
	if unused := slices.DeleteFunc(slices.Concat(idle, c.Ignored), func(name string) bool { return name == c.nameColumn }); len(unused) > 0 {
		said += " Not used: " + brief(unused) + "."
	}
	return strings.Join(append([]string{said}, c.Request.Choices...), " ")
}

// Lopsided says what to try where one cluster holds nearly all the rows, or is empty.
func (c *Clustering) Lopsided() string {
	const nearlyAll = 0.85
	if len(c.Clusters) < 2 || !c.isKFree() || c.Request.Stored || c.Request.Option("level") != "" || c.fact("select") != "auto" {
		return ""
	}
	largest := slices.MaxFunc(c.Clusters, func(a, b Cluster) int { return a.Size - b.Size })
	if float64(largest.Size) < nearlyAll*float64(c.Assigned) {
		return ""
	}
	return fmt.Sprintf("Nearly all are in %s %d. To divide it, try level=1 or max_size=50%%.", c.Group(), largest.Number)
}

// NameHeading says what rows are called by.
func (c *Clustering) NameHeading() string {
	if !c.itemsAreRows() || c.nameColumn == c.Key && c.table.Index(c.Key) < 0 && strings.Contains(c.Key, "rowid") {
		return c.Item()
	}
	return text.Line(c.nameColumn)
}

// Call writes a row's name so that it can stand alone, as a bare number cannot.
func (c *Clustering) Call(name string) string {
	if _, err := strconv.ParseFloat(name, 64); err == nil {
		return c.NameHeading() + " " + name
	}
	return name
}

// MembersHeading says what [Cluster.Members] are.
func (c *Clustering) MembersHeading() string {
	switch heading := c.NameHeading(); {
	case c.strength != nil:
		return "main nodes"
	case heading == c.Item():
		return "typical " + heading + "s"
	default:
		return "typical rows, by " + heading
	}
}

// Ambiguity says how many rows lie between clusters.
func (c *Clustering) Ambiguity() string {
	switch n, sure := c.Unsure(), text.Percent(Sure); {
	case math.IsNaN(c.Clusters[0].Certainty):
		return fmt.Sprintf("This method puts each %s wholly in one %s.", c.Item(), c.Group())
	case n == 0:
		return fmt.Sprintf("None: every %s has at least %s of its weight in one %s.", c.Item(), sure, c.Group())
	case n == 1:
		return fmt.Sprintf("1 %s has less than %s of its weight in any one %s.", c.Item(), sure, c.Group())
	default:
		return fmt.Sprintf("%s (%s) have less than %s of their weight in any one %s.",
			text.Count(n, c.Item()), text.Percent(float64(n)/float64(c.Assigned)), sure, c.Group())
	}
}

// Rest accounts for the clusters after the first n, or is empty.
func (c *Clustering) Rest(n int) string {
	if n >= len(c.Clusters) {
		return ""
	}
	rows := 0
	for _, cluster := range c.Clusters[n:] {
		rows += cluster.Size
	}
	return fmt.Sprintf("Not listed: %s, with %s (%s).", text.Count(len(c.Clusters)-n, "smaller "+c.Group()),
		text.Count(rows, c.Item()), text.Percent(float64(rows)/float64(c.Assigned)))
}

// Weights writes the row's largest weights, as in "55% in 1, 45% in 2".
func (r Row) Weights() string {
	parts := make([]string, len(r.Shares))
	for i, share := range r.Shares {
		parts[i] = fmt.Sprintf("%s in %d", text.Percent(share.Weight), share.Cluster)
	}
	return strings.Join(parts, ", ")
}
