package importer

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/database"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/tabular"
)

// BenchmarkImport loads 100,000 rows of a name and two numbers. The importer's
// behaviour is tested through the shell's binary.
func BenchmarkImport(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 2))
	content := []byte("name,x,y\n")
	for i := range 100000 {
		content = fmt.Appendf(content, "row %d,%.5f,%.5f\n", i, random.NormFloat64(), random.NormFloat64())
	}
	path := filepath.Join(b.TempDir(), "t.csv")
	if err := os.WriteFile(path, content, 0o600); err != nil {
		b.Fatal(err)
	}
	b.SetBytes(int64(len(content)))
	b.ReportAllocs()
	for b.Loop() {
		db, err := database.Open(database.Memory, false, nil)
		if err != nil {
			b.Fatal(err)
		}
		if _, err := Import(b.Context(), db, path, "", "t", tabular.Options{}); err != nil {
			b.Fatal(err)
		}
		db.Close()
	}
}
