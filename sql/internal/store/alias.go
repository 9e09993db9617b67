package store

import (
	"strings"

	"github.com/sqlcluster/sqlcluster/sql/internal/cell"
	"github.com/sqlcluster/sqlcluster/sql/internal/request"
	"github.com/sqlcluster/sqlcluster/sql/internal/shim"
)

// aliaser gives one value, the alias, to all that a comparison could call equal
// under some affinity and built-in collation. It is to a stored model what the
// hash in the shim's lookup.c is to a result in memory.
type aliaser struct {
	conn    *shim.Conn
	numeric *shim.Stmt
}

// of returns the number that text reads as, or else the text without case and
// trailing spaces. Any other value is its own alias.
func (a *aliaser) of(v cell.Value) (alias cell.Value, err error) {
	if v.Type != cell.Text {
		return v, nil
	}
	if len(v.Bytes) > 0 && v.Bytes[0] <= '9' {
		if a.numeric == nil {
			// The comparison converts the text only if all of it is a number.
			if a.numeric, err = a.conn.Prepare("SELECT CAST(?1 AS NUMERIC) WHERE CAST(?1 AS NUMERIC) = ?1"); err != nil {
				return v, err
			}
		}
		rows, err := a.numeric.All(v)
		if err != nil {
			return v, err
		}
		if len(rows) > 0 {
			return rows[0][0], nil
		}
	}
	return cell.String(request.Fold(strings.TrimRight(v.Text(), " "))), nil
}

func (a *aliaser) close() { a.numeric.Close() }
