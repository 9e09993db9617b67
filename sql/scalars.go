package sql

import (
	"context"
	"errors"
	"fmt"
	"strconv"

	"github.com/sqlcluster/sqlcluster/engine"
	"github.com/sqlcluster/sqlcluster/sql/internal/cell"
	"github.com/sqlcluster/sqlcluster/sql/internal/shim"
)

// oneRow binds a scalar function that shows what a group's model makes of one row.
func oneRow(show func(s *session, p *predictor, group int, row *engine.Table) (cell.Value, error)) func(*session, *function) shim.Function {
	return func(s *session, _ *function) shim.Function {
		return shim.Function{Arguments: -1, Scores: true, Scalar: func(arguments *cell.List, memo *any) (_ cell.Value, err error) {
			p, known := (*memo).(*predictor)
			if !known {
				if p, err = s.scorer(arguments); err != nil {
					return cell.Value{}, err
				}
				*memo = p
			}
			if err := p.checkCount(arguments.Len()-1, p.by); err != nil || len(p.Models) == 0 {
				return cell.Value{}, err
			}
			row, err := p.row.One(arguments, arguments.Len()-len(p.columns))
			group := 0
			if known = true; p.by != "" {
				group, known = p.Find(arguments.At(1))
			}
			if err != nil || !known {
				return cell.Value{}, err
			}
			return show(s, p, group, row)
		}}
	}
}

// scorer returns the predictor for a scalar function, which an untrusted schema may have called.
func (s *session) scorer(arguments *cell.List) (*predictor, error) {
	if arguments.Len() == 0 || arguments.At(0).Type != cell.Text {
		return nil, errors.New("the first argument must be the name of a model")
	}
	name, search := arguments.At(0).Text(), s.catalog.Search()
	table, err := search.Model(name)
	if err == nil {
		err = search.CheckTrust(name, table)
	}
	if err != nil {
		return nil, err
	}
	p, err := s.predictorOf(table)
	if err == nil && p.long != "" {
		err = fmt.Errorf("model %q has input=%s, in which an item has many rows; score a table or view of them with fuzzy_predict", table.Name, p.long)
	}
	return p, err
}

func showCluster(_ *session, p *predictor, group int, row *engine.Table) (cell.Value, error) {
	page, err := weigh(context.Background(), p.Models[group], row, 1, 1)
	if err != nil || page.Labels[0] < 0 {
		return cell.Value{}, err
	}
	return cell.Int(page.Labels[0] + 1), nil
}

// showWeights gives a JSON array, or for sparse weights an object by cluster.
func showWeights(_ *session, p *predictor, group int, row *engine.Table) (cell.Value, error) {
	page, err := weigh(context.Background(), p.Models[group], row, 1, 1)
	if err != nil || page.Labels[0] < 0 {
		return cell.Value{}, err
	}
	brackets := "[]"
	if page.Start != nil {
		brackets = "{}"
	}
	text := []byte{brackets[0]}
	for e, w := range page.Weights {
		if page.Start != nil {
			text = append(strconv.AppendInt(append(text, '"'), int64(page.Parts[e])+1, 10), `":`...)
		}
		// With a point or an exponent, JSON gives back a real.
		if text = strconv.AppendFloat(text, w, 'g', -1, 64); w == 0 || w == 1 {
			text = append(text, ".0"...)
		}
		text = append(text, ',')
	}
	text[len(text)-1] = brackets[1]
	return cell.Value{Type: cell.Text, Bytes: text}, nil
}
