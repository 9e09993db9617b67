package valley

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

const (
	// rivals is how many of a cluster's neighbours it is measured against: those
	// with which it exchanges the most, as the others' valleys are deeper.
	rivals = 4
	// MaxLeak is the most of its flux that may cross a real cluster's whole
	// border. A piece of a cloud in many dimensions has a short border with each
	// of many neighbours, which taken singly would all look like necks.
	MaxLeak = 0.3
	// detailed is the number of nodes up to which a cluster of a contracted
	// terrain is measured on the original, where it has enough for a profile.
	detailed = 2000
)

// Partition is a set of clusters whose weakest boundary can be erased, again and again.
type Partition struct {
	// K is the number of clusters.
	K int

	env     *work.Env
	terrain *Terrain
	label   []int32    // each node's cluster; merging leaves gaps in the numbers
	insides []interior // one for each worker

	// These are by cluster.
	members  [][]int32
	rows     []float64
	nodes    []float64 // before any contraction
	total    []float64 // flux through its nodes
	cut      [][]float64
	profiles []map[int32]profile // towards each neighbour, as far as measured
	bulk     []bulkProfile
}

// bulkProfile is the one profile of a large cluster in many dimensions. It is
// much the same in every direction and dear to measure, so it serves until the
// cluster has grown by the factor regrowth.
type bulkProfile struct {
	profile
	nodes float64
}

const regrowth = 1.25

// NewPartition takes a label below k for each node.
func NewPartition(env *work.Env, t *Terrain, label []int32, k int) *Partition {
	groups := graph.Group(label, k)
	p := &Partition{
		env: env, terrain: t, label: slices.Clone(label), members: make([][]int32, k), cut: make([][]float64, k),
		rows: groups.Sum(t.Rows), total: groups.Sum(t.totals()), nodes: make([]float64, k),
		profiles: make([]map[int32]profile, k), bulk: make([]bulkProfile, k), insides: make([]interior, env.Threads),
	}
	for a := range k {
		p.members[a], p.cut[a], p.profiles[a] = slices.Clip(groups.Of(a)), make([]float64, k), map[int32]profile{}
		if len(p.members[a]) > 0 {
			p.K++
		}
	}
	for i, a := range label {
		if p.nodes[a]++; t.fine != nil {
			p.nodes[a] += float64(len(t.groups.Of(i)) - 1)
		}
		to, w := t.Flux.Row(i)
		for e, j := range to {
			if b := label[j]; b != a {
				p.cut[a][b] += w[e]
			}
		}
	}
	return p
}

// Labels returns each node's cluster, numbered below K.
func (p *Partition) Labels() []int32 {
	label, next := make([]int32, len(p.label)), int32(0)
	for _, members := range p.members {
		for _, i := range members {
			label[i] = next
		}
		if len(members) > 0 {
			next++
		}
	}
	return label
}

// Boundary is the view from cluster From towards cluster To.
type Boundary struct {
	From, To int32
	Evidence
}

// neighbours returns the clusters with which a exchanges the most flux.
func (p *Partition) neighbours(a int) []int32 {
	var near []int32
	for b, flux := range p.cut[a] {
		if flux > 0 {
			near = append(near, int32(b))
		}
	}
	slices.SortStableFunc(near, func(x, y int32) int { return cmp.Compare(p.cut[a][y], p.cut[a][x]) })
	return near[:min(len(near), rivals)]
}

// measure finds the profiles of cluster a that are not yet known.
func (p *Partition) measure(a, worker int) {
	var in *interior
	for _, b := range p.neighbours(a) {
		if _, known := p.profiles[a][b]; known {
			continue
		}
		if bulk := &p.bulk[a]; p.terrain.Chance.Wide() && p.nodes[a] > detailed {
			if p.nodes[a] > bulk.nodes*regrowth {
				*bulk = bulkProfile{p.interior(a, worker).profile(b), p.nodes[a]}
			}
			p.profiles[a][b] = bulk.profile
			continue
		}
		if in == nil {
			in = p.interior(a, worker)
		}
		p.profiles[a][b] = in.profile(b)
	}
}

func (p *Partition) interior(a, worker int) *interior {
	t, in := p.terrain, &p.insides[worker]
	if t.fine == nil || p.nodes[a] > detailed {
		in.enter(t, p.members[a], func(i int32) int32 { return p.label[i] })
		return in
	}
	var nodes []int32
	for _, group := range p.members[a] {
		nodes = append(nodes, t.groups.Of(int(group))...)
	}
	in.enter(t.fine, nodes, func(i int32) int32 { return p.label[t.parent[i]] })
	return in
}

// Boundaries returns each cluster's weakest boundary, in the order in which
// they should be erased. It needs two clusters.
func (p *Partition) Boundaries() ([]Boundary, error) {
	if err := p.env.For(len(p.members), 1, func(a, _, worker int) { p.measure(a, worker) }); err != nil {
		return nil, err
	}
	var all []Boundary
	for a, members := range p.members {
		if len(members) > 0 {
			all = append(all, p.weakest(a))
		}
	}
	// False boundaries go first. Among real ones, size counts too, so that when
	// few clusters are asked for they are not spent on small groups.
	worth := func(b Boundary) float64 {
		if b.Strength < 1 {
			return b.Strength
		}
		return 1 + b.Strength*math.Sqrt(min(p.rows[b.From], p.rows[b.To]))
	}
	slices.SortStableFunc(all, func(x, y Boundary) int {
		return cmp.Or(cmp.Compare(worth(x), worth(y)), cmp.Compare(p.rows[x.From], p.rows[y.From]))
	})
	return all, nil
}

func (p *Partition) weakest(a int) Boundary {
	near := p.neighbours(a)
	worst := Boundary{From: int32(a), To: -1, Evidence: Certain()}
	if len(near) == 0 {
		// Nothing ties it to any cluster, so if it must merge it goes with the smallest.
		for b, members := range p.members {
			if b != a && len(members) > 0 && (worst.To < 0 || p.rows[b] < p.rows[worst.To]) {
				worst.To = int32(b)
			}
		}
		return worst
	}
	for _, b := range near {
		e := p.terrain.Chance.weigh(p.profiles[a][b], p.cut[a][b], p.nodes[a]+p.nodes[b])
		if worst.To < 0 || e.Strength < worst.Strength {
			worst.To = b
		}
		worst.Evidence = worst.Weaker(e)
	}
	if leak := floats.Sum(p.cut[a]) / p.total[a]; leak > MaxLeak {
		worst.Strength = min(worst.Strength, (1-leak)/2)
	}
	if p.rows[a] < Smallest(max(len(p.label), len(p.terrain.parent))) {
		worst.Evidence = worst.Weaker(Evidence{})
	}
	return worst
}

// Erase merges the two clusters of a boundary.
func (p *Partition) Erase(edge Boundary) {
	a, b := edge.From, edge.To
	for _, i := range p.members[a] {
		p.label[i] = b
	}
	if p.nodes[a] > p.nodes[b] {
		p.bulk[b] = p.bulk[a]
	}
	p.members[a], p.members[b] = nil, append(p.members[b], p.members[a]...)
	p.rows[b], p.total[b], p.nodes[b] = p.rows[b]+p.rows[a], p.total[b]+p.total[a], p.nodes[b]+p.nodes[a]
	for c := range p.cut {
		p.cut[b][c] += p.cut[a][c]
		p.cut[c][b] += p.cut[c][a]
		if p.cut[c][a] > 0 { // otherwise its boundary with b is unchanged
			delete(p.profiles[c], b)
		}
		p.cut[a][c], p.cut[c][a] = 0, 0
	}
	p.cut[b][b] = 0
	clear(p.profiles[b])
	p.K--
}
