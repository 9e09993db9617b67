package shell

import (
	"cmp"
	"context"
	"regexp"
	"slices"
	"strings"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/clustering"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// gap is any space and comments.
const gap = `(?:\s|--[^\n]*(?:\n|$)|/\*.*?\*/)*`

var (
	createsVirtual = regexp.MustCompile(`(?is)^` + gap + `CREATE\b` + gap + `VIRTUAL\b`)
	// vacuums gives the schema. It leaves out VACUUM INTO, which changes no open file.
	vacuums = regexp.MustCompile(`(?is)^` + gap + `VACUUM\b` + gap + `(?:([^\s;"'\[` + "`" + `/-]+)|["'\[` + "`" + `](.*?)["'\]` + "`" + `])?` + gap + `;?` + gap + `$`)
)

// watchRowids returns what to do once a statement has succeeded: to warn if it
// has keyed a model on rowids, or may have renumbered those of one.
func (s *shell) watchRowids(ctx context.Context, statement string) func() {
	if createsVirtual.MatchString(statement) {
		before := clustering.RowidModels(ctx, s.db)
		return func() {
			for _, m := range clustering.RowidModels(ctx, s.db) {
				if !slices.ContainsFunc(before, func(old clustering.RowidModel) bool { return old.Model.SQL() == m.Model.SQL() }) {
					s.warn("model %q is keyed on the rowids of %q, which VACUUM and .dump may renumber; "+
						"rebuild it after either, or create it with id=COLUMN", m.Model.Name, m.Source.Name)
				}
			}
		}
	}
	words := vacuums.FindStringSubmatch(statement)
	if words == nil {
		return func() {}
	}
	return func() {
		for _, m := range clustering.RowidModels(ctx, s.db) {
			if strings.EqualFold(m.Source.Schema, cmp.Or(words[1], words[2], "main")) {
				s.warn("VACUUM may have renumbered the rowids of %q, on which model %q is keyed; before joining them, run INSERT INTO %s(%s) VALUES('rebuild')",
					m.Source.Name, m.Model.Name, m.Model.SQL(), text.Name(m.Model.Name))
			}
		}
	}
}
