package shell

import (
	"context"
	"fmt"
	"io"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/clustering"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/export"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// export writes each row with its cluster to a file or a new table. The place is
// checked first, so that a wrong one does not cost a long wait.
func (s *shell) export(ctx context.Context, args []string) error {
	var fit *clustering.Fit
	var tally export.Tally
	var notes []string
	run := func(write func() (export.Tally, error)) error {
		return s.fit(ctx, args[1:], func(f *clustering.Fit) (err error) {
			s.progress.update("writing the rows", 0)
			fit = f
			tally, err = write()
			return err
		})
	}
	var err error
	place := args[0]
	if format, isFile := export.FormatOf(place); isFile {
		if err := s.protect(ctx, place, s.imports...); err != nil {
			return err
		}
		err = writeFile(place, func(w io.Writer) error {
			return run(func() (written export.Tally, err error) {
				written, notes, err = format.Write(ctx, s.db, fit, w)
				return written, err
			})
		})
	} else {
		table, refusal := export.NewTable(ctx, s.db, place)
		if place = "the table " + place; refusal != nil {
			return refusal
		}
		err = run(func() (export.Tally, error) { return export.Fill(ctx, s.db, fit, table) })
	}
	if err != nil {
		return err
	}
	_, renamed := fit.Added()
	for _, note := range append(renamed, notes...) {
		s.note("%s", note)
	}
	switch {
	case fit.Segments && fit.Request.Option("level") != "":
		s.note("%s", clustering.SegmentsMeaning)
	case fit.Segments:
		s.note("%s Add k=1 to write them as one.", clustering.SegmentsMeaning)
	}
	s.warnOf(fit)
	s.message(text.Line(fmt.Sprintf("Wrote %s: %s.", place, tally.Describe(fit))))
	return nil
}
