// Package engine is fuzzy spectral clustering in pure Go, with no need of
// SQLite or cgo.
//
// [Fit] takes a [Table] of features or a list of [Edges] and gives each item a
// weight in each cluster. The zero [Options] choose the scaling, the graph and
// the number of clusters from the data. The [Result] holds the weights, the
// evidence for them, and a [Model] that scores new rows. [Map] and [Anomalies]
// take the same data, and [Groups] treats many sets of it separately.
//
// A fit depends on the values and the options only: not on the order of a
// table's rows, the number of threads or the run.
package engine
