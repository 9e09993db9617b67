package shell

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/importer"
)

// output is where results go: standard output, a file or a command.
type output struct {
	io.WriteCloser
	terminal bool
	once     bool      // for the next command only
	command  *exec.Cmd // that reads it, if any
}

func (o *output) reset() { *o = output{WriteCloser: os.Stdout, terminal: isTerminal(os.Stdout)} }

// pendingOnce returns the destination that .once set, or nil.
func (o *output) pendingOnce() io.Writer {
	if o.once {
		return o.WriteCloser
	}
	return nil
}

// close returns to standard output.
func (o *output) close() error {
	defer o.reset()
	if o.WriteCloser == os.Stdout {
		return nil
	}
	err := o.Close()
	if o.command != nil {
		if waitErr := o.command.Wait(); waitErr != nil {
			return fmt.Errorf("the output command failed: %w", waitErr)
		}
	}
	return err
}

// writer returns the output, and takes the progress bar away before it is used.
func (s *shell) writer() io.Writer { return clearing{s.out.WriteCloser, s.progress, s.out.terminal} }

type clearing struct {
	io.Writer
	progress *progress
	terminal bool
}

func (c clearing) Write(p []byte) (int, error) {
	if c.terminal {
		c.progress.finish()
	}
	return c.Writer.Write(p)
}

func (s *shell) redirect(args []string, once bool) error {
	if err := s.out.close(); err != nil {
		return err
	}
	target := strings.Join(args, " ")
	switch {
	case target == "" || target == "stdout":
		return nil
	case strings.HasPrefix(target, "|"):
		command := exec.CommandContext(context.Background(), "sh", "-c", target[1:])
		command.Stdout, command.Stderr = os.Stdout, os.Stderr
		pipe, err := command.StdinPipe()
		if err == nil {
			err = command.Start()
		}
		if err != nil {
			return err
		}
		s.out = output{WriteCloser: pipe, once: once, command: command}
		return nil
	case len(args) > 1 || strings.HasPrefix(target, "-"):
		return errUsage
	}
	if err := s.protect(target); err != nil {
		return err
	}
	f, err := os.Create(target)
	if err != nil {
		return err
	}
	s.out = output{WriteCloser: f, terminal: isTerminal(f), once: once}
	return nil
}

// protect refuses to write over the open database, a file that the command
// line named, whose only other copy is in memory, or any of some others.
func (s *shell) protect(path string, others ...string) error {
	target, err := os.Stat(path)
	if err != nil {
		return nil //nolint:nilerr // a file that is not there needs no protection
	}
	for _, name := range slices.Concat([]string{s.Database}, s.Files, others) {
		info, err := os.Stat(name)
		if name == importer.Stdin {
			info, err = os.Stdin.Stat()
		}
		if err == nil && info.Mode().IsRegular() && os.SameFile(info, target) {
			return fmt.Errorf("%q holds the data being read; write to another file", path)
		}
	}
	return nil
}

// writeFile replaces the file at path only once write has succeeded.
func writeFile(path string, write func(io.Writer) error) error {
	draft := filepath.Join(filepath.Dir(path), fmt.Sprintf(".%s.%d", filepath.Base(path), os.Getpid()))
	f, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return fmt.Errorf("cannot write %q: %w", path, errors.Unwrap(err))
	}
	if err = errors.Join(write(f), f.Close()); err == nil {
		err = os.Rename(draft, path)
	}
	if err != nil {
		return errors.Join(err, os.Remove(draft))
	}
	return nil
}
