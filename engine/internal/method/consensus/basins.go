package consensus

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel"
	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/adaptive"
	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/neighbors"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/order"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/engine/internal/propose/pieces"
	"github.com/sqlcluster/sqlcluster/engine/internal/propose/spectral"
	"github.com/sqlcluster/sqlcluster/engine/internal/sample"
	"github.com/sqlcluster/sqlcluster/engine/internal/tree"
	"github.com/sqlcluster/sqlcluster/engine/internal/tuning"
)

// kind is what the data is. It says how basins are found, and how one cloud is told from several.
type kind int

const (
	// shape is rows in so few dimensions that every border shows as a valley, or rows on curves.
	shape kind = iota
	// table is any other rows, among which a valley is often missed, and as often only a pocket.
	table
	// network is a list of pairs.
	network
	// numerous is data of any kind, in more clusters than a sample or an eigenproblem holds.
	numerous
)

// basins are the groups that deep valleys part. The tree joins no two before each is whole.
type basins struct {
	kind  kind
	k     int
	label []int32
	// margin is nil where voids part them.
	margin []float64
	// evidence is that of the weakest valley, from 1 if it is beyond chance.
	evidence float64
	// more says that there were too many groups, and that some were joined.
	more bool

	// slow holds the slow eigenvectors, or is nil if there are too many groups for those. pieces is set for numerous groups.
	slow   *spectral.Search
	pieces *pieces.Found
}

const (
	// On fewer than fewestNodes an ensemble has nothing to vary, and among
	// fewer than fewNodes the neighbours of a row reach across any valley.
	fewestNodes, fewNodes = 10, 48
	// overwhelming stands for any greater evidence, up to that of parts with no edge between them.
	overwhelming = 100
)

func findBasins(ground *kernel.Ground, many bool) (b *basins, err error) {
	opts := &ground.Problem.Opts
	b = &basins{label: ground.Island, k: int(slices.Max(ground.Island)) + 1, evidence: overwhelming}
	if many {
		if b.pieces, err = pieces.Find(ground); err != nil {
			return nil, err
		}
		b.kind, b.label, b.k = numerous, b.pieces.Group, b.pieces.K
		if max(b.k, opts.K, opts.MinK) <= problem.MostClusters {
			return nil, nil
		}
		return b, nil
	}
	if ground.Components <= adaptive.MostJoined {
		if b.slow, err = spectral.Run(ground, opts.K, problem.MostClusters); err != nil {
			return nil, err
		}
	}
	if b.kind = kindOf(ground, b.slow); b.kind == shape && b.slow != nil {
		return b, b.takeValleys(ground)
	}
	if b.more = b.k > problem.MostClusters; b.more {
		t, err := onGraph(ground, ground.Terrain.Flux, b.label, b.k, b.label)
		if err != nil {
			return nil, err
		}
		most := problem.MostClusters
		if b.kind == shape { // distance alone joins them best
			most = cmp.Or(opts.K, opts.MaxK)
		}
		b.label, b.k = t.Cut(most, tree.KeepParts)
	} else if b.kind == table {
		b.addSealed(ground)
	}
	return b, nil
}

// addSealed also parts the large groups between which next to nothing flows. A few rows in a gap
// fill its void, but not its valley. Small groups are left alone, as every pocket has a deep valley too.
func (b *basins) addSealed(ground *kernel.Ground) {
	for _, c := range slices.Backward(b.candidates()) {
		if c.Figure < 1 || float64(c.K)*tuning.Chip > 1 {
			continue
		}
		label := b.slow.Labels(c, nil)
		items := graph.Group(label, c.K).Sum(ground.Terrain.Rows)
		if floats.Min(items) < tuning.Chip*floats.Sum(items) || sample.FlowOf(ground.Terrain.Flux, label, c.K).Cohesion() < tuning.Sealed {
			continue
		}
		if label, k := tree.Meet(b.label, label); k <= min(problem.MostClusters, b.k+c.K-1) { // it cuts no corner from an island
			b.label, b.k = label, k
		}
		return
	}
}

func kindOf(ground *kernel.Ground, slow *spectral.Search) kind {
	p, n, chance := ground.Problem, ground.Graph.N, ground.Terrain.Chance
	switch {
	case n < fewestNodes:
		return shape
	case p.ListsSimilarities():
		return network
	case p.Points == nil && chance.Flat() && n >= fewNodes:
		return shape
	case p.Points == nil:
		return network
	case n < fewNodes || p.Embedded:
		return table
	case p.Points.Dim <= 2 || p.Points.Dim == 3 && chance.Flat() || !chance.Wide() && isCurved(ground, slow):
		return shape
	}
	return table
}

// isCurved says that over a third of the rows lie in hollow groups. No compact proposer finds those.
func isCurved(ground *kernel.Ground, slow *spectral.Search) bool {
	if slow == nil || ground.Problem.Grain != nil { // the mean of some codes is never a row
		return false
	}
	label, k := make([]int32, ground.Graph.N), 1
	if c := slow.Finest(problem.MostClusters); c != nil {
		label, k = slow.Labels(c, nil), c.K
	}
	hollow, groups := 0, graph.Group(label, k)
	for a := range k {
		if isHollow(ground, groups.Of(a)) {
			hollow += len(groups.Of(a))
		}
	}
	return 3*hollow > len(label)
}

// isHollow says that the centre of some nodes is far from all of them for their spacing, as that of a ring or an arc is.
func isHollow(ground *kernel.Ground, nodes []int32) bool {
	if !ground.Bridged() {
		return false
	}
	points := ground.Problem.Points
	nodes, centre := ground.Own(nodes), make([]float32, points.Dim)
	for _, v := range nodes {
		for axis, x := range points.Row(int(v)) {
			centre[axis] += x / float32(len(nodes))
		}
	}
	reach := 2 * order.Median(graph.Gather(ground.Voids.Reach, nodes))
	return !slices.ContainsFunc(nodes, func(v int32) bool { return points.DistanceTo(int(v), centre) < reach })
}

// takeValleys makes basins of the most clusters that the valleys support, up to a given k.
// Islands stay apart too, if there is room.
func (b *basins) takeValleys(ground *kernel.Ground) (err error) {
	k := ground.Problem.Opts.K
	most := cmp.Or(k, problem.MostClusters)
	c := b.slow.Finest(most)
	if k > 1 && ground.Graph.N < fewestNodes {
		c = b.slow.Best[k]
	}
	b.label, b.k = make([]int32, ground.Graph.N), 1
	if c != nil {
		b.label, b.k, b.evidence = b.slow.Labels(c, nil), c.K, min(max(0, c.Figure), overwhelming)
		b.more = k == 0 && b.slow.Finest(math.MaxInt).K > c.K
		b.margin, err = b.slow.Margins(c)
	}
	if label, count := tree.Meet(b.label, ground.Island); count <= most {
		b.label, b.k = label, count
	}
	return err
}

// suffice says that the basins meet the options, and that no split within them could pass.
func (b *basins) suffice(ground *kernel.Ground) bool {
	opts := &ground.Problem.Opts
	switch {
	case b.k == 1 && isPiles(ground):
		return false
	case opts.K > 0:
		return b.k == opts.K && (b.kind == shape || b.kind == numerous)
	}
	return opts.MinK <= b.k && b.k <= opts.MaxK && b.final()
}

// final says that the valleys have seen all that there is.
func (b *basins) final() bool {
	if b.kind != shape || b.slow == nil {
		return b.kind == numerous || b.kind == shape
	}
	// A large table gives a valley all the power that it needs, and a cluster of so few rows shows none.
	const fewest = 12
	n := len(b.label)
	if n > largeTable || n/fewest <= b.k {
		return true
	}
	faint := func(c *spectral.Candidate) bool { return c != nil && c.Figure >= tuning.Faint }
	return 2*b.k+1 < len(b.slow.Best) && !slices.ContainsFunc(b.slow.Best[b.k+1:], faint)
}

// choice is the answer that the basins are by themselves.
func (b *basins) choice() choice {
	return choice{k: b.k, natural: b.k, stability: slices.Repeat([]float64{b.stability()}, b.k)}
}

// stability is that of a cluster with these valleys all round it.
func (b *basins) stability() float64 { return -math.Expm1(-2 * b.evidence) }

// onGraph links count pieces of a graph, which lie within the kept parts. Parts that no edge joins go by distance, if there are points.
func onGraph(ground *kernel.Ground, g *graph.Graph, piece []int32, count int, keep ...[]int32) (*tree.Tree, error) {
	p := ground.Problem
	leaves, err := tree.OnGraph(p.Env, g, ground.Terrain.Rows, piece, count)
	if err != nil {
		return nil, err
	}
	if apart, parts := leaves.Between.Components(); parts > 1 && p.Points != nil {
		points := p.Points
		if ground.Kept != nil {
			points = points.Subset(ground.Kept)
		}
		bridges, err := neighbors.Bridges(p.Env, points, graph.Gather(apart, piece), parts)
		if err != nil {
			return nil, err
		}
		shortest := max(bridges[0].W, 1e-20)
		for i, e := range bridges {
			// A steep fall lets distance count for more than size, and the factor puts any real edge first.
			bridges[i] = graph.Edge{A: piece[e.A], B: piece[e.B], W: 1e-50 * math.Pow(shortest/max(e.W, shortest), 8)}
		}
		leaves.Between = graph.FromEdges(count, append(leaves.Between.Edges(), bridges...))
	}
	return tree.Link(p.Env, leaves, keep...)
}
