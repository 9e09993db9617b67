package input

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/input/encode"
	"github.com/sqlcluster/sqlcluster/engine/internal/input/features"
	"github.com/sqlcluster/sqlcluster/engine/internal/input/sparse"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Stray is the node of an item that shares no token with any other. It is an outlier.
const Stray = -2

var errNoText = errors.New(`option "tokens" is not used without a column of text`)

// fromEncoded prepares a table that has text, counts or series.
func fromEncoded(env *work.Env, table *features.Table, encoder *encode.Encoder, opts problem.Settings) (*Prepared, error) {
	encoder.Letters, encoder.Strict, encoder.Keep = opts.Tokens == "letters", opts.Missing == "error", opts.Outliers == "keep"
	tokens := encoder.Count(features.Texts, features.Counts) > 0
	if encoder.Count(features.Texts) > 0 {
		opts.Tokens = cmp.Or(opts.Tokens, "words")
	} else if opts.Tokens != "" {
		return nil, errNoText
	}
	switch {
	case tokens && opts.Metric != "euclidean" && opts.Metric != "cosine":
		return nil, fmt.Errorf("metric=%s is not used with text or counts, which are compared by their directions", opts.Metric)
	case tokens && opts.Radius > 0:
		return fromTokens(env, table, encoder, opts)
	}
	env.Report("encoding", 0)
	encoded, err := encoder.Learn(env, table)
	if err != nil {
		return nil, err
	}
	var kept []int32
	if encoded.Strays != nil {
		kept = encoded.WithoutStrays()
	}
	in, err := fromColumns(env, encoded.Table, opts, len(table.Columns) == 1)
	if err != nil {
		return nil, err
	}
	if encoded.Strays != nil {
		node := slices.Repeat([]int32{Stray}, table.Rows)
		for at, item := range kept {
			node[item] = in.Node[at]
		}
		in.Node = node
	}
	in.Table, in.Encoder, in.Random, in.Notes = table, encoder, encoded.Random, append(encoded.Warnings, in.Notes...)
	in.Embedded = tokens
	for j, treatment := range encoded.Treatments {
		if treatment != "" {
			in.Treatments[j].Value = fmt.Sprintf("%s; %v", treatment, in.Treatments[j].Value)
		}
	}
	return in, nil
}

// fromTokens prepares text or counts under a radius, as the list of the pairs that are within it.
func fromTokens(env *work.Env, table *features.Table, encoder *encode.Encoder, opts problem.Settings) (*Prepared, error) {
	switch {
	case !encoder.Poolable():
		return nil, errors.New("radius is not used with text or counts beside other kinds of column, as they share no unit; " +
			"list only the text, and name in by= a column that must be equal")
	case opts.Radius >= 1:
		return nil, fmt.Errorf("radius=%g would join every item, as on text or counts it is 1 minus a cosine; accepted: a number below 1, such as 0.3", opts.Radius)
	case opts.Scale != "none" || len(opts.Importance) > 0:
		return nil, errors.New("scale and importance are not used with radius on text or counts, whose tokens are weighed by their rarity")
	}
	bags, err := encoder.Pooled(env, table, opts.Missing == "mean")
	if err != nil {
		return nil, err
	}
	env.Held += bags.Rows.Bytes()
	opts.Metric = "cosine"
	in := &Prepared{Problem: &problem.Problem{Env: env, Opts: opts, Distances: true, Unit: 1, Radius: opts.Radius},
		Table: table, Transform: table.Names(opts.Missing), Encoder: encoder}
	if encoder.Index, in.Node, err = sparse.NewIndex(env, bags); err != nil {
		return nil, err
	}
	index, skipped := encoder.Index, 0
	env.Held += 2*index.Rows.Bytes() - bags.Rows.Bytes()
	in.N, in.Count = len(index.Rows), make([]float64, len(index.Rows))
	for _, v := range in.Node {
		if v >= 0 {
			in.Count[v]++
		} else {
			skipped++
		}
	}
	if skipped > 0 {
		in.Notes = append(in.Notes, fmt.Sprintf("%d of %d rows were skipped for missing values", skipped, table.Rows))
	}
	for j, c := range table.Columns {
		in.Treatments = append(in.Treatments, problem.Fact{Name: "column:" + c.Name, Value: fmt.Sprintf("compared exactly, by %d %s in all", len(index.Tokens), encoder.Noun(j))})
	}
	in.Means = func() problem.Means { return index.Groups(in.Count) }
	chainsOnly := opts.Linkage == "single" && opts.MinNeighbors <= 1 && opts.MaxSize == 0 && opts.MaxShare == 0
	if in.Edges, err = index.Pairs(env, opts.Radius, chainsOnly); err != nil {
		return nil, err
	}
	env.Held += 12 * int64(len(in.Edges.To))
	return in, nil
}
