// Package neighbors finds near points: every point's nearest others ([Find]),
// those of a new point ([Index]), the shortest links between groups ([Bridges]),
// the groups that steps within a radius join ([Chains]), the points with many others
// within it ([Cores]) and an order with good locality ([Order]).
//
// There are two searches. A k-d tree is exact, and serves few dimensions and
// small tables. Otherwise the points are grouped into k-means cells and each
// scans the nearest few, as many as an audit against brute force shows to be
// needed. The scan ranks points by estimates from a [space.Sketch] and then
// measures the best, so only the choice of neighbours is ever approximate, never
// a distance. Results depend on the points and the seed, not on the thread count.
//
// gonum's kdtree and vptree are not used: they hold each point behind an
// interface, measure one pair at a time, and have no answer to many dimensions.
package neighbors
