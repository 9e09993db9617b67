package engine_test

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/sqlcluster/sqlcluster/engine"
	. "github.com/sqlcluster/sqlcluster/engine/internal/enginetest"
)

func TestOptionsParse(t *testing.T) {
	for text, want := range map[string]engine.Options{
		"K=3 Method=LSD":                  {K: 3, Method: "lsd"},
		"k=4 k=auto":                      {},
		"k=3.0 seed=-7":                   {K: 3, Seed: -7},
		"sigma=1e-3 min_certainty=1":      {Sigma: 0.001, MinCertainty: 1},
		"max_memory=500MB":                {MaxMemory: 500 << 20},
		"max_memory=1.5gib":               {MaxMemory: 3 << 29},
		"max_memory=4096 rounding=kmeans": {MaxMemory: 4096, Rounding: "kmeans"},
	} {
		if got, err := ParseOptions(text); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v", text, got, err)
		}
	}
}

func TestOptionsRefused(t *testing.T) {
	for _, c := range []struct{ input, text, want string }{
		{"features", "neighbours=3", `no option "neighbours"; did you mean "neighbors"?`},
		{"features", "colour=red", `no option "colour"; accepted: method, k, max_k,`},
		{"features", "metric=cosin", `metric cannot be "cosin"; accepted: euclidean, cosine, correlation, manhattan, mahalanobis, haversine; did you mean "cosine"?`},
		{"features", "k=0", `k cannot be "0"; accepted: auto, or an integer from 1 to 100`},
		{"features", "k=10001", `k cannot be "10001"`},
		{"features", "max_k=101 select=last_gap", "max_k=101 is not used with select=last_gap, which gives at most 100 clusters"},
		{"features", "max_k=200 depth=2", "max_k=200 is not used with depth=2"},
		{"features", "radius=0", `radius cannot be "0"; accepted: a number above 0`},
		{"features", "radius=1 max_k=5", `option "max_k" is not used with radius`},
		{"similarity", "radius=1", `option "radius" is not used with input=similarity`},
		{"features", "k=2.5", `k cannot be "2.5"`},
		{"features", "scale=", `scale cannot be ""`},
		{"features", "depth=11", "from 1 to 10"},
		{"features", "sigma=NaN", "a number above 0"},
		{"features", "sigma=inf", "a number above 0"},
		{"features", "min_gap=0.5", "at least 1"},
		{"features", "max_memory=lots", "500MB"},
		{"features", "max_memory=5BM", "500MB"},
		{"features", "max_memory=1e30GB", "500MB"},
		{"features", "k=3 max_k=5", `option "max_k" is not used with k=3`},
		{"features", "sigma=1", `option "sigma" is not used with kernel=adaptive; it needs kernel=gaussian`},
		{"features", "kernel=diffusion neighbors=5", `"neighbors" is not used with kernel=diffusion`},
		{"features", "solver=rotation", "it needs method=lsd"},
		{"features", "method=lsd cut=ncut", "it needs method=margin"},
		{"features", "method=margin depth=2", "it needs method=macrostate"},
		{"features", "method=margin outliers=prune", "needs method=macrostate"},
		{"features", "min_gap=2", "it needs select=first_gap"},
		{"features", "k=3 depth=2", "depth=2 is not used with k=3"},
		{"features", "method=lsd sigma=2 neighbors=5", `"neighbors" is not used with sigma`},
		{"features", "method=lsd kernel=linear metric=manhattan", "has no inner product"},
		{"features", "method=margin kernel=linear cut=ncut", "accepted: variance"},
		{"distance", "method=lsd kernel=linear", "needs inner products"},
		{"features", "kernel=linear", "needs method=lsd"},
		{"features", "metric=haversine scale=range", "units of its own"},
		{"similarity", "kernel=adaptive", "not used with input=similarity"},
		{"similarity", "method=lsd sigma=2", "not used with input=similarity"},
		{"similarity", "method=lsd kernel=gaussian", "needs distances"},
		{"distance", "scale=none", "not used with input=distance"},
		{"distance", "missing=mean", "not used with input=distance"},
		{"pairs", "", `input cannot be "pairs"`},
	} {
		o, err := ParseOptions(c.text)
		if err == nil {
			err = o.Check(c.input)
		}
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s on %s: got %v, want %s", c.text, c.input, err, c.want)
		}
	}
}

func TestOptionFieldsAreCheckedToo(t *testing.T) {
	for _, o := range []engine.Options{{K: -1}, {Method: "kmeans"}, {Kernel: "gaussian", Sigma: math.NaN()}, {Threads: -2}, {MaxMemory: -1}} {
		if o.Check("features") == nil {
			t.Errorf("%+v was accepted", o)
		}
	}
}

func TestOptionDefaults(t *testing.T) {
	for _, c := range []struct{ input, text, kernel, balance string }{
		{"features", "", "adaptive", "degree"},
		{"distance", "kernel=diffusion", "diffusion", "uniform"},
		{"features", "kernel=diffusion balance=degree", "diffusion", "degree"},
		{"similarity", "", "", "degree"},
		{"features", "method=lsd sigma=2", "", ""},
		{"similarity", "method=margin kernel=adaptive", "adaptive", ""},
	} {
		o, _ := ParseOptions(c.text)
		r, err := o.Resolve(c.input)
		if err != nil || r.Kernel != c.kernel || r.Balance != c.balance || r.MaxK != 100 || r.Threads < 1 || r.MaxMemory < 1 {
			t.Errorf("%s on %s: got %+v, %v", c.text, c.input, r, err)
		}
	}
}

func TestEveryFieldHasAnOption(t *testing.T) {
	if got, want := len(engine.OptionList()), reflect.TypeFor[engine.Options]().NumField()-5; got != want { // Progress, SkipProfile and Tree have none, and each size has two
		t.Errorf("%d options for %d fields", got, want)
	}
}
