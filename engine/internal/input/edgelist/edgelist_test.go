package edgelist

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// listOf reads pairs written as "0 1 0.5, 1 2 NaN".
func listOf(items int, text string) List {
	l := List{Items: items, Name: strconv.Itoa}
	for pair := range strings.SplitSeq(text, ",") {
		var a, b int32
		var v float64
		if _, err := fmt.Sscan(pair, &a, &b, &v); err != nil {
			panic(err)
		}
		l.From, l.To, l.Values = append(l.From, a), append(l.To, b), append(l.Values, v)
	}
	return l
}

func mustRead(t testing.TB, l List) *Network {
	t.Helper()
	net, err := Read(work.Background(), l)
	if err != nil {
		t.Fatal(err)
	}
	return net
}

func entries(net *Network) map[[2]int32]float64 {
	found := map[[2]int32]float64{}
	for i := range net.Graph.N {
		to, w := net.Graph.Row(i)
		for e, j := range to {
			found[[2]int32{int32(i), j}] += w[e]
		}
	}
	return found
}

func TestRules(t *testing.T) {
	for _, c := range []struct {
		name, pairs string
		distances   bool
		want        string // the graph, each node's number, and the self-similarities
		warning     string
	}{
		{"one direction", "1 0 2", false, "map[[0 1]:2 [1 0]:2] [0 1 2] []", ""},
		{"both directions", "1 0 2, 0 1 2", false, "map[[0 1]:2 [1 0]:2] [0 1 2] []", ""},
		{"disagreement", "2 1 3, 1 2 0", false, "map[[1 2]:1.5 [2 1]:1.5] [0 1 2] []", "different values, such as (1, 2): 1"},
		{"repeats", "0 1 1, 0 1 1, 1 0 1", false, "map[[0 1]:1 [1 0]:1] [0 1 2] []", "as many as 3 times"},
		{"zero and self", "0 1 0, 2 2 5", false, "map[] [0 1 2] [0 0 5]", ""},
		{"missing", "0 1 NaN, 1 2 4, 2 1 NaN", false, "map[[0 1]:4 [1 0]:4] [-1 0 1] []", "missing value: 2"},
		{"zero distance", "0 2 0, 0 1 2, 1 2 4, 1 1 9", true, "map[[0 1]:3 [1 0]:3] [0 1 0] []", "at distance 0 from another, and treated as identical to it: 1"},
		{"negligible", "0 1 1, 1 2 1e-300", false, "map[[0 1]:1 [1 0]:1] [0 1 2] []", ""},
		{"huge", "0 1 0x1p1023, 1 0 0x1p1023", false, "map[[0 1]:2 [1 0]:2] [0 1 2] []", "multiplied by 2^-1022"},
	} {
		l := listOf(3, c.pairs)
		l.Distances = c.distances
		net := mustRead(t, l)
		got, warnings := fmt.Sprint(entries(net), net.Node, net.Self), strings.Join(net.Warnings, "\n")
		if got != c.want || !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
			t.Errorf("%s: got %s, %q; want %s, %q", c.name, got, warnings, c.want, c.warning)
		}
	}
}

func TestRefusals(t *testing.T) {
	for want, change := range map[string]func(*List){
		"the pair (2, 1) has the similarity -3":        func(*List) {},
		"the pair (2, 1) has the distance -3":          func(l *List) { l.Distances, l.AllowNegative = true, true },
		"the pair (0, 1) has no value":                 func(l *List) { l.RefuseMissing = true },
		"the pair (0, 1) has the value +Inf":           func(l *List) { l.Values[0] = math.Inf(1) },
		"pair 1 joins nodes 2 and 1, but the nodes":    func(l *List) { l.Items = 2 },
		"pair 0 joins nodes -1 and 1":                  func(l *List) { l.From[0] = -1 },
		"cannot have -1 nodes":                         func(l *List) { l.Items = -1 },
		"2 first ends and 1 second ends":               func(l *List) { l.To = l.To[:1] },
		"1 values for 2 pairs":                         func(l *List) { l.Values = l.Values[:1] },
		"input=distance needs a value for each of the": func(l *List) { l.Values, l.Distances = nil, true },
	} {
		l := listOf(3, "0 1 NaN, 2 1 -3")
		change(&l)
		if _, err := Read(work.Background(), l); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func randomList(rng *rand.Rand, items, pairs int) List {
	l := List{Items: items, Name: strconv.Itoa, AllowNegative: true}
	for range pairs {
		l.From, l.To, l.Values = append(l.From, int32(rng.IntN(items))), append(l.To, int32(rng.IntN(items))), append(l.Values, rng.NormFloat64())
	}
	return l
}

func TestRandomListsAgainstAMap(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for items := 1; items < 40; items++ {
		l := randomList(rng, items, 200)
		sum, count := map[[2]int32]float64{}, map[[2]int32]float64{}
		for e, a := range l.From {
			if b := l.To[e]; a != b {
				for _, pair := range [][2]int32{{a, b}, {b, a}} {
					sum[pair] += l.Values[e]
					count[pair]++
				}
			}
		}
		for pair := range sum {
			sum[pair] /= count[pair]
		}
		net := mustRead(t, l)
		if !maps.EqualFunc(entries(net), sum, func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }) {
			t.Fatalf("%d items: got %v, want %v", items, entries(net), sum)
		}
		l.From, l.To = l.To, l.From
		slices.Reverse(l.From)
		slices.Reverse(l.To)
		slices.Reverse(l.Values)
		if !reflect.DeepEqual(mustRead(t, l), net) {
			t.Fatalf("%d items: the order of the list matters", items)
		}
	}
}

func BenchmarkReadMillionPairs(b *testing.B) {
	l := randomList(rand.New(rand.NewPCG(1, 1)), 100_000, 1_000_000)
	for b.Loop() {
		mustRead(b, l)
	}
}
