package main

import (
	"debug/elf"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
)

const libraryName, shellName = "fuzzycluster.so", "sqlcluster"

// release is what goes into the packages.
type release struct {
	version string
	platform
	library, shell, licence []byte
	// The shell links more of others' code than the library does.
	libraryNotices, shellNotices []byte
}

// platform is what the library needs of a Linux system.
type platform struct {
	machine string // as uname and Python name it
	cpu     string // as Node.js names it
	glibc   int    // the least minor version
}

func readRelease(build string) (r *release, err error) {
	r = &release{}
	library, shell := filepath.Join(build, libraryName), filepath.Join(build, shellName)
	for path, data := range map[string]*[]byte{library: &r.library, shell: &r.shell, "LICENSE": &r.licence} {
		if *data, err = os.ReadFile(path); err != nil {
			return nil, err
		}
	}
	if r.platform, err = readPlatform(library); err != nil {
		return nil, err
	}
	if r.version, err = readVersion(shell); err != nil {
		return nil, err
	}
	if r.libraryNotices, err = notices(library); err != nil {
		return nil, err
	}
	r.shellNotices, err = notices(library, shell)
	return r, err
}

func readVersion(shell string) (string, error) {
	shell, err := filepath.Abs(shell)
	if err != nil {
		return "", err
	}
	out, err := exec.Command(shell, "-version").Output()
	if err != nil {
		return "", fmt.Errorf("%s -version: %w", shell, err)
	}
	match := regexp.MustCompile(`^sqlcluster (\d+\.\d+\.\d+),`).FindSubmatch(out)
	if match == nil {
		return "", fmt.Errorf("%s -version gives no MAJOR.MINOR.PATCH: %q", shell, out)
	}
	return string(match[1]), nil
}

// readPlatform takes the platform from the library itself, so that an installer
// refuses a package that would not load.
func readPlatform(library string) (platform, error) {
	f, err := elf.Open(library)
	if err != nil {
		return platform{}, fmt.Errorf("%s: only Linux libraries can be packaged: %w", library, err)
	}
	defer f.Close()
	p, known := map[elf.Machine]platform{
		elf.EM_X86_64:  {machine: "x86_64", cpu: "x64"},
		elf.EM_AARCH64: {machine: "aarch64", cpu: "arm64"},
	}[f.Machine]
	if !known {
		return p, fmt.Errorf("%s is for %v; only x86-64 and arm64 can be packaged", library, f.Machine)
	}
	needs, err := f.DynamicVersionNeeds()
	if err != nil {
		return p, fmt.Errorf("%s: only libraries built on glibc can be packaged: %w", library, err)
	}
	for _, need := range needs {
		for _, version := range need.Needs {
			var minor int
			if _, err := fmt.Sscanf(version.Dep, "GLIBC_2.%d", &minor); err == nil {
				p.glibc = max(p.glibc, minor)
			} else if !strings.HasPrefix(version.Dep, "GLIBC_") {
				return p, fmt.Errorf("%s needs %s of %s; it may need only libc", library, version.Dep, need.Name)
			}
		}
	}
	return p, nil
}
