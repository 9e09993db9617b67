package main

import (
	"flag"
	"fmt"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"
	"time"

	"github.com/sqlcluster/sqlcluster/internal/sqltest"
)

var rows = flag.Int("rows", 1000000, "rows in the larger table of each benchmark")

// cost is that of a whole sqlite3 process.
type cost struct{ seconds, megabytes float64 }

var peak = regexp.MustCompile(`\A(?:[\d|]+\n)*VmHWM:\s+(\d+) kB\n\z`)

func measure(b *testing.B, database, statement string) cost {
	b.Helper()
	sqltest.Library(b)
	start := time.Now()
	out := sqltest.Shell(b, database, statement+";\n.shell grep VmHWM /proc/$PPID/status")
	seconds := time.Since(start).Seconds()
	found := peak.FindStringSubmatch(out)
	if found == nil {
		b.Fatal(out)
	}
	kilobytes, _ := strconv.ParseFloat(found[1], 64)
	return cost{seconds, kilobytes / 1024}
}

// BenchmarkGrowth clusters awkward shapes at two sizes, ten times apart.
func BenchmarkGrowth(b *testing.B) {
	// Linear growth is 10 and n log n about 12. The rest allows for the larger
	// size no longer fitting the processor's caches; quadratic would be 100.
	const mostTime, mostMemory = 25, 12
	for _, shape := range []struct{ name, columns, arguments string }{
		{"blobs", "x, y", ""},
		{"100 distinct values", "id % 10 + id % 2 * 30 AS x, id / 10 % 10 AS y", ""},
		{"one column", "x + 100 * (truth % 3) AS x", ""},
		{"a component for 200 rows", "x / 100 + id % ($N / 200) % 70 * 10 AS x, y / 100 + id % ($N / 200) / 70 * 10 AS y", ""},
		{"shuffled text keys", "printf('customer-%d', id * 7919 % 10000019) AS name, x, y", ", 'id=name', 'k=10'"},
		{"star graph", "0 AS a, id AS b", ", 'input=similarity'"},
		{"a component for 200 edges", "id / 200 * 50 + id % 50 AS a, id / 200 * 50 + (id + 1 + id / 50 % 4) % 50 AS b", ", 'input=similarity'"},
	} {
		b.Run(shape.name, func(b *testing.B) {
			var paths [2]string
			for i, n := range []int{*rows / 10, *rows} {
				paths[i] = filepath.Join(b.TempDir(), "shape.db")
				columns := regexp.MustCompile(`\$N`).ReplaceAllString(shape.columns, strconv.Itoa(n))
				measure(b, paths[i], sqltest.Blobs("blobs", 1, n)+"CREATE TABLE t AS SELECT "+columns+" FROM blobs")
			}
			var small, large cost
			for b.Loop() {
				query := "SELECT count(*) FROM fuzzy_labels('t'" + shape.arguments + ")"
				small, large = measure(b, paths[0], query), measure(b, paths[1], query)
			}
			b.ReportMetric(large.seconds, "s")
			b.ReportMetric(large.megabytes, "MB")
			b.ReportMetric(large.seconds/small.seconds, "×time")
			b.ReportMetric(large.megabytes/small.megabytes, "×memory")
			if large.seconds > mostTime*small.seconds || large.megabytes > mostMemory*small.megabytes {
				b.Errorf("ten times the rows took %+v, against %+v", large, small)
			}
		})
	}
}

// BenchmarkPredict scores a table with a model of a tenth as many rows. That must
// take less than five fits, in memory that does not grow with the rows scored.
func BenchmarkPredict(b *testing.B) {
	path := filepath.Join(b.TempDir(), "predict.db")
	measure(b, path, sqltest.Blobs("t", 1, *rows/10)+sqltest.Blobs("half", *rows, *rows/2)+sqltest.Blobs("fresh", *rows, *rows))
	create := measure(b, path, "CREATE VIRTUAL TABLE m USING fuzzy_model(t, x, y, k=10)")
	var fit, half, all, single cost
	for b.Loop() {
		const count = "SELECT count(*) FROM %s WHERE weight > 0.5"
		fit = measure(b, path, fmt.Sprintf(count, "fuzzy_cluster('t', 'x', 'y', 'k=10')"))
		half = measure(b, path, fmt.Sprintf(count, "fuzzy_predict('m', 'half')"))
		all = measure(b, path, fmt.Sprintf(count, "fuzzy_predict('m', 'fresh')"))
		single = measure(b, path, "SELECT count(fuzzy_assign('m', x, y)) FROM fresh")
	}
	b.ReportMetric(fit.seconds, "s/fit")
	b.ReportMetric(create.seconds, "s/create")
	b.ReportMetric(all.seconds, "s/predict")
	b.ReportMetric(single.seconds, "s/assign")
	b.ReportMetric(half.megabytes, "MB/half")
	b.ReportMetric(all.megabytes, "MB/predict")
	// The collector's timing moves the peak by up to a quarter.
	if all.seconds >= 5*fit.seconds || all.megabytes > 1.25*half.megabytes {
		b.Errorf("a fit took %+v, prediction %+v, and half of it %+v", fit, all, half)
	}
}
