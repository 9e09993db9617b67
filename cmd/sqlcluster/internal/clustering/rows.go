package clustering

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

const (
	// Sure is the largest weight from which a row counts as clearly assigned.
	Sure = 0.8
	// mostAmbiguous is how many of the other rows are listed.
	mostAmbiguous = 15
	// leastSample is the number of rows that shows a small cluster's shape.
	leastSample = 100
	// mostValues bounds the sample's rows times features: 64 MB of them.
	mostValues = 8 << 20
)

// Row is a row of the source with its strongest clusters.
type Row struct {
	Item string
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

// mapKey makes an SQL value usable as the key of a map.
func mapKey(v any) any {
	if blob, ok := v.([]byte); ok {
		return [1]string{string(blob)}
	}
	return v
}

// loadRows streams the labels to count them, find the most ambiguous rows and
// draw a sample. Each cluster is sampled on its own, so that none is lost.
func (c *Clustering) loadRows(ctx context.Context, limit int) error {
	limit = min(limit, mostValues/max(1, len(c.Features)))
	// The outliers come last among the strata.
	left, wanted := make([]int, len(c.Clusters)+1), make([]int, len(c.Clusters)+1)
	for i, cluster := range c.Clusters {
		left[i] = cluster.Size
		c.Assigned += cluster.Size
	}
	c.Missing, _ = strconv.Atoi(c.fact("missing"))
	c.Outliers, _ = strconv.Atoi(c.fact("outliers"))
	left[len(c.Clusters)] = c.Outliers
	for i, size := range left {
		wanted[i] = max(leastSample, (size*limit)/max(1, c.Assigned+c.Outliers))
	}
	random := rand.New(rand.NewPCG(1, 1))
	points := &c.Scatter.Points
	err := c.each(ctx, "item, cluster, weight, status", "fuzzy_labels", func(_ []string, v []any) {
		p := Point{key: v[0], Cluster: c.cluster(v[1]), Weight: figure(v[2])}
		stratum := p.Cluster
		switch {
		case p.Cluster >= 0:
			c.Histogram[min(max(int(p.Weight*10), 0), 9)]++
			c.consider(p)
		case v[3] == "outlier":
			stratum = len(c.Clusters)
		default:
			return
		}
		// Selection sampling: Knuth, The Art of Computer Programming, 3.4.2.
		if random.IntN(max(1, left[stratum])) < wanted[stratum] {
			*points = append(*points, p)
			wanted[stratum]--
		}
		left[stratum]--
	})
	if err == nil && slices.ContainsFunc(left[:len(c.Clusters)], func(n int) bool { return n != 0 }) {
		return fmt.Errorf("%q gives other rows each time it is read; copy it into a table first", c.Source)
	}
	// In the source's order, later clusters would be painted over earlier ones.
	random.Shuffle(len(*points), func(i, j int) { (*points)[i], (*points)[j] = (*points)[j], (*points)[i] })
	return err
}

// consider keeps a row if it is among the most ambiguous so far.
func (c *Clustering) consider(p Point) {
	if p.Weight >= Sure {
		return
	}
	at := len(c.Ambiguous)
	for at > 0 && c.Ambiguous[at-1].weight > p.Weight {
		at--
	}
	if at < mostAmbiguous {
		c.Ambiguous = slices.Insert(c.Ambiguous, at, Row{Item: p.Item(), key: p.key, weight: p.Weight})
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
	if c.table.Columns == nil {
		return nil
	}

	// The columns that were used come first, then others that may name the row.
	const mostColumns = 20
	for _, name := range slices.Concat(c.Columns, c.table.Columns) {
		if len(c.RowColumns) < mostColumns && name != c.Key && !slices.Contains(c.RowColumns, name) {
			c.RowColumns = append(c.RowColumns, name)
		}
	}
	for _, row := range rows {
		row.Values = make([]string, len(c.RowColumns))
	}
	return c.db.Each(ctx, c.selectFromSource(c.RowColumns)+" WHERE "+text.Name(c.Key)+among, keys, func(_ []string, v []any) error {
		if row := rows[mapKey(v[0])]; row != nil {
			for i := range row.Values {
				row.Values[i] = display(v[i+1])
			}
		}
		return nil
	})
}

// selectFromSource returns a query for the key and then the given columns.
func (c *Clustering) selectFromSource(columns []string) string {
	query := "SELECT " + text.Name(c.Key)
	for _, name := range columns {
		query += ", " + text.Name(name)
	}
	return query + " FROM " + c.table.SQL()
}
