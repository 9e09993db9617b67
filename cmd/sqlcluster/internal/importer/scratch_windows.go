package importer

import (
	"errors"
	"os"

	"golang.org/x/sys/windows"
)

// removeOnClose opens a file again, so that it goes once it is closed or the
// process ends. Windows does not remove a file that is open.
func removeOnClose(f *os.File) (*os.File, error) {
	_ = f.Close() // nothing has been written
	again, err := os.OpenFile(f.Name(), os.O_RDWR|windows.O_FILE_FLAG_DELETE_ON_CLOSE, 0)
	if err != nil {
		return nil, errors.Join(err, os.Remove(f.Name()))
	}
	return again, nil
}
