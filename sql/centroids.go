package sql

import (
	"context"
	"encoding/binary"
	"errors"
	"math"

	"github.com/sqlcluster/sqlcluster/sql/internal/cell"
	"github.com/sqlcluster/sqlcluster/sql/internal/shim"
)

const centroidsName = "fuzzy_centroids"

// listCentroids adds the rows of fuzzy_centroids for one group, whose table must still be there.
func listCentroids(ctx context.Context, c *clustering, group int, add func(...any)) error {
	table, r := c.Groups[group].Table, c.results[group]
	if table == nil {
		return nil
	}
	means := make([][]float32, len(table.Columns))
	for j, column := range table.Columns {
		if column.Width > 0 {
			var err error
			if means[j], err = r.Centroids(ctx, table, j); err != nil {
				return err
			}
		}
	}
	var blob []byte
	for cluster := range r.K {
		for j, column := range table.Columns {
			if column.Width == 0 {
				continue
			}
			mean, value := means[j][cluster*column.Width:][:column.Width], cell.Value{}
			if blob = blob[:0]; !math.IsNaN(float64(mean[0])) {
				for _, x := range mean {
					blob = binary.LittleEndian.AppendUint32(blob, math.Float32bits(x))
				}
				value = cell.Bytes(blob)
			}
			add(cluster+1, column.Name, value)
		}
	}
	return nil
}

// checkListing refuses fuzzy_centroids if there are clusters, and yet it has no rows.
func (f *function) checkListing(page *shim.Page, clustered bool) error {
	if f.name == centroidsName && clustered && page.Values.Len() == 0 {
		return errors.New("none of the columns holds vectors; fuzzy_profile gives the means of numbers and categories")
	}
	return nil
}
