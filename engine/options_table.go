package engine

import (
	"cmp"
	"fmt"
	"math"
	"runtime"
	"strconv"

	"github.com/sqlcluster/sqlcluster/engine/internal/method"
	"github.com/sqlcluster/sqlcluster/engine/internal/method/macrostate"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
)

// The limits of a fit.
const (
	maxClusters  = problem.MostDivided
	maxDepth     = 10
	maxNeighbors = problem.MostNeighbors
	maxThreads   = 1024
)

// option declares one option. Parsing, validation, defaults, help and the
// summary are all driven by these.
type option struct {
	name string
	help string
	value
	// unused says why a fit with these resolved options would ignore this one,
	// or is empty if it would not. It is nil for an option that always applies.
	unused func(o *Options, input string) string
}

// optionTable is in the order of resolution: an option's default and use may
// depend on the options above it.
var optionTable = []option{
	{"method", "the clustering method",
		words(func(o *Options) *string { return &o.Method }, method.Methods.Names()...), nil},
	{"k", "number of clusters",
		whole(func(o *Options) *int { return &o.K }, 1, maxClusters, 0), nil},
	{"max_k", "ceiling for k=auto",
		whole(func(o *Options) *int { return &o.MaxK }, 1, maxClusters, problem.MostClusters),
		func(o *Options, _ string) string { return when(o.K > 0, "k="+strconv.Itoa(o.K)) }},
	radiusOption,
	minNeighborsOption,
	linkageOption,
	missingOption,
	missingValuesOption,
	periodOption,
	{"tokens", "how text is compared: by what is said, or by how it is spelled",
		words(func(o *Options) *string { return &o.Tokens }, "words", "letters").defaulting(func(*Options) {}).described("words"), featuresOnly},
	{"metric", "distance between rows; haversine takes latitude, longitude in degrees",
		words(func(o *Options) *string { return &o.Metric },
			"euclidean", "cosine", "correlation", "manhattan", "mahalanobis", "haversine"), featuresOnly},
	{"scale", "rescaling of columns; auto prepares each from its values, unless they share a unit",
		words(func(o *Options) *string { return &o.Scale }, "auto", "none", "range", "standard").
			defaulting(func(o *Options) { o.Scale = cmp.Or(when(o.Radius > 0, "none"), "auto") }), featuresOnly},
	importanceOption,
	{"kernel", "similarity as a function of distance; lsd and margin default to what suits them",
		words(func(o *Options) *string { return &o.Kernel }, "adaptive", "diffusion", "gaussian", "linear").
			defaulting(func(o *Options) { o.Kernel = when(o.Method == "macrostate", "adaptive") }),
		func(o *Options, input string) string {
			return when(input == "similarity" && o.Method == "macrostate", "input=similarity")
		}},
	{"neighbors", "neighbours of each row in the graph",
		whole(func(o *Options) *int { return &o.Neighbors }, 1, maxNeighbors, 0),
		func(o *Options, input string) string {
			if o.Kernel == "" && o.Sigma != 0 {
				return "sigma, which asks for kernel=gaussian"
			}
			return kernelOnly(o, input, "adaptive")
		}},
	{"sigma", "width of the gaussian kernel, exp(-d²/2σ²), in the units of the scaled columns",
		number(func(o *Options) *float64 { return &o.Sigma }, "a number above 0", 0, math.MaxFloat64, 0),
		func(o *Options, input string) string { return kernelOnly(o, input, "gaussian") }},
	{"balance", "the equilibrium distribution; uniform is the default for kernel=diffusion",
		words(func(o *Options) *string { return &o.Balance }, "degree", "uniform").
			defaulting(func(o *Options) {
				if o.Balance = "degree"; o.Kernel == "diffusion" {
					o.Balance = "uniform"
				}
			}), methodOnly("macrostate")},
	{"select", "how k is chosen: by all the evidence, or by the first or last gap in the spectrum",
		words(func(o *Options) *string { return &o.Select }, macrostate.Rules.Names()...), methodOnly("macrostate")},
	{"min_k", "floor for k=auto; with 2 there is always a split",
		whole(func(o *Options) *int { return &o.MinK }, 1, maxClusters, 1),
		func(o *Options, _ string) string {
			return cmp.Or(when(o.K > 0, "k="+strconv.Itoa(o.K)), when(o.Select != "" && o.Select != "auto", "select="+o.Select+"; it needs select=auto"))
		}},
	outliersOption,
	{"min_gap", "least ratio of successive eigenvalues that first_gap and last_gap accept",
		number(func(o *Options) *float64 { return &o.MinGap }, "a number of at least 1", 1, math.MaxFloat64, 3), gapRulesOnly},
	{"min_certainty", "least certainty that first_gap and last_gap accept",
		number(func(o *Options) *float64 { return &o.MinCertainty }, "a number above 0 and at most 1", 0, 1, 0.68), gapRulesOnly},
	{"depth", "levels of recursive analysis",
		whole(func(o *Options) *int { return &o.Depth }, 1, maxDepth, 1), methodOnly("macrostate")},
	minSizeOption,
	maxSizeOption,
	{"solver", "the algorithm of method=lsd",
		words(func(o *Options) *string { return &o.Solver }, "rotation", "multiplicative", "hierarchical"), methodOnly("lsd")},
	{"cut", "the criterion of method=margin; variance is the default for kernel=linear",
		words(func(o *Options) *string { return &o.Cut }, "ncut", "rcut", "autoregressive", "variance").
			defaulting(func(*Options) {}), methodOnly("margin")},
	{"rounding", "how method=margin turns its relaxation into clusters",
		words(func(o *Options) *string { return &o.Rounding }, "procrustes", "kmeans", "weighted_kmeans", "yu_shi"), methodOnly("margin")},
	{"init", "where the rounding of method=margin starts",
		words(func(o *Options) *string { return &o.Init }, "orthogonal", "identity"), methodOnly("margin")},
	{"seed", "seed of every random choice", seedValue(), nil},
	{"threads", "threads to use; the result does not depend on it",
		whole(func(o *Options) *int { return &o.Threads }, 1, maxThreads, 0).
			defaulting(func(o *Options) { o.Threads = runtime.GOMAXPROCS(0) }).described("all cores"), nil},
	{"max_memory", "refuse a fit that would need more memory than this",
		memoryValue().described("half of what the process may use"), nil},
}

// withRadius lists the options that radius leaves a use for.
var withRadius = []string{"radius", "min_neighbors", "linkage", "missing", "missing_values", "period", "tokens", "metric", "scale", "importance", "min_size", "max_size", "seed", "threads", "max_memory"}

func when(condition bool, text string) string {
	if condition {
		return text
	}
	return ""
}

func featuresOnly(_ *Options, input string) string { return when(input != "features", "input="+input) }

func methodOnly(method string) func(*Options, string) string {
	return func(o *Options, _ string) string {
		return when(o.Method != method, "method="+o.Method+"; it needs method="+method)
	}
}

// kernelOnly lets an option pass if the method has yet to pick its kernel.
func kernelOnly(o *Options, input, kernel string) string {
	if input == "similarity" {
		return "input=similarity"
	}
	return when(o.Kernel != "" && o.Kernel != kernel, "kernel="+o.Kernel+"; it needs kernel="+kernel)
}

func gapRulesOnly(o *Options, input string) string {
	if why := methodOnly("macrostate")(o, input); why != "" {
		return why
	}
	return when(o.Select == "auto", "select=auto; it needs select=first_gap or select=last_gap")
}

// conflict says why two resolved values cannot go together, or is empty.
func (o *Options) conflict(input string) string {
	switch many := o.many(); {
	case many != "":
		return many
	case o.Method == "macrostate" && o.Kernel == "linear":
		return "kernel=linear needs method=lsd or method=margin"
	case o.Kernel == "linear" && input == "distance":
		return "kernel=linear is not used with input=distance, as it needs inner products"
	case o.Kernel == "linear" && (o.Metric == "manhattan" || o.Metric == "haversine"):
		return "kernel=linear is not used with metric=" + o.Metric + ", which has no inner product"
	case o.Kernel == "linear" && input == "features" && o.Cut != "" && o.Cut != "variance":
		return "cut=" + o.Cut + " is not used with kernel=linear, as inner products can be negative; accepted: variance"
	case o.K == 0 && o.MinK > o.MaxK:
		return fmt.Sprintf("min_k=%d is more than max_k=%d", o.MinK, o.MaxK)
	case o.K > 0 && o.Depth > 1:
		return fmt.Sprintf("depth=%d is not used with k=%d, as each level chooses its own number of clusters; max_k bounds the total", o.Depth, o.K)
	case input == "similarity" && (o.Kernel == "gaussian" || o.Kernel == "diffusion"):
		return "kernel=" + o.Kernel + " is not used with input=similarity, as it needs distances"
	case (o.Scale == "range" || o.Scale == "standard") && (o.Metric == "haversine" || o.Metric == "mahalanobis"):
		return "scale=" + o.Scale + " is not used with metric=" + o.Metric + ", which has units of its own"
	}
	return cmp.Or(o.columnConflict(input), o.sizeConflict())
}

// many says why the options cannot give the more than 100 clusters that they allow, or is empty.
func (o *Options) many() string {
	why := cmp.Or(when(o.Method != "macrostate", "method="+o.Method), when(o.Select != "auto", "select="+o.Select),
		when(o.Depth > 1, "depth="+strconv.Itoa(o.Depth)), when(o.Outliers == "prune", "outliers=prune"))
	if max(o.K, o.MaxK) <= problem.MostClusters || why == "" {
		return ""
	}
	return fmt.Sprintf("%s=%d is not used with %s, which gives at most %d clusters", cmp.Or(when(o.K > 0, "k"), "max_k"), max(o.K, o.MaxK), why, problem.MostClusters)
}
