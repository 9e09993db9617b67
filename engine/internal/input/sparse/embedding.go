package sparse

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/blas/blas32"
	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// MaxTokens is the limit on the vocabulary of an embedding.
const MaxTokens = 1 << 16

// The constants that were set by trial.
const (
	// axes is the most coordinates of an embedding. Fewer lose small topics.
	axes = 64
	// links is the number of neighbours of a row.
	links = 15
	// steps is the length of the walks on their graph. Longer ones favour broad topics.
	steps = 4
	// sampleRows is the most rows in that graph, and allVisits bounds the search for it.
	sampleRows, allVisits = 12_000, 24_000_000
	// From 100 rows on, real text has an association of over 4 deviations, and random words one of under 3.
	// It is measured on at most testedRows.
	fewestTested, testedRows, byChance = 100, 500, 3.5
)

// Embedding gives each token a short vector, and a row the direction of the weighted sum of those.
//
// Two short texts on one topic seldom share a word, but walks on the graph of nearest rows
// lead from one to the other. So each row gets the direction of its place in that diffusion, and a
// token's vector is the weighted sum of the directions of the rows that have it, less their mean.
// A token that is found everywhere then sums to little, as no list of stop words could ensure.
type Embedding struct {
	*Vocabulary
	Dim int
	// Vectors has Dim values for each token. They have 8 significant bits, so that they are stored in two bytes.
	Vectors []float32
	// Random says that the tokens of its rows went together no more than by chance. It is not stored.
	Random bool
}

// Embed learns an embedding of some bags, and returns what [Embedding.Place] gives for them.
func Embed(env *work.Env, b *Bags) (e *Embedding, points []float32, err error) {
	distinct, of, err := b.Distinct(env)
	if err != nil {
		return nil, nil, err
	}
	// A token of one item links it to no other.
	items := make([]int32, len(b.Tokens))
	for _, row := range b.Rows {
		for _, entry := range row {
			items[entry.Token]++
		}
	}
	e = &Embedding{Vocabulary: newVocabulary(b.Tokens, distinct, func(t int32) bool { return items[t] > 1 }, MaxTokens)}
	rows, err := e.weigh(env, b.Tokens, distinct, false)
	if err != nil {
		return nil, nil, err
	}
	env.Held += rows.Bytes()
	defer func() { env.Held -= rows.Bytes() }()
	if err := e.learn(env, rows); err != nil {
		return nil, nil, err
	}
	// Rows that are mostly repeats are clusters as they stand.
	e.Random = e.Random && 2*len(distinct) > len(slices.DeleteFunc(slices.Clone(of), func(v int32) bool { return v < 0 }))
	points, err = e.place(env, len(of), func(i int) ([]Entry, bool) {
		if of[i] < 0 {
			return nil, false
		}
		return rows[of[i]], true
	})
	return e, points, err
}

// Place returns Dim coordinates for each of some bags. They are NaN for an
// empty one, and 0 for one that has no token of the vocabulary.
func (e *Embedding) Place(env *work.Env, b *Bags) ([]float32, error) {
	rows, err := e.weigh(env, b.Tokens, b.Rows, false)
	if err != nil {
		return nil, err
	}
	return e.place(env, len(rows), func(i int) ([]Entry, bool) { return rows[i], len(b.Rows[i]) > 0 })
}

func (e *Embedding) place(env *work.Env, n int, row func(i int) (entries []Entry, present bool)) ([]float32, error) {
	if err := env.Fits("the coordinates of the tokens", 4*int64(n)*int64(e.Dim)); err != nil {
		return nil, err
	}
	points := make([]float32, n*e.Dim)
	return points, env.For(n, grain, func(lo, hi, _ int) {
		for i := lo; i < hi; i++ {
			if entries, present := row(i); present {
				e.direct(points[i*e.Dim:][:e.Dim], entries)
			} else {
				points[i*e.Dim] = float32(math.NaN())
			}
		}
	})
}

// direct sets a point that was 0 to the direction of a row.
func (e *Embedding) direct(point []float32, row []Entry) {
	for _, entry := range row {
		addScaled(point, entry.Value, e.vector(entry.Token))
	}
	squares := 0.0
	for _, x := range point {
		squares += float64(x) * float64(x)
	}
	for a, scale := 0, 1/math.Sqrt(squares); a < len(point) && squares > 0; a++ {
		point[a] = float32(float64(point[a]) * scale)
	}
}

func (e *Embedding) vector(token int32) []float32 { return e.Vectors[int(token)*e.Dim:][:e.Dim] }

func addScaled(dst []float32, factor float32, x []float32) {
	blas32.Implementation().Saxpy(len(dst), factor, x, 1, dst, 1)
}

// learn sets the vectors from distinct rows in random order.
func (e *Embedding) learn(env *work.Env, rows Rows) error {
	rows = slices.DeleteFunc(slices.Clone(rows), func(row []Entry) bool { return len(row) == 0 })
	sample := rows[:min(len(rows), sampleRows)]
	n, tokens := len(sample), len(e.Tokens)
	if e.Dim = max(1, min(axes, n)); n == 0 {
		return nil
	}
	bytes := sample.Bytes() + int64(n)*int64(48*links+32*axes) + int64(tokens)*int64(4*axes+40+4*env.Threads)
	if err := env.Fits("the graph of the tokens", bytes); err != nil {
		return err
	}
	if n >= fewestTested {
		deviations, err := association(env, sample[:min(n, testedRows)], tokens)
		if e.Random = deviations < byChance; err != nil {
			return err
		}
	}
	lists, err := nearest(env, sample, tokens, min(links, int(math.Ceil(math.Sqrt(float64(n))))), allVisits/n)
	if err != nil {
		return err
	}
	places, err := diffuse(env, linked(lists), e.Dim)
	if err != nil {
		return err
	}
	e.Vectors = make([]float32, tokens*e.Dim)
	seen, place := make([]bool, tokens), make([]float32, e.Dim)
	for i := 0; i < n && env.Err() == nil; i++ {
		for a, x := range places.Row(i) {
			place[a] = float32(x)
		}
		for _, entry := range sample[i] {
			addScaled(e.vector(entry.Token), entry.Value, place)
			seen[entry.Token] = true
		}
	}
	e.extend(env, rows[n:], seen, float32(n)/float32(len(rows)))
	for at, x := range e.Vectors {
		e.Vectors[at] = widen(shorten(x))
	}
	return env.Err()
}

// extend gives vectors to the tokens that the sample lacks, from the directions that their rows have by the others.
func (e *Embedding) extend(env *work.Env, rest Rows, seen []bool, share float32) {
	point := make([]float32, e.Dim)
	var known, unknown []Entry
	for i := 0; i < len(rest) && (i%grain != 0 || env.Err() == nil); i++ {
		known, unknown = known[:0], unknown[:0]
		for _, entry := range rest[i] {
			if seen[entry.Token] {
				known = append(known, entry)
			} else {
				unknown = append(unknown, entry)
			}
		}
		if len(unknown) > 0 {
			clear(point)
			e.direct(point, known)
		}
		for _, entry := range unknown {
			addScaled(e.vector(entry.Token), share*entry.Value, point)
		}
	}
}

// shorten rounds to the upper half of a float32, and widen undoes that.
func shorten(x float32) uint16 { return uint16((math.Float32bits(x) + 1<<15) >> 16) }
func widen(h uint16) float32   { return math.Float32frombits(uint32(h) << 16) }

// diffuse returns the direction of each node in the diffusion map of a graph, less their mean.
//
// The mean degree is added to every degree, which keeps pockets from taking the slow modes
// (Qin and Rohe 2013). Those are found by a few rounds of subspace iteration: modes that it
// has yet to part have nearly the same weight, so that parting them would change no distance.
func diffuse(env *work.Env, g *graph.Graph, dim int) (dense.Matrix, error) {
	// A walk that may rest has no fast mode that outlasts a slow one, and gives a lone node a direction too.
	const rounds, rest = 4, 0.15
	scale := g.Degrees()
	mean := floats.Sum(scale) / float64(g.N)
	for i, degree := range scale {
		scale[i] = 1 / math.Sqrt(degree+mean+least)
	}
	step := dense.Sweep{Graph: g.Scaled(scale), Diagonal: make([]float64, g.N), Step: 1, Keep: rest}
	x, y, rng := dense.New(g.N, dim), dense.New(g.N, dim), rand.New(rand.NewPCG(0, 0))
	for at := range x.Data {
		x.Data[at] = rng.NormFloat64()
	}
	for round := range rounds + 1 {
		for range steps {
			if err := env.For(g.N, dense.Grain, func(lo, hi, _ int) { step.Apply(y, x, x, lo, hi) }); err != nil {
				return x, err
			}
			x, y = y, x
		}
		if round < rounds {
			if err := orthonormalize(env, y, x); err != nil {
				return x, err
			}
			x, y = y, x
		}
	}
	if err := dense.Normalize(env, x); err != nil {
		return x, err
	}
	// The mean counts one more node at the origin, so that rows which are all alike still have a direction.
	centre := make([]float64, dim)
	for i := range g.N {
		floats.AddScaled(centre, 1/float64(g.N+1), x.Row(i))
	}
	return x, dense.Each(env, g.N, func(i int) { floats.Sub(x.Row(i), centre) })
}

// orthonormalize sets dst to a basis of the columns of x, with zeros for those that depend on the others.
func orthonormalize(env *work.Env, dst, x dense.Matrix) error {
	const negligible = 1e-12
	basis, squares := dense.Principal(x)
	for a := range basis.Rows {
		for b, square := range squares {
			if square > negligible*squares[0] {
				basis.Row(a)[b] /= math.Sqrt(square)
			} else {
				basis.Row(a)[b] = 0
			}
		}
	}
	return dense.Mul(env, dst, x, basis)
}
