package importer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/tabular"
)

// input is a file that is being read.
type input struct {
	ctx     context.Context
	name    string
	source  io.ReaderAt
	size    int64
	options tabular.Options
	// limit is what it may unpack to.
	limit    int64
	unzipped bool
	opened   []*os.File
}

// A file may unpack to unpackRatio times its size, or to leastLimit if that is
// more. Tables seldom shrink to less than a twentieth.
const unpackRatio, leastLimit = 100, 256 << 20

func (in *input) fits(bytes int64) error {
	if bytes <= in.limit {
		return nil
	}
	size := fmt.Sprintf("%d MB", in.limit>>20)
	if in.limit < 1<<20 {
		size = fmt.Sprintf("%d KB", in.limit>>10)
	}
	return fmt.Errorf("it unpacks to more than the limit of %s; if you trust it, raise that, as with -max-unpacked 20GB", size)
}

// ErrFolder is the error for a folder where a file is needed.
var ErrFolder = errors.New("it is a directory")

// OpenFile opens a file for reading. Its errors leave the path to the caller.
func OpenFile(path string) (*os.File, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return nil, ErrFolder // Windows would open it, and call reading it an incorrect function
	}
	f, err := os.Open(path)
	return f, errors.Unwrap(err)
}

// open makes a file ready to be read many times. A pipe is first copied.
func (in *input) open() error {
	f := os.Stdin
	if in.name != Stdin {
		var err error
		if f, err = OpenFile(in.name); err != nil {
			return err
		}
		in.opened = append(in.opened, f)
	}
	if info, err := f.Stat(); err == nil && info.Mode().IsRegular() && in.name != Stdin {
		in.source, in.size = f, info.Size()
	} else if err := in.spool(f); err != nil {
		return err
	}
	in.limit = cmp.Or(in.options.MaxUnpacked, max(leastLimit, unpackRatio*in.size))
	return nil
}

func (in *input) close() {
	for _, f := range in.opened {
		_ = f.Close() // nothing that was written is kept
	}
}

// scratch returns a temporary file, which cannot be left behind.
func (in *input) scratch() (*os.File, error) {
	f, err := os.CreateTemp("", "sqlcluster-import-")
	if err == nil {
		f, err = removeOnClose(f)
	}
	if err == nil {
		in.opened = append(in.opened, f)
	}
	return f, err
}

// spool makes a copy of r the source. A read from a terminal or a pipe cannot be
// interrupted, so it is left behind if the import is cancelled.
func (in *input) spool(r io.Reader) error {
	f, err := in.scratch()
	if err != nil {
		return err
	}
	var size int64
	done := make(chan error, 1)
	go func() {
		var err error
		size, err = io.Copy(struct{ io.Writer }{f}, struct{ io.Reader }{r})
		done <- err
	}()
	select {
	case err := <-done:
		in.source, in.size = f, size
		return err
	case <-in.ctx.Done():
		return in.ctx.Err()
	}
}

// progress reports a part of the work as a stretch of the whole.
func (in *input) progress(from, to float64) func(float64) {
	return func(done float64) {
		if in.options.Progress != nil {
			in.options.Progress(from + (to-from)*done)
		}
	}
}
