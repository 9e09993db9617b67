package clustering

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/scatter"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

const (
	// Principal components have axes that mean something, so they are kept if their
	// clarity is clearEnough, or if a map's is not greater by worthAMap.
	clearEnough, worthAMap = 0.9, 0.05
	// From numbered clusters on, colours alone are hard to match to a legend.
	numbered, mostNumbered = 6, 30
)

// loadScatter plots the source's columns or links where it can, and else the
// spectral coordinates, which a clustering always carries with it.
func (c *Clustering) loadScatter(ctx context.Context) error {
	s, show := &c.Scatter, c.showRows
	if c.strength != nil {
		show = c.showNetwork
	} else if c.table.Columns != nil && (c.isLong() || c.fact("text") != "") {
		show = c.showMap
	}
	if err := show(ctx); err != nil {
		return err
	}
	if len(s.Callouts) == 0 && len(c.Clusters) >= numbered {
		s.CallClusters(min(len(c.Clusters), mostNumbered), func(i int) string { return strconv.Itoa(c.Clusters[i].Number) })
	}
	if all := c.Assigned + c.Outliers; len(s.Points) < all && len(s.Points) > 0 {
		s.Add(fmt.Sprintf("%s of the %s are drawn.", text.Grouped(len(s.Points)), text.Count(all, c.Item())))
	}
	return nil
}

func byKey(points []scatter.Point) map[any]*scatter.Point {
	index := map[any]*scatter.Point{}
	for i := range points {
		index[mapKey(points[i].Key)] = &points[i]
	}
	return index
}

// found returns the points that have features.
func found(points []scatter.Point) []scatter.Point {
	return slices.DeleteFunc(slices.Clone(points), func(p scatter.Point) bool { return p.Features == nil })
}

func (c *Clustering) showRows(ctx context.Context) (err error) {
	s, points := &c.Scatter, byKey(c.Scatter.Points)
	var names []string
	var scaled []bool
	if c.hasRows() {
		if names, scaled, err = c.loadFeatures(ctx, points); err != nil {
			return err
		}
	}
	if len(names) == 0 || 2*len(found(s.Points)) < len(s.Points) {
		if names, err = c.loadEmbedding(ctx, points); err != nil {
			return err
		}
		s.Caption = "Dots are placed by their spectral coordinates, in which those that are well linked lie close together."
	}
	if len(names) == 0 || len(found(s.Points)) == 0 {
		c.nameMembers(func(p scatter.Point) float64 { return -p.Weight })
		*s = scatter.Plot{}
		return nil
	}
	s.Points = found(s.Points)
	profiled := c.inProfile(names)
	c.fillMissing(profiled)
	for j, name := range names {
		if len(names) > 2 && c.hasLongTail(name) {
			shortenTail(s.Points, j)
		}
		if at := profiled[j]; at >= 0 && c.Features[at].period > 0 {
			c.closeSeam(j, at, len(names) > 2)
		}
	}
	c.nameMembers(c.remoteness(scaled))
	if err := s.ShowFeatures(ctx, names, scaled); err != nil || len(names) <= 2 {
		return err
	}
	if flat := s.Clarity(); flat < clearEnough {
		// The plane remains if there can be no map, as when a model's source has changed.
		if m, err := c.mapSample(ctx); err == nil && m.Clarity() >= flat+worthAMap {
			*s = m
		}
	}
	return ctx.Err()
}

// mapSample lays out the sampled rows alone, which for a large table is many
// times quicker, with the distances that the clustering used.
func (c *Clustering) mapSample(ctx context.Context) (m scatter.Plot, err error) {
	const view, key = "temp.sqlcluster_sample", "sqlcluster_item"
	keys := make([]string, len(c.Scatter.Points))
	for i, p := range c.Scatter.Points {
		keys[i] = text.SQL(p.Key)
	}
	// To interrupt a statement that writes would roll back the user's transaction.
	steady := context.WithoutCancel(ctx)
	err = c.db.Exec(steady, fmt.Sprintf("CREATE VIEW %s(%s) AS %s WHERE t.%s IN (%s)",
		view, text.Names("", append([]string{key}, c.Columns...)), c.selectFromSource(c.Columns...), text.Name(c.Key), strings.Join(keys, ",")))
	if err != nil {
		return m, err
	}
	args := slices.Concat([]string{view}, c.Columns, []string{"id=" + key})
	for _, name := range []string{"categorical", "text", "tokens", "importance", "metric", "scale", "missing_rule", "missing_values", "period", "vector", "seed", "threads"} {
		if value := c.fact(name); value != "" && (name != "vector" || !strings.Contains(value, ",")) {
			args = append(args, strings.TrimSuffix(name, "_rule")+"="+value)
		}
	}
	m, err = c.loadMap(ctx, args, c.mapCaption())
	return m, cmp.Or(err, c.db.Exec(steady, "DROP VIEW "+view))
}

// loadMap returns the sampled points at their places in a call of fuzzy_map.
func (c *Clustering) loadMap(ctx context.Context, args []string, caption string) (scatter.Plot, error) {
	points := slices.Clone(c.Scatter.Points)
	index := byKey(points)
	err := c.scan(ctx, "SELECT item, x, y FROM "+call("fuzzy_map", args)+" WHERE x NOTNULL", nil, func(v []any) {
		if p := index[mapKey(v[0])]; p != nil {
			p.Features = []float64{figure(v[1]), figure(v[2])}
		}
	})
	if points = found(points); err == nil && 2*len(points) <= len(c.Scatter.Points) {
		err = fmt.Errorf("%q has lost most of the items that were clustered", c.Source)
	}
	return scatter.Map(points, caption), err
}
