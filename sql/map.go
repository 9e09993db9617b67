package sql

import (
	"context"
	"fmt"
	"math"

	"github.com/sqlcluster/sqlcluster/engine"
	"github.com/sqlcluster/sqlcluster/sql/internal/request"
	"github.com/sqlcluster/sqlcluster/sql/internal/shim"
	"github.com/sqlcluster/sqlcluster/sql/internal/source"
	"github.com/sqlcluster/sqlcluster/sql/internal/store"
)

func bindMap(s *session, _ *function) shim.Function {
	return shim.Function{Arguments: -1, Keyed: true, Open: func(arguments []string) (shim.Stream, error) {
		return s.open(arguments, s.layOut, func(m *store.Model, _ *request.Request) (shim.Stream, error) {
			m.Close()
			return nil, fmt.Errorf("%q is a stored model, which keeps no map; pass the source and columns that it was made from", m.Name)
		})
	}}
}

func (s *session) layOut(from *source.Source, r *request.Request) (shim.Stream, error) {
	if err := refuseLevel(r); err != nil {
		return nil, err
	}
	c, maps, err := compute(s, from, r, "map", func(ctx context.Context, c *clustering) ([][][2]float32, int64, error) {
		maps, err := byGroup(ctx, s, c, engine.Map, engine.Groups.Map)
		return maps, 8 * int64(c.Keys.Len()), err
	})
	if err != nil {
		return nil, err
	}
	return c.serve(c.weave(shim.Places, func(g int) shim.Page {
		page := shim.Page{Shape: shim.Places, Width: 2, Labels: make([]int32, len(maps[g])), Axes: make([]float32, 0, 2*len(maps[g]))}
		for item, place := range maps[g] {
			if page.Axes = append(page.Axes, place[:]...); math.IsNaN(float64(place[0])) {
				page.Labels[item] = -1
			}
		}
		return page
	})), nil
}
