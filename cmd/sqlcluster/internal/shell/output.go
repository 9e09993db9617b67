package shell

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
)

// output is where results go: standard output, a file or a command.
type output struct {
	io.WriteCloser
	terminal bool
	escapes  bool      // it obeys escape codes
	once     bool      // for the next command only
	command  *exec.Cmd // that reads it, if any
}

func fileOutput(f *os.File, once bool) output {
	return output{WriteCloser: f, terminal: isTerminal(f), escapes: obeysEscapes(f), once: once}
}

func (o *output) reset() { *o = fileOutput(os.Stdout, false) }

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
	n, err := c.Writer.Write(p)
	if c.Writer == os.Stdout && isClosedPipe(err) {
		return n, exit(statusClosedPipe)
	}
	return n, err
}

func (s *shell) redirect(ctx context.Context, args []string, once bool) error {
	if err := s.out.close(); err != nil {
		return err
	}
	target := strings.Join(args, " ")
	switch {
	case target == "" || target == "stdout":
		return nil
	case strings.HasPrefix(target, "|"):
		command := systemCommand(target[1:])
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
	if err := s.protect(ctx, target); err != nil {
		return err
	}
	f, err := create(target)
	if err != nil {
		return err
	}
	s.out = fileOutput(f, once)
	return nil
}
