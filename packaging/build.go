package main

import (
	"debug/elf"
	"debug/pe"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// system is one that packages are made for.
type system struct {
	library, shell string // the names of the files
	// inspect checks that a library is for this system and needs nothing that it may lack, and returns its
	// platform tag. That comes from the library itself, so that pip refuses a wheel that would not load.
	inspect func(library string) (tag string, err error)
}

// systems are named as the folders of their builds are, and as the loaders look for them.
var systems = map[string]system{
	"linux-x86_64":   {"fuzzycluster.so", "sqlcluster", inspectELF(elf.EM_X86_64, "x86_64")},
	"linux-aarch64":  {"fuzzycluster.so", "sqlcluster", inspectELF(elf.EM_AARCH64, "aarch64")},
	"windows-x86_64": {"fuzzycluster.dll", "sqlcluster.exe", inspectDLL},
}

// build is what goes into one system's packages.
type build struct {
	name, tag      string
	library, shell file
	libraryPath    string
	// The shell links more of others' code than the library does.
	libraryNotices, shellNotices []byte
}

func readBuild(folder string) (_ *build, err error) {
	name := filepath.Base(folder)
	s, known := systems[name]
	if !known {
		return nil, fmt.Errorf("%s is not named for a system; there are %s", folder, strings.Join(slices.Sorted(maps.Keys(systems)), ", "))
	}
	library, shell := filepath.Join(folder, s.library), filepath.Join(folder, s.shell)
	b := &build{name: name, libraryPath: library}
	if b.library, err = readProgram(library); err != nil {
		return nil, err
	}
	if b.shell, err = readProgram(shell); err != nil {
		return nil, err
	}
	if b.tag, err = s.inspect(library); err != nil {
		return nil, fmt.Errorf("%s: %w", library, err)
	}
	if b.libraryNotices, err = notices(library); err != nil {
		return nil, err
	}
	b.shellNotices, err = notices(library, shell)
	return b, err
}

func readProgram(path string) (file, error) {
	data, err := os.ReadFile(path)
	return file{filepath.Base(path), data}, err
}

// inspectELF gives the tag of PEP 600, which names the oldest glibc that will do.
func inspectELF(machine elf.Machine, name string) func(string) (string, error) {
	return func(library string) (string, error) {
		f, err := elf.Open(library)
		if err != nil {
			return "", err
		}
		defer f.Close()
		if f.Machine != machine {
			return "", fmt.Errorf("it is for %v, not %v", f.Machine, machine)
		}
		needs, err := f.DynamicVersionNeeds()
		if err != nil {
			return "", fmt.Errorf("only libraries built on glibc can be packaged: %w", err)
		}
		glibc := 17 // the oldest on arm64
		for _, need := range needs {
			for _, version := range need.Needs {
				var minor int
				if _, err := fmt.Sscanf(version.Dep, "GLIBC_2.%d", &minor); err == nil {
					glibc = max(glibc, minor)
				} else if !strings.HasPrefix(version.Dep, "GLIBC_") {
					return "", fmt.Errorf("it needs %s of %s, and may need only libc", version.Dep, need.Name)
				}
			}
		}
		return fmt.Sprintf("manylinux_2_%d_%s", glibc, name), nil
	}
}

// inspectDLL refuses a library that needs one of the compiler's, as it does unless those are linked in.
func inspectDLL(library string) (string, error) {
	f, err := pe.Open(library)
	if err != nil {
		return "", err
	}
	defer f.Close()
	if f.Machine != pe.IMAGE_FILE_MACHINE_AMD64 {
		return "", fmt.Errorf("it is for the machine %#x, not x86-64", f.Machine)
	}
	symbols, err := f.ImportedSymbols()
	for _, symbol := range symbols {
		_, dll, _ := strings.Cut(strings.ToLower(symbol), ":")
		if dll != "kernel32.dll" && dll != "msvcrt.dll" && !strings.HasPrefix(dll, "api-ms-win-") {
			return "", fmt.Errorf("it needs %s, which is not part of Windows", dll)
		}
	}
	return "win_amd64", err
}
