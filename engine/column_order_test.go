package engine_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/sqlcluster/sqlcluster/engine"
	. "github.com/sqlcluster/sqlcluster/engine/internal/enginetest"
)

// drawColumn makes a column of one of eight kinds, whose values go with the row's number modulo 3.
func drawColumn(rng *rand.Rand, rows, kind int) (c engine.Column) {
	unit, ranks := math.Exp(3*rng.NormFloat64()), rng.Perm(rows)
	for i := range rows {
		x := 3*float64(i%3) + rng.NormFloat64()
		switch kind {
		case 0:
			c.Numbers = append(c.Numbers, unit*x)
		case 1: // a long tail
			c.Numbers = append(c.Numbers, unit*math.Exp(x))
		case 2: // a rating
			c.Numbers = append(c.Numbers, min(max(math.Round(x/2), 0), 4))
		case 3: // a flag, set in as many rows as any other
			c.Numbers = append(c.Numbers, float64(ranks[i]%2))
		case 4: // ranks, of which every such column has the same
			c.Numbers = append(c.Numbers, float64(ranks[i]))
		case 5:
			c.Numbers = append(c.Numbers, unit)
		case 6:
			c.Categories, c.Codes = []string{"a", "b", "c"}, append(c.Codes, int32(min(max(x/2.5, 0), 2)))
		default:
			c.Width, c.Vectors = 2, append(c.Vectors, float32(x), float32(rng.NormFloat64()))
		}
	}
	if kind == 0 {
		c.Numbers[rng.IntN(rows)] = math.NaN()
	}
	return c
}

// shuffled returns the columns in another order, and under other names.
func shuffled(rng *rand.Rand, columns []engine.Column) *engine.Table {
	table := &engine.Table{Columns: PickRows(columns, rng.Perm(len(columns)), 1)}
	for j := range table.Columns {
		table.Columns[j].Name = "c" + strconv.Itoa(j)
	}
	return table
}

func TestTheOrderOfTheColumnsChangesNothing(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, c := range []struct {
		rows, columns, kinds int
		options              string
	}{
		{150, 3, 1, ""}, {150, 16, 8, ""}, {150, 16, 8, "missing=mean k=4"}, {150, 16, 8, "scale=standard metric=manhattan"},
		{150, 10, 5, "metric=cosine"}, {150, 10, 5, "metric=correlation"}, {150, 10, 5, "metric=mahalanobis"},
		// Above 64 columns each is crossed with only some others, and above 8,192 rows they are judged on a sample.
		{150, 90, 7, ""}, {9000, 10, 5, "k=1"},
	} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			columns := make([]engine.Column, c.columns)
			for j := range columns {
				columns[j] = drawColumn(rng, c.rows, j%c.kinds)
			}
			first := shuffled(rng, columns)
			want, points := FitSound(t, first, c.options), engine.PointsOf(t, first, MustParse(t, c.options))
			moved := Sample{Table: shuffled(rng, columns), Truth: make([]int, c.rows)}.Pick(rng.Perm(c.rows))
			if !slices.Equal(engine.PointsOf(t, moved.Table, MustParse(t, c.options)), points) {
				t.Fatal("the order of the rows changed the points")
			}
			for range 2 {
				table := shuffled(rng, columns)
				if !slices.Equal(engine.PointsOf(t, table, MustParse(t, c.options)), points) {
					t.Fatal("the points differ")
				}
				got := FitSound(t, table, c.options)
				if !slices.Equal(got.Labels, want.Labels) || !SameBits(got.Weights, want.Weights) {
					t.Fatal("the clusters differ")
				}
				var stored engine.Model
				if err := stored.UnmarshalBinary(mustMarshal(t, got.Model)); err != nil {
					t.Fatal(err)
				}
				if weights, err := stored.Predict(t.Context(), table, 1); err != nil || !SameBits(weights, want.Weights) {
					t.Fatalf("a decoded model gives the rows other weights, or error %v", err)
				}
			}
		})
	}
}
