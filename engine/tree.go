package engine

import (
	"context"
	"errors"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/model"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/membership"
	"github.com/sqlcluster/sqlcluster/engine/internal/result"
)

// Tree holds the items' clusters at each level of a fit with [Options.Tree]. Level 0
// is the fit's answer, negative levels are coarser, and positive ones finer. Only
// the default method gives levels other than 0.
//
// An item's weights in a cluster's children sum to its weight in that cluster. Labels
// nest: at a finer level an item has the strongest child of its cluster, and at a
// coarser one the parent. That is not always the cluster of its largest weight.
//
// A level beyond the first or the last stands for that one.
type Tree struct {
	nodes *model.Tree // nil in an empty tree
}

var errEmptyTree = errors.New("there is no tree of the items: it must come from a fit with Options.Tree, or from UnmarshalBinary")

func (t *Tree) empty() bool { return t == nil || t.nodes == nil }

// Range returns the numbers of the first level and the last. They are 0 for a nil tree.
func (t *Tree) Range() (coarsest, finest int) {
	if t.empty() {
		return 0, 0
	}
	return t.nodes.Range()
}

// Items returns a result with only what a tree knows of a level: K, Sparse, Labels,
// Status and Parents. It is for a stored tree, whose [Result] has gone.
func (t *Tree) Items(ctx context.Context, level int) (items *Result, err error) {
	defer recoverAs(&err)
	if t.empty() {
		return nil, errEmptyTree
	}
	if t.nodes.Node == nil && t.nodes.Weights.K > 0 {
		return nil, errors.New("the model is older than levels, and does not list its items; rebuild it")
	}
	items, _, err = t.items(ctx, t.nodes.Clamp(level))
	return items, err
}

// items also returns the weights of the nodes.
func (t *Tree) items(ctx context.Context, level int) (*Result, membership.Matrix, error) {
	weights, err := t.nodes.WeightsAt(scoring(ctx, 0), level)
	if err != nil {
		return nil, weights, err
	}
	r := result.Items(t.nodes.Node, t.nodes.Labels(level), &weights)
	return &Result{K: r.K, Sparse: sparseOf(r.Weights), Labels: r.Labels, Status: statusesOf(r.Status), Parents: slices.Clone(t.nodes.Parents(level))}, weights, nil
}

// MarshalBinary encodes the tree. An encoded [Model] holds its own, so this is for a fit on [Edges].
func (t *Tree) MarshalBinary() ([]byte, error) {
	if t.empty() {
		return nil, errEmptyTree
	}
	return t.nodes.Encode(), nil
}

// UnmarshalBinary is that of a [Model], for a tree.
func (t *Tree) UnmarshalBinary(data []byte) error {
	nodes, err := model.DecodeTree(data, modelMemory())
	if err == nil {
		t.nodes = nodes
	}
	return err
}

// Level returns the result at a level of its [Tree], and r itself for level 0.
//
// The weights of any other level are in Sparse whatever K is, as they could otherwise
// outweigh the data. [Result.Row] reads either form. Its Profile is left to [Result.ProfileOf],
// and it has no Tree. It shares r's Spectrum, Embedding and Warnings, which are about the fit.
func (r *Result) Level(ctx context.Context, level int) (at *Result, err error) {
	defer recoverAs(&err)
	if r.Tree.empty() && level != 0 {
		return nil, errEmptyTree
	}
	if level == 0 || r.Tree.nodes.Clamp(level) == 0 {
		return r, nil
	}
	level = r.Tree.nodes.Clamp(level)
	at, weights, err := r.Tree.items(ctx, level)
	if err != nil {
		return nil, err
	}
	known := r.levels[level]
	at.describe(known)
	at.Spectrum, at.Embedding, at.Axes, at.Warnings, at.places = r.Spectrum, r.Embedding, r.Axes, r.Warnings, r.places
	at.Summary = convert(r.Summary, func(f Fact) Fact {
		switch f.Name {
		case "k":
			f.Value = int64(at.K)
		case "objective":
			f.Value = known.Objective
		}
		return f
	})
	if !r.Model.empty() {
		at.Model = &Model{r.Model.fitted.With(weights)}
	}
	return at, nil
}

// Tree returns the levels of the model's items. A model that was fitted without
// [Options.Tree] has level 0 alone, and an empty one has no tree.
func (m *Model) Tree() *Tree {
	if m.empty() {
		return nil
	}
	return &Tree{m.fitted.Tree}
}

// Level returns a model that predicts the clusters of one level of m's [Tree], and m
// itself for level 0. It shares m's rows and their index, and has no other levels.
func (m *Model) Level(ctx context.Context, level int) (at *Model, err error) {
	defer recoverAs(&err)
	if m.empty() {
		return nil, errEmptyModel
	}
	if level = m.fitted.Clamp(level); level == 0 {
		return m, nil
	}
	weights, err := m.fitted.WeightsAt(scoring(ctx, 0), level)
	if err != nil {
		return nil, err
	}
	return &Model{m.fitted.With(weights)}, nil
}
