//go:build unix

package importer

import "os"

// removeOnClose takes away a file's name, so that it goes once it is closed.
func removeOnClose(f *os.File) (*os.File, error) {
	_ = os.Remove(f.Name()) // the import does not depend on it
	return f, nil
}
