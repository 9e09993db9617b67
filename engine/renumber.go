package engine

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sqlcluster/sqlcluster/engine/internal/model"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/engine/internal/profile"
	"github.com/sqlcluster/sqlcluster/engine/internal/result"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Renumber makes cluster order[c] the c-th, throughout the result and in its
// Model, which must not be in use meanwhile. It lets a new fit keep the numbers
// of an earlier one. The other levels of its Tree keep theirs, and their parents follow.
func (r *Result) Renumber(order []int) error {
	sorted := slices.Sorted(slices.Values(order))
	if len(order) != r.K || r.K > 0 && (sorted[0] != 0 || sorted[r.K-1] != r.K-1 || len(slices.Compact(sorted)) != r.K) {
		return fmt.Errorf("the order %v does not list each of %d clusters once", order, r.K)
	}
	env, place := work.Background(), result.Places(order)
	model.Relabel(r.Labels, place)
	err := r.matrix().Move(env, place)
	if !r.Model.empty() {
		err = errors.Join(err, r.Model.fitted.Renumber(env, 0, place))
	}
	if !r.Tree.empty() && (r.Model.empty() || r.Model.fitted.Tree != r.Tree.nodes) { // a fit's model shares its tree
		err = errors.Join(err, r.Tree.nodes.Renumber(env, 0, place))
	}
	r.Stability, r.Parents = result.InOrder(r.Stability, order), result.InOrder(r.Parents, order)
	old := slices.Clone(r.Clusters)
	flat := !slices.ContainsFunc(old, func(c Cluster) bool { return strings.Contains(c.Path, ".") })
	for c, was := range order {
		if r.Clusters[c] = old[was]; flat {
			r.Clusters[c].Path = strconv.Itoa(c + 1)
		}
	}
	for i := range r.Profile {
		r.Profile[i].Cluster = place[r.Profile[i].Cluster]
	}
	r.Profile = profile.ByCluster(r.Profile, r.K, func(f *Feature) int { return f.Cluster })
	transitions := convert(r.Transitions, func(t Transition) problem.Transition { return problem.Transition(t) })
	r.Transitions = transitionsOf(result.Renumbered(transitions, order))
	return err
}
