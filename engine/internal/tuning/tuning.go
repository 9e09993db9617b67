// Package tuning holds the constants of the default method that were set by trial,
// each with what it trades. docs/quality.md says on which data.
package tuning

// The sample and the ensemble. More of each is steadier, and slower.
const (
	// SampleRows leaves 40 rows to each of a hundred clusters.
	SampleRows = 4000
	// SampleAxes is how many principal directions of a wider table are kept.
	SampleAxes = 64
	// Scales is the number of scales at which each proposer draws a partition.
	// It is FewScales where the valleys do most of the deciding, or k is given for a large table.
	Scales, FewScales = 32, 10
	// A large table has time for LargeShare percent of those.
	LargeShare = 65
	// Each proposer adds a partition at a given k for so many scales.
	ScalesPerRepeat = 5
	// Leaves is the number of pieces on which the tree is built.
	Leaves = 300
)

// The scales run evenly in the logarithm, from two clusters to Finest, and for
// communities between these resolutions. They are the method's prior for k: a wider
// range helps where there are many classes, and splits a few large ones.
const (
	Finest                          = 100
	LeastResolution, MostResolution = 0.05, 12
)

// The mixture that lets clusters differ in size and tilt.
const (
	// MixtureSteps are few, as more would fit the tails and not the groups.
	MixtureSteps = 3
	// MixtureTails is the degrees of freedom of its Student's t. Gaussians follow strays and codes.
	MixtureTails = 5
	// MostPolished is the finest proposal that is worth the time of a mixture.
	MostPolished = 20
)

// The weights of a table or a network.
const (
	// A node's links to the cores are so many times as strong as those to its neighbours.
	// More trusts the model of whole clusters. Less follows their shape, and doubts every small one.
	TableReach, NetworkReach = 4, 1
	// Convex is the share of a basin's rows that must be nearest to one of its own centres, for centres to describe it.
	Convex = 0.95
)

// With k given, a proposal weighs exp(Likelihood × its log density per row), times its silhouette and its
// cohesion to the power Cohesion. Higher values trust the best proposal, and lower ones
// their consensus. A network has no density, and modularity to the power Modularity instead.
const Likelihood, Cohesion, Modularity = 3, 5, 10

// Void is how many times the volume around a row's nearest four an edge must span, to cross a void.
// In one cloud that would hold over two hundred rows. Less parts groups that are closer, and cuts crumbs from sparse tails.
const Void = 60

// Sealed is the cohesion from which valleys part the large groups of a table as surely as a void does.
const Sealed = 0.997

// Given is the share of the vote that goes to the partitions into a given k. The rest, at all scales, steadies them.
const Given = 0.4

// Reading the tree.
const (
	// Chip is the share of a mean cluster's rows below which a branch is no cluster, unless a gap parts it.
	// More loses small classes, and less spends clusters on pockets.
	Chip = 0.05
	// A sample that leaves rows out tells nothing of a branch with under SliverRows of its own, and the share Sliver of a mean cluster.
	SliverRows, Sliver = 25, 0.35
	// Coarser and Finer are the ratios of the numbers of clusters at neighbouring levels,
	// where the data prefers none. Leeway is the deviation of their logarithms.
	Coarser, Finer, Leeway = 3, 2, 0.7
	// There are up to Levels on each side of the answer, and Differs is the least ratio between two.
	Levels, Differs = 3, 1.3
	// Rival is the share of the best score from which another level counts as supported.
	Rival = 0.8
	// Likeness is the power of its agreement by which a partition counts towards stability. With more, a few decide.
	Likeness = 4
	// Sound is the stability and the cohesion under which a warning says that the clusters overlap.
	Sound = 0.8
)

// The test for one cloud. Lower bars find more faint structure, and split more single clouds.
const (
	// Sigmas is by how many deviations a table must be more clustered than its surrogates. One of
	// several basins needs BasinSigmas, as each is a chance of a false alarm, and there is an answer without it.
	Sigmas, BasinSigmas = 2, 3.2
	// Faint is the strength of a valley in a shape from which the ensemble takes a second look. Less costs time.
	Faint = 0.4
	// Saving is the share of its own description that a partition of a network must save.
	// The best partitions of random networks save up to three quarters.
	Saving = 0.8
	// A graph of neighbours needs also communities of this Stability, or one valley of this strength.
	Stability, Valley = 0.9, 1.7
)
