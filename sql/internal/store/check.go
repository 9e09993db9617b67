package store

import (
	"fmt"

	"github.com/sqlcluster/sqlcluster/sql/internal/shim"
)

// Check reads all that a model holds of its items, and returns the first damage.
// It also finds what no reader meets, such as rows that belong to no item.
func (p Place) Check() error {
	for _, shape := range []shim.Shape{shim.Labels, shim.Weights, shim.Axes} {
		if err := p.readAll(shape); err != nil {
			return err
		}
	}
	m, err := p.Open()
	if err != nil {
		return err
	}
	defer m.Close()
	items, weights, aliases := m.table(itemsTable), m.table(weightsTable), m.table(aliasesTable)
	same := "i.item = w.item"
	if m.grouped {
		same += " AND i.by_number = w.by_number"
	}
	for _, count := range []struct {
		suffix, what, from string
		want               int
	}{
		{weightsTable, "rows that belong to no item or cluster", fmt.Sprintf("%s AS w LEFT JOIN %s AS i ON %s "+
			"WHERE i.cluster ISNULL OR w.cluster NOT BETWEEN 1 AND %d", weights, items, same, m.K), 0},
		{itemsTable, "weights that differ from those of " + m.name(weightsTable), fmt.Sprintf("%s AS i CROSS JOIN %s AS w "+
			"ON %s AND w.cluster = i.cluster WHERE i.weight - w.weight NOT BETWEEN -%g AND %[4]g", items, weights, same, slack), 0},
		{aliasesTable, "rows", aliases, m.aliases},
		{aliasesTable, "aliases of items", fmt.Sprintf("%s AS a WHERE EXISTS (SELECT 1 FROM %s AS i WHERE i.item = a.item)", aliases, items), m.aliases},
	} {
		rows, err := m.Conn.Query("SELECT count(*) FROM " + count.from)
		if err != nil {
			return err
		}
		if n := rows[0][0].Word; n != int64(count.want) {
			return m.damaged(count.suffix, "has %d %s, not %d", n, count.what, count.want)
		}
	}
	return nil
}

func (p Place) readAll(shape shim.Shape) error {
	m, err := p.Open()
	if err != nil {
		return err
	}
	stream := m.Items(shape)
	defer stream.Close()
	page, err := stream.Seek(nil)
	for page != nil && page.Values.Len() > 0 {
		page, err = stream.Next()
	}
	return err
}
