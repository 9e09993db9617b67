package clustering

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"
	"strings"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/database"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/request"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// findSource looks for the source's rows. That of a stored model may have gone or lost columns.
func (f *Fit) findSource(ctx context.Context) (err error) {
	table := f.Request.Table
	if f.Request.Stored {
		if table, err = f.sourceOf(ctx, table); err != nil {
			return ctx.Err() // a view whose tables have gone is no worse than a source that has
		}
	}
	lost := func(name string) bool { return table.Index(name) < 0 }
	if by := f.fact("by"); slices.ContainsFunc(f.Columns, lost) || by != "" && lost(by) {
		return ctx.Err()
	}
	// Qualified, so that a lost key is an error and not a string.
	if !f.itemsAreRows() || f.db.Exec(ctx, "SELECT t."+text.Name(f.Key)+" FROM "+table.SQL()+" AS t LIMIT 0") == nil {
		f.table = table
	}
	return ctx.Err()
}

// sourceOf returns the table that a model was fitted on. It has no columns if
// that has gone, or if several have its name and none is in the model's own file.
func (f *Fit) sourceOf(ctx context.Context, model database.Table) (none database.Table, err error) {
	own, err := f.db.SchemaOf(ctx, model)
	if err != nil {
		return none, err
	}
	meta := database.Table{Schema: own, Name: model.Name + "_fcmeta"}
	origins, err := f.db.Strings(ctx, "SELECT value FROM "+meta.SQL()+" WHERE name = 'origin'")
	var origin struct{ Local bool }
	if err := cmp.Or(err, json.Unmarshal([]byte(strings.Join(origins, "")), &origin)); err != nil {
		return none, err
	}
	all, err := f.db.SchemasWith(ctx, f.Source)
	fitting := slices.DeleteFunc(slices.Clone(all), func(schema string) bool { return strings.EqualFold(schema, own) != origin.Local })
	if err != nil || len(fitting) != 1 {
		return none, err
	}
	if fitting[0] == all[0] {
		return f.db.Describe(ctx, "", f.Source) // the SQL that is shown needs no schema
	}
	return f.db.Describe(ctx, fitting[0], f.Source)
}

// RowidModel is a stored model whose items are rowids that VACUUM may renumber.
type RowidModel struct {
	Model, Source database.Table // each with its schema
}

// RowidModels lists them in every schema. It does not go by their warnings, which
// early models lack, and it passes over any that cannot be read.
func RowidModels(ctx context.Context, db *database.DB) (models []RowidModel) {
	schemas, _ := db.Strings(ctx, "SELECT name FROM pragma_database_list")
	for _, schema := range schemas {
		names, _ := db.Strings(ctx, "SELECT name FROM "+text.Name(schema)+".sqlite_master WHERE rootpage = 0 AND type = 'table' AND sql LIKE '%fuzzy_model%'")
		for _, name := range names {
			model := database.Table{Schema: schema, Name: name}
			c, err := Run(ctx, db, &request.Request{Source: schema + "." + name, Table: model, Stored: true})
			if err != nil || !c.hasRows() || c.table.Index(c.Key) >= 0 {
				continue
			}
			c.table.Schema, _ = db.SchemaOf(ctx, c.table)
			unstable, _ := db.All(ctx, `SELECT 1 FROM pragma_table_list(?1) WHERE schema = ?2 AND type = 'table' AND
				(SELECT group_concat(lower(type)) FROM pragma_table_info(?1, ?2) WHERE pk) IS NOT 'integer'`, c.table.Name, c.table.Schema)
			if len(unstable) > 0 {
				models = append(models, RowidModel{model, c.table})
			}
		}
	}
	return models
}
