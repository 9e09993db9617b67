package clustering

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/scatter"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

const (
	// Sure is the largest weight from which a row counts as clearly assigned.
	Sure = 0.8
	// mostAmbiguous is how many of the other rows are listed, and mostValues how many of their values.
	mostAmbiguous, mostValues = 10, 5
	// leastSample is the number of rows that shows a small cluster's shape.
	leastSample = 100
	// sampleValues bounds the sample's rows times features: 64 MB of them.
	sampleValues = 8 << 20
)

// Row is a row of the source with its strongest clusters.
type Row struct {
	Name string
	// Shares holds its two largest weights, the larger first.
	Shares []Share
	// Values runs parallel to [Clustering.RowColumns].
	Values []string

	key    any
	weight float64
}

// Share is a row's weight in a cluster.
type Share struct {
	Cluster int // its number
	Weight  float64
}

// loadRows streams the labels to count them, find the most ambiguous rows and
// draw a sample. Each cluster is sampled on its own, so that a small one is not lost.
func (c *Clustering) loadRows(ctx context.Context) error {
	limit := min(c.limit, sampleValues/max(1, len(c.Features)))
	// The outliers come last among the strata.
	left, wanted := make([]int, len(c.Clusters)+1), make([]int, len(c.Clusters)+1)
	for i, cluster := range c.Clusters {
		left[i] = cluster.Size
		c.Assigned += cluster.Size
	}
	c.Missing, _ = strconv.Atoi(c.fact("missing"))
	c.Outliers, _ = strconv.Atoi(c.fact("outliers"))
	left[len(c.Clusters)] = c.Outliers
	random := rand.New(rand.NewPCG(1, 1))
	all := max(1, c.Assigned+c.Outliers)
	for i, size := range left {
		// Rounded at random, as very many clusters may each be due less than a row.
		wanted[i] = max(min(leastSample, limit/len(left)), (size*limit+random.IntN(all))/all)
	}
	points, hub := &c.Scatter.Points, c.hubStrength()
	err := c.each(ctx, "item, cluster, weight, status", "fuzzy_labels", func(v []any) {
		p := scatter.Point{Key: v[0], Cluster: c.cluster(v[1]), Weight: figure(v[2])}
		stratum, needed := p.Cluster, false
		switch {
		case p.Cluster >= 0:
			c.Histogram[min(max(int(p.Weight*10), 0), 9)]++
			c.consider(p)
			needed = p.Cluster < MostDescribed && mapKey(p.Key) == mapKey(c.Clusters[p.Cluster].representative) || c.strength[mapKey(p.Key)] > hub
		case v[3] == "outlier":
			stratum = len(c.Clusters)
		default:
			return
		}
		// Selection sampling: Knuth, The Art of Computer Programming, 3.4.2.
		if random.IntN(max(1, left[stratum])) < wanted[stratum] || needed {
			p.Name = display(p.Key)
			*points = append(*points, p)
			wanted[stratum]--
		}
		left[stratum]--
	})
	if err == nil && slices.ContainsFunc(left[:len(c.Clusters)], func(n int) bool { return n != 0 }) {
		return c.Unsteady()
	}
	// In the source's order, later clusters would be painted over earlier ones.
	random.Shuffle(len(*points), func(i, j int) { (*points)[i], (*points)[j] = (*points)[j], (*points)[i] })
	return err
}

// consider keeps a row if it is among the most ambiguous so far.
func (c *Clustering) consider(p scatter.Point) {
	if p.Weight >= Sure {
		return
	}
	at := len(c.Ambiguous)
	for at > 0 && c.Ambiguous[at-1].weight > p.Weight {
		at--
	}
	if at < mostAmbiguous {
		c.Ambiguous = slices.Insert(c.Ambiguous, at, Row{Name: display(p.Key), key: p.Key, weight: p.Weight})
		c.Ambiguous = c.Ambiguous[:min(len(c.Ambiguous), mostAmbiguous)]
	}
}

// Unsure counts the rows whose largest weight is below [Sure].
func (c *Clustering) Unsure() int {
	n := 0
	for _, count := range c.Histogram[:int(Sure*10)] {
		n += count
	}
	return n
}

// loadAmbiguous adds the weights and the source's values to the ambiguous rows.
func (c *Clustering) loadAmbiguous(ctx context.Context) error {
	if len(c.Ambiguous) == 0 {
		return nil
	}
	var keys []any
	rows := map[any]*Row{}
	for i := range c.Ambiguous {
		row := &c.Ambiguous[i]
		keys, rows[mapKey(row.key)] = append(keys, row.key), row
	}
	among := " IN (?" + strings.Repeat(", ?", len(keys)-1) + ")"
	weights, err := c.db.All(ctx, "SELECT item, cluster, weight FROM "+c.call("fuzzy_cluster")+" WHERE item"+among, keys...)
	if err != nil {
		return err
	}
	slices.SortStableFunc(weights, func(a, b []any) int { return cmp.Compare(figure(b[2]), figure(a[2])) })
	for _, v := range weights {
		if row := rows[mapKey(v[0])]; row != nil && len(row.Shares) < 2 {
			row.Shares = append(row.Shares, Share{int(figure(v[1])), figure(v[2])})
		}
	}
	if !c.hasRows() {
		return nil
	}
	c.RowColumns = c.tellingColumns(mostValues)
	for _, row := range rows {
		row.Values = make([]string, len(c.RowColumns))
	}
	query := c.selectFromSource(append([]string{c.nameColumn}, c.RowColumns...)...) + " WHERE t." + text.Name(c.Key) + among
	return c.scan(ctx, query, keys, func(v []any) {
		if row := rows[mapKey(v[0])]; row != nil {
			row.Name = cmp.Or(display(v[1]), row.Name)
			for i := range row.Values {
				row.Values[i] = display(v[i+2])
			}
		}
	})
}

// mostMembers is how many of its members a cluster names.
const mostMembers = 5

// nameMembers gives each cluster the names of its sampled points that rank lowest.
func (c *Clustering) nameMembers(rank func(p scatter.Point) float64) {
	type member struct {
		*scatter.Point
		rank float64
	}
	var members []member
	for i, p := range c.Scatter.Points {
		if p.Cluster >= 0 && p.Cluster < MostDescribed {
			members = append(members, member{&c.Scatter.Points[i], rank(p)})
		}
	}
	slices.SortStableFunc(members, func(a, b member) int { return cmp.Compare(a.rank, b.rank) })
	for _, m := range members {
		if names := &c.Clusters[m.Cluster].Members; len(*names) < mostMembers && !slices.Contains(*names, m.Name) {
			*names = append(*names, m.Name)
		}
	}
}
