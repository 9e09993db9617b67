package xlsxfile

import (
	"slices"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/tabular"
)

// merge is cells that are merged down a column, whose value is stored in the top one only.
type merge struct {
	column, lastRow int
	value           tabular.Cell
}

// mergedCells are the merges that reach the present row.
type mergedCells []merge

// fill repeats their values in a row that holds anything, and takes up those that start there.
func (m *mergedCells) fill(row int, cells []tabular.Cell, starting []merge) []tabular.Cell {
	*m = slices.DeleteFunc(*m, func(open merge) bool { return open.lastRow < row })
	for _, open := range *m {
		for len(cells) <= open.column {
			cells = append(cells, tabular.Cell{})
		}
		cells[open.column] = open.value
	}
	for _, next := range starting {
		if next.column < len(cells) {
			next.value = cells[next.column]
			*m = append(*m, next)
		}
	}
	return cells
}
