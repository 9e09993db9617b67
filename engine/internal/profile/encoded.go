package profile

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sqlcluster/sqlcluster/engine/internal/input/encode"
	"github.com/sqlcluster/sqlcluster/engine/internal/input/features"
	"github.com/sqlcluster/sqlcluster/engine/internal/input/series"
	"github.com/sqlcluster/sqlcluster/engine/internal/input/sparse"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/membership"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// profiledTokens is how many of a cluster's tokens are profiled.
const profiledTokens = 20

// tokens lists the words or features that most set each cluster apart, the best first, with the share of its members that have each.
func (f *Fit) tokens(env *work.Env, j int) (profile []Feature, err error) {
	bags, err := new(encode.Encoder).Bags(env, f.Table, j)
	if err != nil {
		return nil, err
	}
	type member struct {
		item   int32
		weight float64
	}
	members, overall, total := make([][]member, f.Weights.K), make([]float64, len(bags.Tokens)), 0.0
	for i, row := range bags.Rows {
		if f.Labels[i] < 0 || len(row) == 0 {
			continue
		}
		clusters, weights := f.Weights.Row(i)
		for e, w := range weights {
			if w >= membership.Least {
				members[clusters[e]] = append(members[clusters[e]], member{int32(i), w * f.Shares[i]})
			}
		}
		addTo(overall, nil, row, f.Shares[i])
		total += f.Shares[i]
	}
	type ranked struct {
		token        int32
		share, score float64
	}
	var held []int32
	var list []ranked
	sums := make([]float64, len(overall))
	for c := 0; c < len(members) && env.Err() == nil; c++ {
		mass := 0.0
		held, list = held[:0], list[:0]
		for _, m := range members[c] {
			mass += m.weight
			addTo(sums, &held, bags.Rows[m.item], m.weight)
		}
		for _, t := range held {
			// A token scores by its part in the divergence of the cluster from all items, unless most items have it.
			p, q := min(sums[t]/mass, 1), min(overall[t]/total, 1)
			if sums[t] = 0; p >= q*(1-1e-9) {
				list = append(list, ranked{t, p, math.Round(1e9 * p * math.Log(p/q) * (1 - q))})
			}
		}
		slices.SortFunc(list, func(a, b ranked) int {
			return cmp.Or(cmp.Compare(b.score, a.score), cmp.Compare(b.share, a.share), cmp.Compare(a.token, b.token))
		})
		for _, r := range list[:min(len(list), profiledTokens)] {
			profile = append(profile, Feature{c, f.Table.Columns[j].Name + "=" + bags.Tokens[r.token], r.share, math.Sqrt(r.share * (1 - r.share))})
		}
	}
	return profile, env.Err()
}

// addTo adds a weight to the sum of each of a row's tokens. held, if not nil, gains those that had none.
func addTo(sums []float64, held *[]int32, row []sparse.Entry, weight float64) {
	for _, e := range row {
		if held != nil && sums[e.Token] == 0 {
			*held = append(*held, e.Token)
		}
		sums[e.Token] += weight
	}
}

// times calls describe for each time of a column of series, with the values as they were compared.
func times(env *work.Env, c *features.Column, describe func(name string, value func(item int) float64)) error {
	axis, points, _, err := series.Lay(env, c.Series)
	if err != nil {
		return err
	}
	for g, t := range axis.Times {
		describe(c.Name+"@"+formatTime(t, c.Series.Dates), func(i int) float64 { return float64(points[i*len(axis.Times)+g]) })
	}
	return nil
}

// formatTime writes seconds from 1970 as a date, and those of its first day as a time of day.
func formatTime(t float64, date bool) string {
	const day, ages = 86400, 1e12
	if !date || math.Abs(t) > ages {
		return strconv.FormatFloat(t, 'f', -1, 64)
	}
	moment := time.UnixMicro(int64(math.Round(1e6 * t))).UTC()
	if 0 <= t && t < day {
		return moment.Format("15:04:05.999999")
	}
	return strings.TrimSuffix(moment.Format("2006-01-02 15:04:05.999999"), " 00:00:00")
}
