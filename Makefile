# make               the loadable library and the shell, in build/
# make demo          cluster three interlocking spirals, and draw them
# make test          every test that needs no download
# make install       into PREFIX, by default /usr/local; make uninstall undoes it
# make dist          packages for each system whose compiler is here, in dist/
# make check         all that CI runs: each lint and test target
# make bench         speed and memory beside other tools; each bench-* target measures one more thing
# make quality DATA=folder   scores on labelled tables

GO ?= go
PREFIX ?= /usr/local
# The benchmarks and mypy need NumPy and scikit-learn, as the system's packages provide them.
SYSTEM_PYTHON ?= /usr/bin/python3
FUZZTIME ?= 15s
CYCLES ?= 2000

# go-sqlite3 carries SQLite's headers, so only Go and a C compiler are needed.
# Naming its folder here, and not in CGO_CFLAGS, keeps Go's build cache valid.
HAVE_GO := $(shell command -v $(GO))
SQLITE_HEADERS := $(if $(HAVE_GO),$(shell $(GO) mod download github.com/mattn/go-sqlite3 && \
	$(GO) list -m -f '{{.Dir}}' github.com/mattn/go-sqlite3))
export C_INCLUDE_PATH := $(SQLITE_HEADERS)$(if $(C_INCLUDE_PATH),:$(C_INCLUDE_PATH))
export CGO_ENABLED := 1

# Go's name for the system that is built for. sudo often has no Go on its path.
FOR := $(if $(HAVE_GO),$(shell $(GO) env GOOS),$(if $(filter Darwin,$(shell uname)),darwin,linux))
LIBRARY_NAME := fuzzycluster.$(if $(filter windows,$(FOR)),dll,$(if $(filter darwin,$(FOR)),dylib,so))
PROGRAM_NAME := sqlcluster$(if $(filter windows,$(FOR)),.exe)
# For Windows the compiler's own libraries are linked in. A library for macOS records where programs will find it.
windows.library := -extldflags=-static
windows.program := -extldflags=-static
darwin.library := -extldflags=-Wl,-install_name,@rpath/$(LIBRARY_NAME)
ldflags = -ldflags='$(strip $(LINKFLAGS) $($(FOR).$1))'

# The systems of a release, each with Go's names for it and its C compiler. This machine's own has Go's usual one.
linux-x86_64 := linux amd64 x86_64-linux-gnu-gcc
linux-aarch64 := linux arm64 aarch64-linux-gnu-gcc
windows-x86_64 := windows amd64 x86_64-w64-mingw32-gcc
KNOWN_SYSTEMS := linux-x86_64 linux-aarch64 windows-x86_64
HERE := $(if $(HAVE_GO),$(shell $(GO) env GOHOSTOS GOHOSTARCH))
compiler = $(if $(filter-out $(HERE),$(wordlist 1,2,$($1))),$(word 3,$($1)),$(shell $(GO) env CC))
target = GOOS=$(word 1,$($1)) GOARCH=$(word 2,$($1)) CC='$(call compiler,$1)'
SYSTEMS ?= $(foreach s,$(KNOWN_SYSTEMS),$(if $(shell command -v $(firstword $(call compiler,$s))),$s))

BUILD := build
RELEASE := $(BUILD)/release
LIBRARY := $(BUILD)/$(LIBRARY_NAME)
PROGRAM := $(BUILD)/$(PROGRAM_NAME)
# The tests load the library that make built. Go's test cache cannot see it change.
TEST := FUZZYCLUSTER='$(CURDIR)/$(LIBRARY)' $(GO) test -count=1 -timeout 60m
MEASURE := $(TEST) -run '^$$' -benchtime 1x -timeout 0
LINT_VERSION := v2.15.0
LINTER := $(BUILD)/golangci-lint-$(LINT_VERSION)/golangci-lint
NODE_PACKAGES := $(BUILD)/node/node_modules/better-sqlite3/build/Release/better_sqlite3.node
# The underscore keeps Go from looking for packages there.
PLUGIN_HOSTS := $(BUILD)/_plugin-hosts
KERNELS := ./engine/internal/numeric/space ./engine/internal/numeric/dense
CHECKS := test-systems test-install lint-systems test-race test-cycles test-portable test-sanitize test-node

.PHONY: FORCE all $(LIBRARY) $(PROGRAM) demo picture install uninstall dist clean check lint-tools node-tools plugin-tools lint test $(CHECKS) fuzz \
	bench bench-interrupt bench-growth bench-predict bench-groups bench-options quality

all: $(LIBRARY) $(PROGRAM)

# Go knows what is out of date, so these always run.
$(LIBRARY):
	$(GO) build $(BUILDFLAGS) $(call ldflags,library) -buildmode=c-shared -o $@ ./ext
	@rm -f $(BUILD)/fuzzycluster.h

$(PROGRAM):
	$(GO) build $(BUILDFLAGS) $(call ldflags,program) -o $@ ./cmd/sqlcluster

demo: $(PROGRAM)
	$(PROGRAM) '.read cmd/sqlcluster/demo.sql' '.cluster spirals x y' '.plot $(BUILD)/spirals.png spirals x y'

picture: $(PROGRAM)
	$(PROGRAM) '.read cmd/sqlcluster/demo.sql' '.plot docs/spirals.png spirals x y'

# Without Go, this installs what `make` built.
install: $(if $(HAVE_GO),all)
	install -d '$(DESTDIR)$(PREFIX)/bin' '$(DESTDIR)$(PREFIX)/lib'
	install -m 755 $(PROGRAM) '$(DESTDIR)$(PREFIX)/bin/'
	install -m 755 $(LIBRARY) '$(DESTDIR)$(PREFIX)/lib/'

uninstall:
	rm -f '$(DESTDIR)$(PREFIX)/bin/$(PROGRAM_NAME)' '$(DESTDIR)$(PREFIX)/lib/$(LIBRARY_NAME)'

release-%: FORCE
	$(if $($*),,$(error there is no system $*; there are $(KNOWN_SYSTEMS)))
	$(call target,$*) CGO_CFLAGS=-O2 $(MAKE) all BUILD=$(RELEASE)/$* BUILDFLAGS=-trimpath LINKFLAGS=-s

dist:
	@$(foreach s,$(filter-out $(SYSTEMS),$(KNOWN_SYSTEMS)),echo 'Leaving out $s, whose compiler is $(call compiler,$s).';)
	$(if $(strip $(SYSTEMS)),,$(error none of $(KNOWN_SYSTEMS) can be built here; docs/install.md has their compilers))
	$(MAKE) $(SYSTEMS:%=release-%)
	rm -rf dist
	$(GO) run ./packaging dist $(SYSTEMS:%=$(RELEASE)/%)

clean:
	rm -rf $(BUILD) dist

check: lint test $(CHECKS)

# The compiler and the linter spend less time collecting garbage.
$(LINTER) lint lint-systems dist: export GOGC := 400

lint-tools: $(LINTER)

$(LINTER):
	GOBIN='$(CURDIR)/$(@D)' $(GO) install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)

# The shim's C gets the same warnings from its cgo flags, on every build.
lint: $(LINTER)
	$(GO) mod tidy -diff
	$(GO) vet ./...
	$(LINTER) run --allow-parallel-runners
	$(CC) -fsyntax-only -Wall -Wextra -Werror ext/*.c
	$(SYSTEM_PYTHON) -m flake8
	$(SYSTEM_PYTHON) -m mypy --strict --no-warn-return-any --ignore-missing-imports --cache-dir $(BUILD)/mypy \
		$$(git ls-files '*.py' ':!:*/testdata/*' ':!:*_test.py' ':!:*/test_*.py')

# The code that only other systems compile. The release has compiled SQLite with the same flags.
lint-systems: $(LINTER) dist
	CGO_ENABLED=0 GOARCH=arm64 $(LINTER) run --allow-parallel-runners $(KERNELS)
	$(call target,windows-x86_64) CGO_CFLAGS=-O2 GOFLAGS="$$GOFLAGS -trimpath" $(LINTER) run --allow-parallel-runners \
		./cmd/sqlcluster/internal/shell ./cmd/sqlcluster/internal/importer ./engine/internal/memory ./internal/large
	$(call compiler,windows-x86_64) -fsyntax-only -Wall -Wextra -Werror ext/*.c internal/sqltest/testdata/bcryptprimitives.c

test: $(LIBRARY)
	$(TEST) ./...

# The engine passes vet for macOS, and builds where it has no assembly.
# It passes its tests without AVX-512, and without any vector instructions.
test-portable:
	CGO_ENABLED=0 GOOS=darwin GOARCH=arm64 $(GO) vet ./engine/...
	CGO_ENABLED=0 GOOS=linux GOARCH=riscv64 $(GO) build $(KERNELS)
	GODEBUG=cpu.avx512f=off $(GO) test -count=1 $(KERNELS)
	GODEBUG=cpu.avx2=off $(GO) test -count=1 $(KERNELS) ./engine/internal/kernel/neighbors

# The detector is slow, so of the engine it gets only the tests of threads, groups and interrupts.
# It gets every test of sql, of which one tries fewer cases.
test-race: $(LIBRARY)
	CGO_CFLAGS=-O1 $(TEST) -race -short ./sql/...
	CGO_CFLAGS=-O1 $(TEST) -race ./engine/... -run 'Thread|Concurren|TestIndex|TestGroups|Cancel|Progress'

test-sanitize:
	ext/sanitize.sh

test-cycles: $(LIBRARY)
	$(TEST) ./sql ./ext -run 'Cycles|InPython/test_cycles' -cycles $(CYCLES)

node-tools: $(NODE_PACKAGES)

# better-sqlite3 is compiled against the installed headers, so that nothing comes
# from outside the registry. Optimizing would triple the time.
$(NODE_PACKAGES): ext/testdata/node/package.json
	rm -rf $(BUILD)/node
	mkdir -p $(BUILD)/node
	cp $< $(BUILD)/node
	npm install --prefix $(BUILD)/node --ignore-scripts --no-audit --no-fund
	env -u C_INCLUDE_PATH CFLAGS=-O0 CXXFLAGS=-O0 npm_config_nodedir="$$(node -p 'path.resolve(process.execPath, "../..")')" \
		npm run --silent --prefix $(BUILD)/node/node_modules/better-sqlite3 build-release

# The library in Node, under its signals and beside sqlite-vec.
test-node: $(LIBRARY) $(NODE_PACKAGES)
	FUZZYCLUSTER='$(CURDIR)/$(LIBRARY)' NODE_PATH='$(CURDIR)/$(BUILD)/node/node_modules' node --test ext/testdata/node/*.test.js

plugin-tools: $(PLUGIN_HOSTS)/installed

# Debian 12 has no Datasette, and its sqlite-utils is too old to have plugins.
$(PLUGIN_HOSTS)/installed:
	rm -rf $(@D)
ifneq ($(shell command -v micromamba),)
	micromamba create --yes --quiet --prefix '$(CURDIR)/$(@D)' --override-channels --channel conda-forge datasette sqlite-utils pip
else
	$(SYSTEM_PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet datasette sqlite-utils
endif
	touch $@

test-install: dist plugin-tools
	$(TEST) -v ./packaging -dist '$(CURDIR)/dist' -hosts '$(CURDIR)/$(PLUGIN_HOSTS)'

# The other systems have no sqlite3 shell here, so a small host stands in.
$(BUILD)/host/%.exe: internal/sqltest/testdata/host.c
	mkdir -p $(@D)
	$(call compiler,$*) -O1 -w -DSQLITE_ENABLE_MATH_FUNCTIONS -DSQLITE_ENABLE_RTREE -o $@ $< '$(SQLITE_HEADERS)/sqlite3-binding.c' -lm

# The underscore keeps Go from looking for packages there.
WINE := WINEPREFIX='$(CURDIR)/$(BUILD)/_wine' WINEDEBUG=-all WINEDLLOVERRIDES=mscoree,mshtml=
WINE_LIBRARY := $(BUILD)/_wine/drive_c/windows/system32/bcryptprimitives.dll

$(WINE_LIBRARY): internal/sqltest/testdata/bcryptprimitives.c
	mkdir -p $(BUILD)/_wine
	$(WINE) sh -c 'wine winecfg -v win10 && wineserver --wait'
	$(call compiler,windows-x86_64) -shared -o $@ $< -ladvapi32

# The release for arm64 under QEMU, and that for Windows under Wine. Wine's services
# are started first, or they would hold open the pipes of the test that started them.
test-systems: $(LIBRARY) dist $(BUILD)/host/linux-aarch64.exe $(BUILD)/host/windows-x86_64.exe $(WINE_LIBRARY)
	CGO_ENABLED=0 GOARCH=arm64 $(GO) test -count=1 -exec qemu-aarch64 $(KERNELS)
	CGO_ENABLED=0 GOARCH=arm64 $(GO) test -count=1 -exec qemu-aarch64 ./engine/internal/kernel/neighbors -run 'TestFind|TestTies|TestIndexAgrees'
	export $(WINE) FUZZYCLUSTER_BUILD='$(CURDIR)/$(BUILD)'; trap 'wineserver --kill' EXIT; \
	{ wineserver --persistent; wine wineboot; } >/dev/null 2>&1; \
	CGO_ENABLED=0 GOOS=windows $(GO) test -count=1 -exec wine ./engine/internal/memory && \
	$(TEST) ./sql ./cmd/sqlcluster -run OtherSystems

fuzz:
	@set -e; grep -r --include='*_test.go' -o '^func Fuzz[A-Za-z]*' . | while IFS=': ' read -r file _ name; do \
		echo "$$name"; $(GO) test "$${file%/*}" -run '^$$' -fuzz "^$$name\$$" -fuzztime $(FUZZTIME); \
	done

bench: all
	$(SYSTEM_PYTHON) bench/race.py

bench-interrupt: $(LIBRARY)
	$(MEASURE) ./sql -bench Interrupt

bench-growth: $(LIBRARY)
	$(MEASURE) ./ext -bench Growth

bench-predict: $(LIBRARY)
	$(MEASURE) ./ext -bench Predict

bench-groups: $(LIBRARY)
	$(SYSTEM_PYTHON) bench/groups.py

bench-options: $(LIBRARY)
	$(SYSTEM_PYTHON) bench/options.py

quality: all
	$(if $(DATA),,$(error say where the labelled tables are: make quality DATA=folder))
	$(SYSTEM_PYTHON) bench/score.py --all '$(DATA)'
