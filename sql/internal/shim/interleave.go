package shim

import (
	"cmp"
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/sql/internal/cell"
)

// runEnd returns the item after the last that has the same key as a given one.
func (p *Page) runEnd(item int) int {
	end := item + 1
	for end < p.Values.Len() && cell.Compare(p.Values.At(end), p.Values.At(item)) == 0 {
		end++
	}
	return end
}

// Interleaved returns the page with the rows of each key in the order of their
// second column, as the plan promises. Only a key in several groups needs that.
func (p *Page) Interleaved() Page {
	n, item := p.Values.Len(), 0
	for item < n && p.runEnd(item) == item+1 {
		item++
	}
	if item == n {
		return *p
	}
	type row struct {
		item, first, end int
		second           float64
	}
	var rows []row
	sorted := Listed(p.Shape)
	for item = 0; item < n; {
		rows = rows[:0]
		for end := p.runEnd(item); item < end; item++ {
			first, last := p.span(item)
			for at := first; at < last; at++ {
				rows = append(rows, row{item, at, at + 1, float64(p.part(item, at))})
			}
			if first == last {
				rows = append(rows, row{item: item, second: p.second(item)})
			}
		}
		slices.SortFunc(rows, func(a, b row) int {
			return cmp.Or(cmp.Compare(a.second, b.second), cell.Compare(p.By.At(a.item), p.By.At(b.item)))
		})
		for _, r := range rows {
			sorted.name(p, r.item)
			sorted.take(p, r.item, r.first, r.end)
		}
	}
	return sorted
}

// second returns the second column of an item that has one row. NULL is NaN, which also sorts first.
func (p *Page) second(item int) float64 {
	switch {
	case p.Labels[item] < 0:
	case p.Shape == Labels:
		return float64(p.Labels[item])
	case p.Shape == Places:
		return float64(p.Axes[2*item])
	case p.Shape == Scores:
		return p.Strongest[item]
	}
	return math.NaN()
}

// Interleave returns a stream whose pages are [Page.Interleaved], and do not end within a key.
func Interleave(s Stream) Stream { return &interleaving{Stream: s} }

type interleaving struct {
	Stream
	// held has the items of the last key that was read, of which more may come.
	held, page Page
}

func (s *interleaving) Seek(probe *Probe) (*Page, error) {
	s.held = Page{}
	return s.serve(s.Stream.Seek(probe))
}

func (s *interleaving) Next() (*Page, error) {
	if s.held.empty() {
		return nil, nil
	}
	return s.serve(s.Stream.Next())
}

func (s *interleaving) serve(p *Page, err error) (*Page, error) {
	for ; err == nil && !p.empty(); p, err = s.Stream.Next() {
		if p.Whole {
			s.page = p.Interleaved()
			s.page.Whole = true
			return &s.page, nil
		}
		if s.held.empty() {
			s.held = Listed(p.Shape)
		}
		last := p.Values.Len() - 1
		for last > 0 && cell.Compare(p.Values.At(last-1), p.Values.At(last)) == 0 {
			last--
		}
		if last == 0 {
			s.held.Copy(p, 0, p.Values.Len())
			continue
		}
		s.held.Copy(p, 0, last)
		s.page, s.held = s.held.Interleaved(), Listed(p.Shape)
		s.held.Copy(p, last, p.Values.Len())
		return &s.page, nil
	}
	if err != nil || s.held.empty() {
		return p, err
	}
	s.page, s.held = s.held.Interleaved(), Page{}
	return &s.page, nil
}
