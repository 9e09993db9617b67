package shell

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/importer"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// protect refuses to write over an open database, a file that the command
// line named, whose only other copy is in memory, or any of some others.
func (s *shell) protect(ctx context.Context, path string, others ...string) error {
	target, err := os.Stat(path)
	if err != nil {
		return nil //nolint:nilerr // a file that is not there needs no protection
	}
	// This adds those that were attached or named by a URI, unless one is locked.
	databases, _ := s.db.Strings(ctx, "SELECT file FROM pragma_database_list")
	for _, name := range slices.Concat([]string{s.Database}, databases, s.Files, others) {
		info, err := os.Stat(name)
		if name == importer.Stdin {
			info, err = os.Stdin.Stat()
		}
		if err == nil && info.Mode().IsRegular() && os.SameFile(info, target) {
			return fmt.Errorf("%s holds the data being read; write to another file", text.Path(path))
		}
	}
	return nil
}

// create opens an empty file for output. /dev/null serves on every system.
func create(path string) (*os.File, error) {
	if path == "/dev/null" || onWindows && strings.EqualFold(path, os.DevNull) {
		return os.OpenFile(os.DevNull, os.O_WRONLY, 0)
	}
	return os.Create(path)
}

// writeFile replaces the file at path only once write has succeeded, and keeps
// its permissions.
func writeFile(path string, write func(io.Writer) error) error {
	refuse := func(cause error) error { return fmt.Errorf("cannot write %s: %w", text.Path(path), cause) }
	old, err := os.Stat(path)
	replaces := err == nil
	if replaces && old.IsDir() {
		return refuse(importer.ErrFolder)
	}
	draft := filepath.Join(filepath.Dir(path), fmt.Sprintf(".%s.%d", filepath.Base(path), os.Getpid()))
	f, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return refuse(errors.Unwrap(err))
	}
	if replaces {
		_ = f.Chmod(old.Mode().Perm()) // some file systems have no permissions
	}
	if err = errors.Join(write(f), f.Close()); err == nil {
		if err = errors.Unwrap(os.Rename(draft, path)); err == nil {
			return nil
		} else if replaces && onWindows {
			err = fmt.Errorf("it is read-only, or open in some program: %w", err)
		}
		err = refuse(err)
	}
	return errors.Join(err, os.Remove(draft))
}

// portableName replaces the characters that some system forbids in a file's name.
func portableName(name string) string {
	return strings.Map(func(r rune) rune {
		if r < ' ' || strings.ContainsRune(`/\:*?"<>|`, r) {
			return '_'
		}
		return r
	}, name)
}
