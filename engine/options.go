package engine

// Options controls [Fit]. The zero value asks for every default. Text fields
// take the same words as the SQL options of the same name.
type Options struct {
	K    int // number of clusters; 0 chooses it
	MaxK int // ceiling for the choice of K

	Method string // macrostate, lsd, margin

	Missing string // skip, mean, estimate, error
	Scale   string // auto, none, range, standard
	Metric  string // euclidean, cosine, correlation, manhattan, mahalanobis, haversine

	Kernel    string  // adaptive, diffusion, gaussian, linear
	Neighbors int     // for the adaptive kernel
	Sigma     float64 // for the gaussian kernel, in the units of the scaled features
	Balance   string  // degree, uniform

	Select       string  // auto, first_gap, last_gap
	MinGap       float64 // least γ(k)/γ(k−1) that the papers' rules accept
	MinCertainty float64 // least certainty that the papers' rules accept
	Outliers     string  // auto, keep, prune, background
	Depth        int     // levels of recursive analysis

	Solver   string // rotation, multiplicative, hierarchical
	Cut      string // ncut, rcut, autoregressive, variance
	Rounding string // procrustes, kmeans, weighted_kmeans, yu_shi
	Init     string // orthogonal, identity

	Seed      int64
	Threads   int
	MaxMemory int64 // bytes

	// Progress, if not nil, is told the current stage and the share of it that
	// is done. It may be called from any goroutine, but never from two at once.
	Progress func(stage string, done float64)

	MinK int // floor for the choice of K
	// No cluster has fewer items than MinSize, or a smaller share of them than
	// MinShare, which is from 0 to 1. At most one of the two may be set.
	MinSize  int
	MinShare float64

	// Importance multiplies the differences in each column that it names, after scaling.
	Importance map[string]float64

	// Radius, if not 0, puts items within this distance in one cluster, and parts
	// those that no chain of such steps joins. It takes the place of the method.
	Radius float64

	// SkipProfile leaves Result.Profile nil. A profile has a line for each cluster and
	// column, which can outweigh the data. [Result.ProfileOf] makes it later.
	SkipProfile bool

	// Tree asks for every level of the tree of clusters. It does not change level 0.
	Tree bool

	// MissingValues lists, by column, values that stand for a missing one, such as "-999".
	// Those under the name "" apply to every column.
	MissingValues map[string][]string
	// Period gives the length after which a column wraps round, such as 24 for an hour of the day.
	Period map[string]float64

	// No cluster has more items than MaxSize, or a larger share of them than
	// MaxShare, which is from 0 to 1. At most one of the two may be set.
	MaxSize  int
	MaxShare float64

	// With Radius, only an item with MinNeighbors items within it, itself included, links others.
	MinNeighbors int
	Linkage      string // with Radius: single, average

	Tokens string // for columns of text: words, letters
}
