package engine

import (
	"context"
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/input"
	"github.com/sqlcluster/sqlcluster/engine/internal/layout"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Map lays the items out in the plane so that neighbours stay neighbours, and
// returns each one's x and y. Both are NaN for an item that is [Missing].
//
// It takes the data and options of [Fit], and measures distances as Fit does, but
// does not cluster. Only nearness has meaning in a map: its axes, and the sizes
// of its groups and of the gaps between them, have none.
func Map(ctx context.Context, data Data, options Options) ([][2]float32, error) {
	return alone(ctx, forMap(data), options, layOut)
}

// mapped is data that is prepared as for the default method whichever is named, as a map uses none.
type mapped struct{ Data }

func forMap(data Data) Data {
	if data == nil {
		return nil
	}
	return mapped{data}
}

func (m mapped) prepare(env *work.Env, opts problem.Settings) (*input.Prepared, error) {
	opts.Method, opts.Select = "macrostate", "auto"
	if hasTokens(m.Data) {
		opts.Radius, opts.Outliers = 0, "keep"
	}
	return m.Data.prepare(env, opts)
}

// hasTokens says that the data has text or counts, which under a radius would get no coordinates.
func hasTokens(data Data) bool {
	t, isTable := data.(*Table)
	return isTable && t != nil && slices.ContainsFunc(t.Columns, func(c Column) bool { return c.Texts != nil || c.Counts != nil })
}

func layOut(in *input.Prepared) ([][2]float32, error) {
	nodes, err := layout.Of(in.Problem)
	if err != nil {
		return nil, err
	}
	nowhere := float32(math.NaN())
	return convert(in.Node, func(node int32) [2]float32 {
		if node < 0 {
			return [2]float32{nowhere, nowhere}
		}
		return [2]float32{nodes[node].X, nodes[node].Y}
	}), nil
}
