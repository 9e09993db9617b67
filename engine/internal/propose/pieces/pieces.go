package pieces

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/valley"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// pieces is a partition of a terrain, with what its boundaries carry.
type pieces struct {
	env     *work.Env
	terrain *valley.Terrain
	degree  []float64 // the flux through each node
	label   []int32

	// These follow from the labels. See [pieces.tally].
	count       int
	members     graph.Groups
	between     *graph.Graph
	total, rows []float64
}

// newPieces cuts a terrain into pieces of about a neighbourhood each.
func newPieces(env *work.Env, t *valley.Terrain) (*pieces, error) {
	p := &pieces{env: env, terrain: t, degree: t.Flux.Degrees()}
	p.label, _ = t.Flux.Aggregate(p.degree, t.Rows, 1)
	p.settle()
	return p, p.tally()
}

// tally numbers the pieces from 0, and adds up what each holds.
func (p *pieces) tally() (err error) {
	p.count = graph.Renumber(p.label)
	p.members = graph.Group(p.label, p.count)
	p.total, p.rows = p.members.Sum(p.degree), p.members.Sum(p.terrain.Rows)
	p.between, err = p.terrain.Flux.Contract(p.env, p.label, p.members)
	return err
}

// settle moves each node, once, to the piece with which it shares the most beyond
// what that piece's size would give by chance.
func (p *pieces) settle() {
	count := slices.Max(p.label) + 1
	volume, pull, all := make([]float64, count), make([]float64, count), floats.Sum(p.degree)
	for v, a := range p.label {
		volume[a] += p.degree[v]
	}
	for v, own := range p.label {
		if v%grain == 0 && p.env.Err() != nil {
			return
		}
		to, w := p.terrain.Flux.Row(v)
		for e, j := range to {
			pull[p.label[j]] += w[e]
		}
		volume[own] -= p.degree[v]
		gain := func(a int32) float64 { return pull[a] - p.degree[v]/all*volume[a] }
		best, most := own, gain(own)
		for _, j := range to {
			if a := p.label[j]; pull[a] > 0 {
				if gain(a) > most {
					best, most = a, gain(a)
				}
				pull[a] = 0
			}
		}
		p.label[v], volume[best] = best, volume[best]+p.degree[v]
	}
}

// erase removes some boundaries, those of least weight first, and says whether
// there were any. A piece that has changed waits to be judged again, except that
// it may take in any number of much smaller ones.
func (p *pieces) erase(boundaries []graph.Edge) (bool, error) {
	const smaller = 4
	graph.SortEdges(boundaries)
	into, grown := graph.NewSets(p.count), make([]bool, p.count)
	for _, b := range boundaries {
		if !grown[b.A] && into[b.A] == b.A && into[b.B] == b.B && (!grown[b.B] || smaller*p.total[b.A] <= p.total[b.B]) {
			into[b.A], grown[b.B] = b.B, true
		}
	}
	for v, a := range p.label {
		p.label[v] = into[a]
	}
	return len(boundaries) > 0, p.env.Err()
}

// seal merges every piece that is too small for a cluster, or that loses more
// than the share leak of its flux, with its closest neighbour.
func (p *pieces) seal(leak float64) error {
	for {
		var boundaries []graph.Edge
		for a := range p.count {
			to, w := p.between.Row(a)
			if floats.Sum(w) <= leak*p.total[a] && p.rows[a] >= valley.Smallest(len(p.label)) {
				continue
			}
			best := graph.Edge{A: int32(a)}
			for e, b := range to {
				if closeness := w[e] / math.Sqrt(p.total[a]) / math.Sqrt(p.total[b]); -closeness < best.W {
					best.B, best.W = b, -closeness
				}
			}
			if best.W < 0 {
				boundaries = append(boundaries, best)
			}
		}
		if erased, err := p.erase(boundaries); !erased || err != nil {
			return err
		}
		p.settle()
		if err := p.tally(); err != nil {
			return err
		}
	}
}

// moveTo keeps the partition, on another terrain of the same nodes.
func (p *pieces) moveTo(t *valley.Terrain) error {
	p.terrain, p.degree = t, t.Flux.Degrees()
	return p.tally()
}
