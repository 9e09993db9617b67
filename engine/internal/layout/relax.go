package layout

import (
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

const (
	// jitter parts the nodes that were one on the coarser level.
	jitter = 0.2
	// pulls and pushes are the links and the random others that a node meets in a round.
	pulls, pushes = 4, 12
	// softening bounds the push between two nodes that nearly coincide.
	softening = 0.01
	// repulsion weighs a push against a pull. More spreads each group and blurs networks.
	repulsion = 1.5
	// gravity draws every node to the middle, so that unlinked parts stay in the picture.
	gravity = 0.003
	// firstStep takes a node at most half way to a neighbour, who is coming too.
	firstStep = 0.5
	grain     = 512
)

// extent is about the radius at which a layout of n nodes comes to rest.
func extent(n int) float64 { return math.Log(float64(n + 1)) }

// rounds falls as a level grows, since the coarser ones have then done more of the work.
func rounds(n int, finest bool) int {
	most := min(600, max(120, 40_000/int(math.Sqrt(float64(n)))))
	if finest {
		return most
	}
	return most / 2
}

// spring is an entry of a node's alias table (Walker 1977), from which one random
// number draws a neighbour in proportion to the weight of its link.
type spring struct {
	to, other int32
	keep      uint32 // the chance of to, out of 2³²
}

func springs(env *work.Env, g *graph.Graph) ([]spring, error) {
	all := make([]spring, len(g.To))
	return all, env.For(g.N, grain, func(lo, hi, _ int) {
		var share []float64
		var light, heavy []int
		for i := lo; i < hi; i++ {
			to, w := g.Row(i)
			table, sum := all[g.Start[i]:g.Start[i+1]], 0.0
			for _, x := range w {
				sum += x
			}
			share, light, heavy = share[:0], light[:0], heavy[:0]
			for e, j := range to {
				table[e] = spring{to: j, other: j}
				if share = append(share, w[e]/sum*float64(len(to))); share[e] < 1 {
					light = append(light, e)
				} else {
					heavy = append(heavy, e)
				}
			}
			for len(light) > 0 && len(heavy) > 0 {
				e, donor := light[len(light)-1], heavy[len(heavy)-1]
				light = light[:len(light)-1]
				table[e].other, table[e].keep = to[donor], uint32(max(0, share[e])*math.MaxUint32)
				if share[donor] -= 1 - share[e]; share[donor] < 1 {
					light, heavy = append(light, donor), heavy[:len(heavy)-1]
				}
			}
		}
	})
}

// relax moves the nodes down the gradient of
//
//	Σ links −log q(d) + repulsion·Σ random pairs −log(1 − q(d)) + gravity·Σ |x|²,  q(d) = 1/(1 + d²),
//
// in steps that shrink to nothing.
func relax(env *work.Env, g *graph.Graph, places []Place, finest bool) ([]Place, error) {
	table, err := springs(env, g)
	if err != nil {
		return nil, err
	}
	next, total := slices.Clone(places), rounds(g.N, finest)
	for round := range total {
		step := firstStep * (1 - float32(round)/float32(total))
		err := env.For(g.N, grain, func(lo, hi, _ int) {
			random := newStream(env.Seed, uint64(round)<<32|uint64(lo), 3)
			for i := lo; i < hi; i++ {
				next[i] = move(places, i, table[g.Start[i]:g.Start[i+1]], step, &random)
			}
		})
		if err != nil {
			return nil, err
		}
		if places, next = next, places; finest {
			env.Report(stage, float64(round+1)/float64(total))
		}
	}
	return places, nil
}

// move returns where node i goes in one round.
func move(places []Place, i int, links []spring, step float32, random *stream) Place {
	at := places[i]
	var push Place
	for range pushes {
		// The node may draw itself, which is no distance away and so does not push.
		other := places[random.next()>>32*uint64(len(places))>>32]
		dx, dy := at.X-other.X, at.Y-other.Y
		d2 := dx*dx + dy*dy
		force := repulsion / ((softening + d2) * (1 + d2))
		push.X, push.Y = push.X+force*dx, push.Y+force*dy
	}
	at.X, at.Y = at.X+step*(push.X-gravity*at.X), at.Y+step*(push.Y-gravity*at.Y)
	if len(links) == 0 {
		return at
	}
	for range pulls {
		bits := random.next()
		link := &links[bits>>32*uint64(len(links))>>32]
		to := link.other
		if uint32(bits) < link.keep {
			to = link.to
		}
		dx, dy := places[to].X-at.X, places[to].Y-at.Y
		force := step / (1 + dx*dx + dy*dy)
		at.X, at.Y = at.X+force*dx, at.Y+force*dy
	}
	return at
}

// stream is SplitMix64. math/rand's generators are not inlined, and would take most of a round.
type stream uint64

func newStream(seed, place, use uint64) stream {
	s := stream(seed)
	s = stream(s.next() ^ place)
	return stream(s.next() ^ use)
}

func (s *stream) next() uint64 {
	*s += 0x9e3779b97f4a7c15
	z := uint64(*s)
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// signed returns a number from −1 to 1.
func (s *stream) signed() float32 { return float32(int32(s.next())) / (1 << 31) }
