package shell

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/clustering"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/picture"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/report"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/terminal"
)

// load gathers a clustering within one transaction, so that another
// connection's writes cannot come between the queries that describe it.
func (s *shell) load(ctx context.Context, args []string, points int) (*clustering.Clustering, error) {
	if err := s.db.Exec(ctx, "SAVEPOINT sqlcluster_view"); err != nil {
		return nil, err
	}
	defer s.describing.Store(false)
	c, err := clustering.Load(ctx, s.db, args, points, func(done float64) {
		s.describing.Store(true)
		s.progress.update("describing the clusters", done)
	})
	return c, cmp.Or(err, s.db.Exec(context.WithoutCancel(ctx), "RELEASE sqlcluster_view"))
}

func (s *shell) cluster(ctx context.Context, args []string) error {
	c, err := s.load(ctx, args, terminal.MostPoints)
	if err != nil {
		return err
	}
	style := terminal.Style{Width: 80, Height: 24}
	if s.out.terminal {
		style.Width, style.Height = terminalSize(os.Stdout)
		style.Colour = os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"
	}
	_, err = io.WriteString(s.writer(), terminal.Summary(c, style))
	return err
}

func (s *shell) plot(ctx context.Context, args []string) error {
	format, err := picture.FormatOf(args[0])
	if err != nil {
		return err
	}
	return s.save(ctx, args, format.MostPoints, format.Write)
}

func (s *shell) reportCommand(ctx context.Context, args []string) error {
	if extension := strings.ToLower(filepath.Ext(args[0])); extension != ".html" && extension != ".htm" {
		return fmt.Errorf("the report's file must end in .html, and %q does not", args[0])
	}
	return s.save(ctx, args, report.MostPoints, report.Write)
}

// save writes a view of the clustering args[1:] to the file args[0]. The file
// is opened first, so that a wrong path does not cost a long wait.
func (s *shell) save(ctx context.Context, args []string, points int, write func(io.Writer, *clustering.Clustering) error) error {
	path := args[0]
	if err := s.protect(path); err != nil {
		return err
	}
	var c *clustering.Clustering
	err := writeFile(path, func(w io.Writer) (err error) {
		if c, err = s.load(ctx, args[1:], points); err != nil {
			return err
		}
		s.progress.update("drawing", 0)
		return cmp.Or(write(w, c), ctx.Err())
	})
	if err != nil {
		return err
	}
	for _, warning := range c.Warnings {
		s.warn("%s", warning)
	}
	s.message(fmt.Sprintf("Wrote %s: %s.", path, c.Headline()))
	return nil
}
