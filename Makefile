# make               the loadable library and the shell, in build/
# make demo          cluster three interlocking spirals, and draw them
# make test          every test that needs no download
# make install       into PREFIX, by default /usr/local; make uninstall undoes it
# make dist          an archive, a Python wheel and an npm package, in dist/
# make check         all that CI runs: lint, test and each test-* target
# make bench         speed and memory beside other tools; each bench-* target measures one more thing
# make quality DATA=folder   scores on labelled tables

GO ?= go
PREFIX ?= /usr/local
# The benchmarks and mypy need NumPy and scikit-learn, as the system's packages provide them.
SYSTEM_PYTHON ?= /usr/bin/python3
FUZZTIME ?= 15s

# go-sqlite3 carries SQLite's headers, so only Go and a C compiler are needed.
# Naming its folder here, and not in CGO_CFLAGS, keeps Go's build cache valid.
HAVE_GO := $(shell command -v $(GO))
SQLITE_HEADERS := $(if $(HAVE_GO),$(shell $(GO) mod download github.com/mattn/go-sqlite3 && \
	$(GO) list -m -f '{{.Dir}}' github.com/mattn/go-sqlite3))
export C_INCLUDE_PATH := $(SQLITE_HEADERS)$(if $(C_INCLUDE_PATH),:$(C_INCLUDE_PATH))
export CGO_ENABLED := 1

BUILD := build
LIBRARY := $(BUILD)/fuzzycluster.so
PROGRAM := $(BUILD)/sqlcluster
# The tests load the library that make built. Go's test cache cannot see it change.
TEST := FUZZYCLUSTER='$(CURDIR)/$(LIBRARY)' $(GO) test -count=1 -timeout 40m
MEASURE := $(TEST) -run '^$$' -benchtime 1x -timeout 0
LINT_VERSION := v2.15.0
LINTER := $(BUILD)/golangci-lint-$(LINT_VERSION)/golangci-lint
NODE_PACKAGES := $(BUILD)/node/node_modules/better-sqlite3/build/Release/better_sqlite3.node
CHECKS := test-portable test-race test-sanitize test-cycles test-node test-install

.PHONY: all $(LIBRARY) $(PROGRAM) demo picture install uninstall dist clean check lint-tools node-tools lint test $(CHECKS) fuzz \
	bench bench-interrupt bench-growth bench-predict bench-groups quality

all: $(LIBRARY) $(PROGRAM)

# Go knows what is out of date, so these always run.
$(LIBRARY):
	$(GO) build $(BUILDFLAGS) -buildmode=c-shared -o $@ ./ext
	@rm -f $(BUILD)/fuzzycluster.h

$(PROGRAM):
	$(GO) build $(BUILDFLAGS) -o $@ ./cmd/sqlcluster

demo: $(PROGRAM)
	$(PROGRAM) '.read cmd/sqlcluster/demo.sql' '.cluster spirals x y' '.plot $(BUILD)/spirals.png spirals x y'

picture: $(PROGRAM)
	$(PROGRAM) '.read cmd/sqlcluster/demo.sql' '.plot docs/spirals.png spirals x y'

# sudo often has no Go on its path, and then installs what `make` built.
install: $(if $(HAVE_GO),all)
	install -d '$(DESTDIR)$(PREFIX)/bin' '$(DESTDIR)$(PREFIX)/lib'
	install -m 755 $(PROGRAM) '$(DESTDIR)$(PREFIX)/bin/'
	install -m 755 $(LIBRARY) '$(DESTDIR)$(PREFIX)/lib/'

uninstall:
	rm -f '$(DESTDIR)$(PREFIX)/bin/sqlcluster' '$(DESTDIR)$(PREFIX)/lib/fuzzycluster.so'

dist:
	$(MAKE) all BUILD=$(BUILD)/release BUILDFLAGS='-trimpath -ldflags=-s'
	rm -rf dist
	$(GO) run ./packaging $(BUILD)/release dist

clean:
	rm -rf $(BUILD) dist

check: lint test $(CHECKS)

lint-tools: $(LINTER)

$(LINTER):
	GOBIN='$(CURDIR)/$(@D)' $(GO) install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)

# The shim's C gets the same warnings from its cgo flags, on every build.
lint: $(LINTER)
	$(GO) mod tidy -diff
	$(GO) vet ./...
	$(LINTER) run
	$(CC) -fsyntax-only -Wall -Wextra -Werror ext/*.c
	$(SYSTEM_PYTHON) -m flake8
	$(SYSTEM_PYTHON) -m mypy --strict --no-warn-return-any --ignore-missing-imports --cache-dir $(BUILD)/mypy \
		$$(git ls-files '*.py' ':!:*/testdata/*' ':!:*_test.py' ':!:*/test_*.py')

test: $(LIBRARY)
	$(TEST) ./...

# The engine compiles for arm64, and passes its tests without AVX-512, and without any vector instructions.
test-portable:
	CGO_ENABLED=0 GOARCH=arm64 $(GO) vet ./engine/...
	GODEBUG=cpu.avx512f=off $(GO) test -count=1 ./engine/internal/numeric/space ./engine/internal/numeric/dense
	GODEBUG=cpu.avx2=off $(GO) test -count=1 ./engine/internal/numeric/space ./engine/internal/kernel/neighbors ./engine/internal/numeric/dense

test-race: $(LIBRARY)
	$(TEST) -race ./sql ./sql/driver ./engine
	$(TEST) -race ./engine/internal/... -run 'Thread|Concurrent|TestIndex'

test-sanitize:
	ext/sanitize.sh

test-cycles: $(LIBRARY)
	$(TEST) ./sql ./ext -run 'Cycles|InPython/test_cycles' -cycles 10000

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

test-install: dist
	$(TEST) -v ./packaging -dist '$(CURDIR)/dist'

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

quality: all
	$(if $(DATA),,$(error say where the labelled tables are: make quality DATA=folder))
	$(SYSTEM_PYTHON) bench/score.py --all '$(DATA)'
