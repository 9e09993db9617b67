package sparse

import (
	"math"

	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// association returns by how many deviations the tokens of some rows go together more than by chance.
//
// An embedding gathers rows around any token that they share, so its clusters prove nothing.
// But if tokens come independently, two rows that agree on one are no likelier to agree on
// another. With uₜ the product of two rows' departures from the mean at token t, the sum of
// uₛuₜ over s ≠ t, which is (Σuₜ)² − Σuₜ², then has mean 0. That is added up over the pairs of rows.
func association(env *work.Env, rows Rows, tokens int) (float64, error) {
	n := len(rows)
	mean := make([]float64, tokens)
	for _, row := range rows {
		for _, e := range row {
			mean[e.Token] += float64(e.Value) / float64(n)
		}
	}
	// Each sum has a part for the tokens of neither row, one for those of each, and one for those of both.
	var neither [2]float64
	for _, m := range mean {
		neither[0], neither[1] = neither[0]+m*m, neither[1]+m*m*m*m
	}
	own := make([][2]float64, n)
	for i, row := range rows {
		for _, e := range row {
			x, m := float64(e.Value), mean[e.Token]
			own[i][0], own[i][1] = own[i][0]-x*m, own[i][1]+x*(x-2*m)*m*m
		}
	}
	postings, both := rows.transpose(tokens, values), make([][2]float64, n)
	sum, squares := 0.0, 0.0
	for i := 0; i < n && env.Err() == nil; i++ {
		clear(both)
		for _, e := range rows[i] {
			x, m := float64(e.Value), mean[e.Token]
			for _, p := range postings[e.Token] {
				if int(p.Token) >= i {
					break
				}
				y := float64(p.Value)
				both[p.Token][0] += x * y
				both[p.Token][1] += x * (x - 2*m) * y * (y - 2*m)
			}
		}
		for j := range i {
			u := neither[0] + own[i][0] + own[j][0] + both[j][0]
			term := u*u - (neither[1] + own[i][1] + own[j][1] + both[j][1])
			sum, squares = sum+term, squares+term*term
		}
	}
	return sum / math.Sqrt(squares+least), env.Err()
}
