#!/bin/sh
# Runs the tests that load the library against a build of it whose C is under
# AddressSanitizer and UndefinedBehaviorSanitizer. It needs GCC.
set -eu
cd "$(dirname "$0")/.."

library=$PWD/build/sanitized/fuzzycluster.so
sanitizers=-fsanitize=address,undefined
CGO_CFLAGS="-O1 -g $sanitizers -fno-sanitize-recover=all" CGO_LDFLAGS=$sanitizers \
	go build -buildmode=c-shared -o "$library" ./ext

# The hosts' own leaks would drown any report. Ours are counted by the test of
# cycles, through SQLite's allocator, which is the only one that the shim uses.
FUZZYCLUSTER=$library FUZZYCLUSTER_PRELOAD=$(${CC:-gcc} -print-file-name=libasan.so) \
	ASAN_OPTIONS=detect_leaks=0:abort_on_error=1 UBSAN_OPTIONS=abort_on_error=1:print_stacktrace=1 \
	go test -count=1 ./sql ./ext -run 'Scripts|Constraints|RowValue|Batches|Arguments|Dump|Defensive|InPython' "$@"
