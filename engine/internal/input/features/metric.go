package features

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// earthRadius is the mean radius in kilometres, the unit of the haversine metric.
const earthRadius = 6371.0088

func (t *Transform) angular() bool { return t.Metric == "cosine" || t.Metric == "correlation" }

// embed maps raw coordinates to a point, in place or in mapped, such that the
// Euclidean distance rises with the metric. Angles and great circles become
// chords, which equal them over the short distances between neighbours. It
// returns nil for a row with no direction.
func (t *Transform) embed(raw, mapped []float64) []float64 {
	switch {
	case t.Whiten != nil:
		for a, x := range raw {
			raw[a] = min(max(x, -space.Limit), space.Limit)
		}
		for a := range mapped {
			mapped[a] = floats.Dot(t.Whiten[a*len(raw):][:len(raw)], raw)
		}
		return mapped
	case t.angular():
		if mapped = raw; !direction(raw, t.Metric == "correlation") {
			return nil
		}
	default:
		sinLat, cosLat := math.Sincos(raw[0] * math.Pi / 180)
		sinLon, cosLon := math.Sincos(raw[1] * math.Pi / 180)
		mapped[0], mapped[1], mapped[2] = earthRadius*cosLat*cosLon, earthRadius*cosLat*sinLon, earthRadius*sinLat
	}
	// Near the origin a float32 would keep the round-off that parts parallel
	// rows, or longitudes 180 and −180. A grid well above it makes them equal.
	grid := 0x1p36
	if t.Metric == "haversine" {
		grid = 0x1p24
	}
	for a, x := range t.Origin {
		mapped[a] = math.RoundToEven((mapped[a]-x)*grid) / grid
	}
	return mapped
}

// direction scales v to length 1, about its own mean if centre is set, and
// reports whether it could.
func direction(v []float64, centre bool) bool {
	// The plain sum of squares serves unless it is near the ends of float64.
	if squares := floats.Dot(v, v); !(1e-200 < squares && squares < 1e200) {
		pre := nearOne(min(floats.Norm(v, math.Inf(1)), math.MaxFloat64))
		for a, x := range v {
			v[a] = min(max(x, -math.MaxFloat64), math.MaxFloat64) * pre
		}
	}
	if centre {
		floats.AddConst(-v[0], v) // makes a constant row exactly zero
		floats.AddConst(-floats.Sum(v)/float64(len(v)), v)
	}
	length := math.Sqrt(floats.Dot(v, v))
	floats.Scale(1/length, v)
	return length > 0
}

func (e *encoder) checkPosition(raw []float64, row int) fault {
	switch {
	case math.Abs(raw[0]) > 90:
		return fault{row, 0, fmt.Sprintf("%v is not a latitude; metric=haversine takes latitude, then longitude, in degrees", raw[0])}
	case math.Abs(raw[1]) > 360:
		return fault{row, len(e.Columns) - 1, fmt.Sprintf("%v is not a longitude in degrees", raw[1])}
	}
	return fault{}
}

func (l *Learned) learnMetric(env *work.Env) error {
	numbers := !slices.ContainsFunc(l.Columns, func(c Coding) bool { return c.Kind != Numbers })
	switch {
	case l.Metric == "mahalanobis" && l.rawDim() > 0:
		return l.learnWhitening(env)
	case (l.angular() || l.Metric == "haversine") && numbers && !l.settings.KeepOrigin:
		// The image of the medians is the origin, so that rows within one city,
		// or one narrow cone, keep their digits.
		var raw []float64
		for j := range l.laidOut() {
			s := l.spreads[j][0]
			raw = append(raw, l.Columns[j].Axes[0].apply(s.median/s.pre))
		}
		l.Origin = l.embed(raw, make([]float64, 3))
	}
	return nil
}

// learnWhitening finds U⁻ᵀ from the pivoted Cholesky factors UᵀU of the
// covariance of the range-scaled rows. It adds up over the nodes, whose order
// is fixed by their values.
func (l *Learned) learnWhitening(env *work.Env) error {
	// The table is read again once the whitening is known, and these nodes are not held beyond it.
	nodes, err := l.merge(env.Quiet(), false)
	if err != nil {
		return err
	}
	cov, err := covariance(env, nodes)
	if err != nil {
		return err
	}
	dim, largest := cov.N, 0.0
	for a := range dim {
		largest = max(largest, cov.Data[a*dim+a])
	}
	if largest == 0 {
		return nil
	}
	// A column with less than this left to explain holds only the float32
	// rounding of those before it, which whitening would blow up into noise.
	pivots := make([]int, dim)
	u, rank, _ := lapack64.Pstrf(cov, pivots, 1e-11*largest, make([]float64, 2*dim))
	if u.N = rank; !lapack64.Trtri(u) {
		return errors.New("metric=mahalanobis: the covariance matrix could not be inverted")
	}
	l.Whiten = make([]float64, rank*dim)
	for a := range rank {
		for b, column := range pivots[:a+1] {
			l.Whiten[a*dim+column] = u.Data[b*dim+a]
		}
	}
	return nil
}

// covariance leaves out rows with a wild value: scaled to its range about its
// median, a tame one is within ±1. Where so many columns have long tails that
// most rows would go, it cuts the wild values short instead.
func covariance(env *work.Env, nodes *Nodes) (blas64.Symmetric, error) {
	p := nodes.Points
	tame := make([]int, p.N)
	for i := range tame {
		tame[i] = i
	}
	if rest := slices.DeleteFunc(slices.Clone(tame), func(i int) bool { return peak(p.Row(i)) > 1 }); 2*len(rest) > p.N {
		tame = rest
	}
	mean, total := make([]float64, p.Dim), 0.0
	for _, i := range tame {
		total += nodes.Count[i]
		for a, x := range p.Row(i) {
			p.Row(i)[a] = min(max(x, -1), 1)
			mean[a] += nodes.Count[i] * float64(p.Row(i)[a])
		}
	}
	cov := blas64.Symmetric{Uplo: blas.Upper, N: p.Dim, Stride: p.Dim, Data: make([]float64, p.Dim*p.Dim)}
	const batch = 64
	block := make([]float64, batch*p.Dim)
	for rows := range slices.Chunk(tame, batch) {
		for r, i := range rows {
			share := math.Sqrt(nodes.Count[i] / total)
			for a, x := range p.Row(i) {
				block[r*p.Dim+a] = share * (float64(x) - mean[a]/total)
			}
		}
		blas64.Syrk(blas.Trans, 1, blas64.General{Rows: len(rows), Cols: p.Dim, Stride: p.Dim, Data: block}, 1, cov)
		if err := env.Err(); err != nil {
			return cov, err
		}
	}
	return cov, nil
}
