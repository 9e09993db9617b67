package sql

import (
	"context"
	"errors"
	"fmt"

	"github.com/sqlcluster/sqlcluster/engine"
	"github.com/sqlcluster/sqlcluster/sql/internal/cell"
	"github.com/sqlcluster/sqlcluster/sql/internal/shim"
)

// byGroup returns the engine's answer on each group of a source: from one, or
// under by= from each. It is called inside [shim.Conn.Wait].
func byGroup[T any](ctx context.Context, s *session, c *clustering,
	one func(context.Context, engine.Data, engine.Options) (T, error),
	each func(engine.Groups, context.Context, engine.Options) ([]T, error)) ([]T, error) {
	options := c.request.Options
	options.Progress, options.SkipProfile = s.conn.Report, true
	groups := make(engine.Groups, len(c.Groups))
	for g := range groups {
		groups[g] = c.Groups[g].Data()
	}
	if c.request.By == "" && len(groups) > 0 {
		answer, err := one(ctx, groups[0], options)
		return []T{answer}, err
	}
	answers, err := each(groups, ctx, options)
	if failed := (*engine.GroupError)(nil); errors.As(err, &failed) {
		err = fmt.Errorf("where %q is %s: %w", c.request.By, c.Groups[failed.Group].Value, failed.Err)
	}
	return answers, err
}

// weave returns the page of all of a source's items, given that of each group without its keys.
func (c *clustering) weave(shape shim.Shape, pageOf func(group int) shim.Page) shim.Page {
	if len(c.Groups) == 0 {
		return shim.Listed(shape)
	}
	if c.GroupOf == nil {
		page := pageOf(0)
		page.Values = c.Keys
		return page
	}
	pages, values := make([]shim.Page, len(c.Groups)), make([]cell.Value, len(c.Groups))
	for g := range pages {
		pages[g], values[g] = pageOf(g), c.Groups[g].Value
	}
	all := shim.Weave(shape, c.Keys, c.GroupOf, values, pages)
	return all.Interleaved()
}
