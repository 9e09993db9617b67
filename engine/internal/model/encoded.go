package model

import (
	"errors"
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/input/encode"
	"github.com/sqlcluster/sqlcluster/engine/internal/input/features"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/membership"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// exact says that the model compares tokens under a radius. Its points then mean nothing.
func (m *Model) exact() bool { return m.Encoder != nil && m.Encoder.Index != nil }

// Bytes is about the memory of the model's points and tokens.
func (m *Model) Bytes() int64 {
	bytes := 4 * int64(len(m.Points.X)+len(m.Points.Rest))
	if m.Encoder != nil {
		bytes += m.Encoder.Bytes()
	}
	return bytes
}

var errExact = errors.New("the model compares tokens under a radius, and keeps no coordinates for anomaly scores; make one without radius")

// checked returns a table of new rows for the encoder.
func (m *Model) checked(env *work.Env, table *features.Table) (*features.Table, error) {
	if err := m.Encoder.Check(table, func(j int) string { return m.Transform.Columns[j].Name }); err != nil {
		return nil, err
	}
	return m.Transform.Mask(env, table)
}

// locate returns the points of some new rows, whether each has one, and the table from which they came.
func (m *Model) locate(env *work.Env, table *features.Table) (points *space.Points, placed []bool, encoded *encode.Encoded, err error) {
	if encoded = (&encode.Encoded{Table: table}); m.Encoder != nil {
		if table, err = m.checked(env, table); err == nil {
			encoded, err = m.Encoder.Apply(env, table)
		}
		if err != nil {
			return nil, nil, nil, err
		}
	}
	if points, placed, err = m.Transform.Apply(env, encoded.Table); err != nil {
		return nil, nil, nil, err
	}
	for i, stray := range encoded.Strays {
		placed[i] = placed[i] && !stray
	}
	return points, placed, encoded, nil
}

// matcher returns the function that weighs a row of a table by its tokens. It takes the weights of an
// equal row of the fit, or else of the nearest within the radius that links others.
func (m *Model) matcher(env *work.Env, table *features.Table) (func(sum *membership.Sum, i int), error) {
	table, err := m.checked(env, table)
	if err != nil || table.Rows == 0 {
		return nil, err
	}
	bags, err := m.Encoder.Pooled(env, table, m.Transform.Missing == "mean")
	if err != nil {
		return nil, err
	}
	index := m.Encoder.Index
	rows, err := index.Weigh(env, bags)
	return func(sum *membership.Sum, i int) {
		nearest, least := int32(-1), math.Inf(1)
		index.Within(rows[i], m.Radius, func(int32) bool { return true }, func(v int32, distance float64) {
			if distance == 0 && slices.Equal(rows[i], index.Rows[v]) {
				distance = -1
			} else if m.reach != nil && m.reach[v] == 0 {
				return
			}
			if distance < least || distance == least && v < nearest {
				nearest, least = v, distance
			}
		})
		if nearest >= 0 {
			sum.AddRow(&m.Weights, int(nearest), 1)
		}
	}, err
}
