package shell

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/golang/glog"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/script"
)

// input runs the lines of one argument, script or terminal.
type input struct {
	*shell
	sql script.Splitter
	// where names a line for error messages.
	where func(line int) string
	// strict ends the input at its first error, and typed never does, whatever
	// .bail says.
	strict, typed bool
}

// line runs what a line completes. It returns an error only if the input must end.
func (in *input) line(line string, number int) error {
	// Scripts that were joined keep each one's byte-order mark.
	if trimmed := strings.TrimSpace(strings.TrimLeft(line, "\ufeff")); !in.sql.Pending() {
		switch {
		case strings.HasPrefix(trimmed, "#"):
			return nil
		case strings.HasPrefix(trimmed, "."):
			return in.step(trimmed, number, in.runCommand)
		}
	}
	return in.statements(in.sql.Add(line, number))
}

// statements runs the statements that end on one line. As in the sqlite3
// shell, .once covers them all and an error skips the rest of them.
func (in *input) statements(list []script.Statement) error {
	if len(list) == 0 {
		return nil
	}
	return in.step(list[0].SQL, list[0].Line, func(ctx context.Context, _ string) error {
		for _, statement := range list {
			if err := in.runSQL(ctx, statement.SQL); err != nil {
				return err
			}
		}
		return nil
	})
}

// step runs a command that Ctrl-C can cancel, and reports its error.
func (in *input) step(command string, line int, run func(context.Context, string) error) error {
	once, start := in.out.pendingOnce(), time.Now()
	err := in.cancellable(func(ctx context.Context) error { return run(ctx, command) })
	glog.V(1).Infof("%.3f s in all for %.60q", time.Since(start).Seconds(), command)
	if once != nil && once == in.out.pendingOnce() {
		err = errors.Join(err, in.out.close())
	}
	var status exit
	if err == nil || errors.As(err, &status) || errors.Is(err, context.Canceled) {
		return err
	}
	in.report(in.where(line), err)
	if in.strict || in.Bail && !in.typed {
		return errReported
	}
	return nil
}

// runArgument runs a command-line argument, up to its first error.
func (s *shell) runArgument(command string) error {
	in := input{shell: s, where: func(int) string { return "" }, strict: true}
	return in.all(strings.NewReader(command))
}

// runScript runs a file of SQL and dot-commands. The name is empty for
// standard input.
func (s *shell) runScript(r io.Reader, name string) error {
	if name != "" {
		name += ": "
	}
	in := input{shell: s, where: func(line int) string { return fmt.Sprintf("%sline %d: ", name, line) }}
	return in.all(transform.NewReader(r, unicode.BOMOverride(encoding.Nop.NewDecoder())))
}

func (in *input) all(r io.Reader) error {
	lines := bufio.NewReader(r)
	for number := 1; ; number++ {
		line, readErr := lines.ReadString('\n')
		if readErr != nil && !errors.Is(readErr, io.EOF) {
			return readErr
		}
		if strings.Contains(line, "\x00") {
			return fmt.Errorf("%sthis is not SQL: it holds a NUL byte", in.where(number))
		}
		if line = strings.TrimSuffix(line, "\n"); onWindows {
			line = strings.TrimSuffix(line, "\r") // or it would be part of a string that spans lines
		}
		if err := in.line(line, number); err != nil {
			return err
		}
		if readErr != nil {
			return in.statements(in.sql.Flush())
		}
	}
}
