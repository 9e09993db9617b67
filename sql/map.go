package sql

import (
	"context"
	"fmt"
	"math"

	"github.com/sqlcluster/sqlcluster/engine"
	"github.com/sqlcluster/sqlcluster/sql/internal/shim"
)

func bindMap(s *session, _ *function) shim.Function {
	return shim.Function{Arguments: -1, Keyed: true, Open: func(arguments []string) (shim.Stream, error) {
		from, err := s.source(s.catalog.Search().Find(arguments[0]))
		if err != nil {
			return nil, err
		}
		if from.IsModel {
			return nil, fmt.Errorf("%q is a stored model, which keeps no map; pass the source and columns that it was made from", from.Source)
		}
		c, page, err := compute(s, from, arguments[1:], "map", s.layOut)
		if err != nil {
			return nil, err
		}
		page.Values = c.Keys
		return reclaiming{shim.Single(page), c.footprint()}, nil
	}}
}

// layOut returns the page of a map, without its keys.
func (s *session) layOut(ctx context.Context, c *clustering) (shim.Page, int64, error) {
	page := shim.Page{Shape: shim.Places, Width: 2}
	if c.Keys.Len() == 0 {
		return page, 0, nil
	}
	places, err := engine.Map(ctx, c.Data(), s.options(c))
	page.Labels, page.Axes = make([]int32, len(places)), make([]float32, 0, 2*len(places))
	for item, place := range places {
		if page.Axes = append(page.Axes, place[:]...); math.IsNaN(float64(place[0])) {
			page.Labels[item] = -1
		}
	}
	return page, sizeOf(page.Labels) + sizeOf(page.Axes), err
}
