package background

import (
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
)

// climb finds the hills. Each node, from the densest on, joins the hill of its nearest denser
// neighbour. Where two hills meet, the lower joins the higher unless it rises beyond chance.
func (t *terrain) climb() {
	n := t.p.N
	// The sets are of places in rising, so each is known by its peak. first is the peak that a node first led to.
	place, sets, first := graph.Places(t.rising, n), graph.NewSets(n), make([]int32, n)
	into, joined := graph.Nodes(n), make([]float64, n)
	for at, v := range t.rising {
		if at%problem.Grain == 0 && t.p.Env.Err() != nil {
			return
		}
		own := int32(at)
		near, _ := t.lists.Row(int(v))
		first[at] = own
		for _, j := range near {
			if j < 0 || place[j] > int32(at) {
				continue
			}
			other := sets.Find(place[j])
			if own == int32(at) {
				sets.Join(own, other)
				own, first[at] = other, other
			}
			if high, low := min(own, other), max(own, other); high != low && t.sparsity[v]-t.sparsity[t.rising[low]] < t.chance {
				sets.Join(high, low)
				own, into[low], joined[low] = sets.Find(own), high, t.sparsity[v]
			}
		}
	}
	t.hill, t.saddle = make([]int32, n), make([]float64, n)
	for at, v := range t.rising {
		switch peak, higher := t.rising[first[at]], t.rising[into[at]]; {
		case peak != v:
			t.hill[v], t.saddle[v] = t.hill[peak], max(t.sparsity[v], t.saddle[peak])
		case higher != v:
			t.hill[v], t.saddle[v] = t.hill[higher], max(joined[at], t.saddle[higher])
		default:
			t.hill[v], t.saddle[v], t.peaks = int32(len(t.peaks)), t.sparsity[v], append(t.peaks, v)
		}
	}
}
