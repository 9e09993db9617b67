# make        the loadable library and the shell, in build/
# make demo   cluster two interlocking spirals
# make test   every test

GO ?= go

# go-sqlite3 carries SQLite's headers, so only Go and a C compiler are needed.
# Naming its folder here, and not in CGO_CFLAGS, keeps Go's build cache valid.
SQLITE_HEADERS := $(shell $(GO) mod download github.com/mattn/go-sqlite3 && \
	$(GO) list -m -f '{{.Dir}}' github.com/mattn/go-sqlite3)
export C_INCLUDE_PATH := $(SQLITE_HEADERS)$(if $(C_INCLUDE_PATH),:$(C_INCLUDE_PATH))
export CGO_ENABLED := 1

.PHONY: all demo picture test clean build/fuzzycluster.so build/sqlcluster

all: build/fuzzycluster.so build/sqlcluster

# Go knows what is out of date, so these always run.
build/fuzzycluster.so:
	$(GO) build -buildmode=c-shared -o $@ ./ext
	@rm -f build/fuzzycluster.h

build/sqlcluster:
	$(GO) build -o $@ ./cmd/sqlcluster

demo: build/sqlcluster
	build/sqlcluster '.read cmd/sqlcluster/demo.sql' '.cluster spirals x y' '.plot build/spirals.png spirals x y'

picture: build/sqlcluster
	build/sqlcluster '.read cmd/sqlcluster/demo.sql' '.plot docs/spirals.png spirals x y'

test:
	$(GO) test ./...

clean:
	rm -rf build dist
