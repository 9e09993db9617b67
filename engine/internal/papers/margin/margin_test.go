package margin

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/affinity"
	check "github.com/sqlcluster/sqlcluster/engine/internal/kernel/affinity/affinitytest"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

var (
	cuts      = []string{"ncut", "rcut", "penalized", "autoregressive", "variance"}
	roundings = []string{"procrustes", "kmeans", "weighted_kmeans", "yu_shi"}
	inits     = []string{"orthogonal", "identity"}
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// prior is the user's π for an item of the given node.
func prior(node int) float64 { return 1 + float64(node%5)/2 }

func criterion(cut string, kernel *affinity.Matrix) Criterion {
	count := kernel.Weight
	g := check.FromFunc(count, func(i, j int) float64 { return count[i] * count[j] * entry(kernel, i, j) }).Pairs
	degree := g.Degrees()
	for i, c := range count {
		degree[i] += c * (c - 1) * kernel.Self[i]
	}
	switch cut {
	case "ncut":
		return &Cut{Graph: g, Pi: degree}
	case "rcut":
		return &Cut{Graph: g, Pi: count}
	case "penalized":
		pi := slices.Clone(count)
		for i := range pi {
			pi[i] *= prior(i)
		}
		return &Cut{Graph: g, Pi: pi}
	case "autoregressive":
		return &Autoregression{Graph: g, Degree: degree, Count: count, Pi: count}
	}
	return &Variance{Kernel: kernel}
}

func entry(kernel *affinity.Matrix, i, j int) float64 {
	to, w := kernel.Pairs.Row(i)
	if e := slices.Index(to, int32(j)); e >= 0 {
		return w[e]
	}
	return 0
}

// definition writes the paper's L and π over the items. The cost of a Y is
// offset + tr(YᵀLY).
func definition(cut string, kernel *affinity.Matrix) (l *mat.Dense, pi []float64, offset float64) {
	l, node := check.Expand(kernel), check.Items(kernel.Weight)
	n := len(node)
	pi = check.Ones(n)
	if cut == "variance" {
		offset = (mat.Trace(l) - mat.Sum(l)/float64(n)) / float64(n)
		l.Scale(-1/float64(n), l)
		return l, pi, offset
	}
	for i := range n {
		row := l.RawRowView(i)
		row[i] = 0
		degree := floats.Sum(row)
		floats.Scale(-1, row)
		row[i] = degree
		switch cut {
		case "ncut":
			pi[i] = degree
		case "penalized":
			pi[i] = prior(node[i])
		case "autoregressive":
			floats.Scale(1/degree, row)
		}
	}
	if cut == "autoregressive" {
		b := mat.DenseCopyOf(l)
		l.Mul(b.T(), b)
	}
	return l, pi, 0
}

func cost(l, y *mat.Dense) float64 {
	var product mat.Dense
	product.Product(y.T(), l, y)
	return mat.Trace(&product)
}

// Proposition 1, with Y made by Gram–Schmidt from the constant and the indicators.
func TestValueIsTheTraceOfAPiecewiseConstantY(t *testing.T) {
	const k = 4
	rng := rand.New(rand.NewPCG(1, 1))
	kernel := check.Blobs(rng, check.Counts(rng, 37), 3, 0.5, 0.7)
	node, label := check.Items(kernel.Weight), make([]int32, kernel.Size())
	for i := range label {
		label[i] = int32(i % k)
	}
	for _, cut := range cuts {
		l, pi, offset := definition(cut, kernel)
		spanning := mat.NewDense(len(node), k, nil)
		for i, v := range node {
			spanning.Set(i, 0, math.Sqrt(pi[i]))
			spanning.Set(i, int(label[v]), math.Sqrt(pi[i]))
		}
		var qr mat.QR
		var q, y mat.Dense
		qr.Factorize(spanning)
		qr.QTo(&q)
		y.Apply(func(i, _ int, v float64) float64 { return v / math.Sqrt(pi[i]) }, q.Slice(0, len(node), 1, k))
		check.Near(t, cut, must(criterion(cut, kernel).Value(work.Background(), label, k)), offset+cost(l, &y), 1e-11)
	}
}

// optimum is Theorem 1 by a dense solver, with the constant vector moved to the top.
func optimum(t *testing.T, l *mat.Dense, pi []float64, k int) (float64, mat.Matrix) {
	t.Helper()
	var s mat.Dense
	total := floats.Sum(pi)
	h := mat.NewDense(len(pi), len(pi), nil)
	h.Apply(func(i, j int, _ float64) float64 { return -math.Sqrt(pi[i]*pi[j]) / total }, h)
	s.Apply(func(i, j int, v float64) float64 { return v / math.Sqrt(pi[i]*pi[j]) }, l)
	lift := mat.DenseCopyOf(h)
	lift.Scale(-mat.Norm(&s, 1), lift)
	h.Add(h, mat.NewDiagDense(len(pi), check.Ones(len(pi))))
	s.Product(h, mat.DenseCopyOf(&s), h)
	s.Add(&s, lift)
	values, vectors := check.Eigen(t, &s)
	return floats.Sum(values[:k-1]), vectors.Slice(0, len(pi), 0, k-1)
}

func TestRelaxationAgainstADenseSolver(t *testing.T) {
	const k = 3
	for _, n := range []int{20, 120} {
		rng := rand.New(rand.NewPCG(2, 2))
		kernel := check.Blobs(rng, check.Counts(rng, n), k, 0.3, 0.8)
		node := check.Items(kernel.Weight)
		for _, cut := range cuts {
			l, pi, offset := definition(cut, kernel)
			want, _ := optimum(t, l, pi, k)
			r := must(criterion(cut, kernel).Relax(work.Background(), k))
			y, moments := mat.NewDense(len(node), k-1, nil), mat.NewDense(k, k, nil)
			for i, v := range node {
				y.SetRow(i, r.Y.Row(v))
				row := mat.NewVecDense(k, append([]float64{1 / math.Sqrt(floats.Sum(pi))}, r.Y.Row(v)...))
				moments.RankOne(moments, pi[i], row, row)
			}
			check.Near(t, cut+" value", r.Value, offset+want, 1e-8)
			check.Near(t, cut+" cost of Y", cost(l, y), want, 1e-8)
			if !mat.EqualApprox(moments, mat.NewDiagDense(k, check.Ones(k)), 1e-8) || !r.Converged || r.Approximate {
				t.Errorf("%s: converged %v, approximate %v, moments %v", cut, r.Converged, r.Approximate, moments.RawMatrix().Data)
			}
		}
	}
}

func TestStiffAutoregressionIsCloseToExact(t *testing.T) {
	const n, k = 300, 4
	rng := rand.New(rand.NewPCG(3, 3))
	x := make([]float64, n)
	for i := 1; i < n; i++ {
		x[i] = x[i-1] + 0.2 + rng.Float64()
	}
	kernel := check.FromFunc(check.Ones(n), func(i, j int) float64 { return max(0, 1-math.Abs(x[i]-x[j])/3) })
	l, pi, _ := definition("autoregressive", kernel)
	want, exact := optimum(t, l, pi, k)
	r := must(criterion("autoregressive", kernel).Relax(work.Background(), k))
	var cosines mat.Dense
	cosines.Mul(exact.T(), mat.NewDense(n, k-1, r.Y.Data))
	if overlap := math.Abs(mat.Det(&cosines)); !r.Approximate || overlap < 0.9999 || r.Value < want || r.Value > 1.01*want {
		t.Errorf("approximate %v, overlap %g, value %g for %g", r.Approximate, overlap, r.Value, want)
	}
}

// each runs every combination of the options.
func each(kernel *affinity.Matrix, k int, visit func(name string, r *Relaxation, p *Partition)) {
	env := work.Background()
	for _, cut := range cuts {
		c := criterion(cut, kernel)
		r := must(c.Relax(env, k))
		for _, rounding := range roundings {
			for _, init := range inits {
				visit(cut+" "+rounding+" "+init, r, must(Round(env, c, r, kernel.Weight, Options{rounding, init})))
			}
		}
	}
}

func TestEveryOptionFindsSeparateGroups(t *testing.T) {
	for _, k := range []int{2, 3, 4} {
		rng := rand.New(rand.NewPCG(4, uint64(k)))
		each(check.Blobs(rng, check.Counts(rng, 61), k, 0.1, 0.4), k, func(name string, r *Relaxation, p *Partition) {
			if !check.SamePartition(p.Label, func(i int) int { return i % k }) || !p.Converged || p.Value < r.Value-1e-12 {
				t.Errorf("%s, k=%d: value %g, bound %g, labels %v", name, k, p.Value, r.Value, p.Label)
			}
		})
	}
}

func TestMergedNodesCountAsTheirCopies(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	merged := check.Blobs(rng, check.Counts(rng, 45), 3, 0.5, 0.8)
	node, want := check.Items(merged.Weight), map[string]*Partition{}
	each(merged, 3, func(name string, _ *Relaxation, p *Partition) { want[name] = p })
	each(check.FromFunc(check.Ones(len(node)), check.Expand(merged).At), 3, func(name string, _ *Relaxation, p *Partition) {
		if name[:4] == "pena" { // its prior goes by the node's number
			return
		}
		check.Near(t, name, p.Value, want[name].Value, 1e-10)
		if !check.SamePartition(p.Label, func(i int) int { return int(want[name].Label[node[i]]) }) {
			t.Errorf("%s: merging changed the clusters", name)
		}
	})
}

func TestNoClusterIsEmptyWhenKIsTooLarge(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 6))
	kernel := check.Blobs(rng, check.Counts(rng, 12), 2, 0.4, 0.5)
	for _, k := range []int{8, 12} {
		each(kernel, k, func(name string, r *Relaxation, p *Partition) {
			if slices.Contains(sizes(p.Label, kernel.Weight, k), 0) || !p.Converged || !(p.Value >= r.Value-1e-9) {
				t.Errorf("%s, k=%d: value %g, bound %g, labels %v", name, k, p.Value, r.Value, p.Label)
			}
		})
	}
}

// One more pass of Algorithm 1, written with the paper's matrices, changes nothing.
func TestProcrustesEndsAtAFixedPointOfAlgorithm1(t *testing.T) {
	const n, k = 80, 4
	env, kernel := work.Background(), check.Blobs(rand.New(rand.NewPCG(7, 7)), check.Ones(n), k, 0.5, 0.6)
	c := criterion("ncut", kernel)
	r := must(c.Relax(env, k))
	p := must(Round(env, c, r, kernel.Weight, Options{"procrustes", "identity"}))
	y, e, g := mat.NewDense(n, k-1, r.Y.Data), mat.NewDense(n, k, nil), mat.NewDense(k, k-1, nil)
	for i, a := range p.Label {
		e.Set(i, int(a), 1)
	}
	g.Apply(func(int, int, float64) float64 { return -1.0 / k }, g)
	for a := range k - 1 {
		g.Set(a, a, 1-1.0/k)
	}
	var u, ueg, theta, v, rotated mat.Dense
	u.Apply(func(i, _ int, v float64) float64 { return v * math.Sqrt(r.Pi[i]) }, y)
	ueg.Product(u.T(), e, g)
	var svd mat.SVD
	svd.Factorize(&ueg, mat.SVDFull)
	svd.UTo(&theta)
	svd.VTo(&v)
	rotated.Product(y, &theta, v.T())
	for i, a := range p.Label {
		if want := floats.MaxIdx(append(mat.Row(nil, i, &rotated), 0)); want != int(a) {
			t.Errorf("node %d is in cluster %d, want %d", i, a, want)
		}
	}
}

func TestVarianceNeedsEnoughDimensions(t *testing.T) {
	line := &affinity.Matrix{Weight: check.Ones(4), Factor: dense.Wrap([]float64{1, 2, 8, 9}, 4, 1)}
	var rank *affinity.RankError
	if _, err := (&Variance{Kernel: line}).Relax(work.Background(), 3); !errors.As(err, &rank) || rank.Possible != 2 {
		t.Errorf("error %v", err)
	}
}

func TestCancellation(t *testing.T) {
	kernel := check.Blobs(rand.New(rand.NewPCG(8, 8)), check.Ones(120), 3, 0.3, 0.6)
	for i, cut := range cuts {
		c := criterion(cut, kernel)
		check.Cancels(t, func(env *work.Env) error {
			r, err := c.Relax(env, 3)
			if err == nil {
				_, err = Round(env, c, r, kernel.Weight, Options{roundings[i%4], inits[i%2]})
			}
			return err
		})
	}
}
