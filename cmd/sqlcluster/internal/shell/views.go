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
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/request"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/terminal"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// fit clusters what a command's words ask for, and uses the result within the same
// transaction, so that another connection's writes cannot come between the queries.
func (s *shell) fit(ctx context.Context, words []string, use func(*clustering.Fit) error) error {
	defer s.describing.Store(false)
	return s.db.Atomically(func() error {
		r, err := request.Parse(ctx, s.db, words)
		if err != nil {
			return err
		}
		f, err := clustering.Run(ctx, s.db, r)
		if err != nil {
			return err
		}
		s.describing.Store(true)
		return use(f)
	})
}

func (s *shell) load(ctx context.Context, words []string, points int) (c *clustering.Clustering, err error) {
	err = s.fit(ctx, words, func(f *clustering.Fit) error {
		c, err = clustering.Load(ctx, f, points, func(done float64) { s.progress.update("describing the clusters", done) })
		return err
	})
	return c, err
}

func (s *shell) cluster(ctx context.Context, args []string) error {
	c, err := s.load(ctx, args, terminal.MostPoints)
	if err != nil {
		return err
	}
	style := terminal.Style{Width: 80, Height: 24, Scrolls: s.out.terminal}
	if s.out.terminal {
		style.Width, style.Height = terminalSize(os.Stdout)
		style.Colour = s.out.escapes && os.Getenv("NO_COLOR") == ""
	}
	_, err = io.WriteString(s.writer(), terminal.Summary(c, style))
	return err
}

// fileOf takes the file from a command's arguments. With none at all, it is named after the only table.
func (s *shell) fileOf(ctx context.Context, args []string, extension string) (path string, rest []string, err error) {
	if len(args) > 0 {
		return args[0], args[1:], nil
	}
	r, err := request.Parse(ctx, s.db, nil)
	if err != nil {
		return "", nil, err
	}
	return portableName(r.Source) + "-clusters" + extension, nil, nil
}

func (s *shell) plot(ctx context.Context, args []string) error {
	path, words, err := s.fileOf(ctx, args, ".png")
	if err != nil {
		return err
	}
	format, err := picture.FormatOf(path)
	if err != nil {
		return err
	}
	return s.save(ctx, path, words, format.MostPoints, format.Write)
}

func (s *shell) reportCommand(ctx context.Context, args []string) error {
	path, words, err := s.fileOf(ctx, args, ".html")
	if err != nil {
		return err
	}
	if extension := strings.ToLower(filepath.Ext(path)); extension != ".html" && extension != ".htm" {
		return fmt.Errorf("the report's file must end in .html, and %s does not", text.Path(path))
	}
	return s.save(ctx, path, words, report.MostPoints, report.Write)
}

// save writes a view of a clustering to a file. The file is opened first, so
// that a wrong path does not cost a long wait.
func (s *shell) save(ctx context.Context, path string, words []string, points int, write func(io.Writer, *clustering.Clustering) error) error {
	if err := s.protect(ctx, path, s.imports...); err != nil {
		return err
	}
	var c *clustering.Clustering
	err := writeFile(path, func(w io.Writer) (err error) {
		if c, err = s.load(ctx, words, points); err != nil {
			return err
		}
		s.progress.update("drawing", 0)
		return cmp.Or(write(w, c), ctx.Err())
	})
	if err != nil {
		return err
	}
	if gaps := c.Gaps(); gaps.Serious {
		s.warn("%s", strings.TrimSpace(gaps.Text+" "+gaps.Command))
	}
	s.warnOf(c.Fit)
	s.message(fmt.Sprintf("Wrote %s: %s.", path, c.Headline()))
	return nil
}

func (s *shell) warnOf(f *clustering.Fit) {
	for _, choice := range f.Request.Choices {
		s.note("%s", choice)
	}
	const most = 10 // by= gives some for each group
	for _, warning := range f.Warnings[:min(len(f.Warnings), most)] {
		s.warn("%s", warning)
	}
	if len(f.Warnings) > most {
		s.warn("fuzzy_summary has %s", text.Count(len(f.Warnings)-most, "more warning"))
	}
}
