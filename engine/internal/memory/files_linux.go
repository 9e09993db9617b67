package memory

import (
	"io/fs"
	"path"
	"slices"
	"strconv"
	"strings"
)

// cgroupLimit returns the tightest memory limit on the process's control group
// or an ancestor, in version 1 or 2. root is the file system's root.
func cgroupLimit(root fs.FS) int64 {
	limit := int64(unlimited)
	for line := range strings.Lines(read(root, "proc/self/cgroup")) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 {
			continue
		}
		mount, file := "sys/fs/cgroup", "memory.max"
		if slices.Contains(strings.Split(fields[1], ","), "memory") {
			mount, file = "sys/fs/cgroup/memory", "memory.limit_in_bytes"
		} else if fields[1] != "" {
			continue
		}
		// A container may see its own group mounted as the root, so the walk
		// goes on past directories that are not there.
		for group := path.Clean("/" + fields[2]); ; group = path.Dir(group) {
			text := strings.TrimSpace(read(root, path.Join(mount, group, file)))
			if n, err := strconv.ParseInt(text, 10, 64); err == nil && n > 0 {
				limit = min(limit, n)
			}
			if group == "/" {
				break
			}
		}
	}
	return limit
}

// statusBytes returns a size from the text of /proc/self/status, or 0.
func statusBytes(status, name string) int64 {
	for line := range strings.Lines(status) {
		if fields := strings.Fields(line); len(fields) == 3 && fields[0] == name+":" {
			kb, _ := strconv.ParseInt(fields[1], 10, 64)
			return kb << 10
		}
	}
	return 0
}

// read returns a file's text, or nothing: a limit that cannot be read is none.
func read(root fs.FS, name string) string {
	text, _ := fs.ReadFile(root, name)
	return string(text)
}
