package sql_test

import (
	"testing"

	"github.com/sqlcluster/sqlcluster/internal/sqltest"
)

func TestScriptsOnOtherSystems(t *testing.T) {
	for _, system := range sqltest.OtherSystems(t) {
		t.Run(system.Name, func(t *testing.T) {
			sqltest.Each(t, "testdata/*.sql", func(t *testing.T, path string) {
				t.Parallel()
				system.Run(t, ":memory:", sampleTables(t)+sqltest.Read(t, path))
			})
		})
	}
}
