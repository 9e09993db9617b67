package panel_test

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/autotest"
	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/panel"
	"github.com/sqlcluster/sqlcluster/engine/internal/enginetest"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

func all(*panel.Candidate) bool { return true }

func vote(t *testing.T, p *panel.Panel, given ...[]int32) *panel.Candidate {
	t.Helper()
	if err := errors.Join(p.Gather(2, 40), p.Admit(given)); err != nil {
		t.Fatal(err)
	}
	if err := p.Vote(); err != nil {
		t.Fatal(err)
	}
	return p.Best(all)
}

func TestTheVoteFindsTheLevel(t *testing.T) {
	for _, k := range []int{2, 7} {
		s := enginetest.DrawBlobs(1, 80*k, k, 4, 8)
		p := panel.OnCloud(work.Background(), autotest.Cloud(s))
		if c := vote(t, p); s.Agreement(c.Label) < 0.98 || p.Evidence(c) < 1 {
			t.Errorf("%d blobs: %d clusters, with evidence %.2f", k, c.K, p.Evidence(c))
		}
		g, s := autotest.Communities(1, 100*k, k, 6, 0.15)
		p = panel.OnNetwork(work.Background(), g, true)
		if c := vote(t, p); s.Agreement(c.Label) < 0.95 || p.Evidence(c) < 1 {
			t.Errorf("%d communities: %d clusters, with evidence %.2f", k, c.K, p.Evidence(c))
		}
	}
}

// Each of three topics has tight stories, which lie in directions of their own.
func drawTopics(seed uint64) enginetest.Sample {
	return enginetest.DrawRows(seed, 900, 3, func(rng *rand.Rand, topic int) []float64 {
		row := make([]float64, 48)
		for a := range row {
			row[a] = 0.1 * rng.NormFloat64()
		}
		row[topic] += 0.65
		row[3+3*rng.IntN(15)+topic]++
		return row
	})
}

func TestTopicsOutweighTheirStories(t *testing.T) {
	s := drawTopics(1)
	p := panel.OnCloud(work.Background(), autotest.Cloud(s))
	if err := p.Gather(3, 3); err != nil {
		t.Fatal(err)
	}
	topics, story := autotest.Must(p.Final(3)), make([]int32, 900)
	for i := range story {
		story[i] = int32(min(2, floats.MaxIdx(s.Features(i)[3:])))
	}
	if pockets := p.Measure(story); s.Agreement(topics.Label) < 0.98 || pockets.Rivals(topics) || pockets.Merit > topics.Merit/10 {
		t.Errorf("ARI %.2f, and merit %g beside %g for two stories and the rest", s.Agreement(topics.Label), topics.Merit, pockets.Merit)
	}
}

func TestThreadsDoNotChangeTheVote(t *testing.T) {
	c, one, many := autotest.Cloud(enginetest.DrawBlobs(1, 400, 5, 4, 3)), work.Background(), work.Background()
	one.Threads, many.Threads = 1, 5
	if a, b := vote(t, panel.OnCloud(one, c)), vote(t, panel.OnCloud(many, c)); !slices.Equal(a.Label, b.Label) {
		t.Errorf("%d clusters on one thread, and %d others on five", a.K, b.K)
	}
}
