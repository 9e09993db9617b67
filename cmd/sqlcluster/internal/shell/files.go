package shell

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/importer"
)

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
