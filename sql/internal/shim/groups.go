package shim

import (
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/sql/internal/cell"
)

// Reset empties a page, and keeps its shape and its memory.
func (p *Page) Reset() {
	p.Values.Reset()
	p.By.Reset()
	p.Labels, p.Status, p.Weights, p.Strongest, p.Axes, p.Parts = p.Labels[:0], p.Status[:0], p.Weights[:0], p.Strongest[:0], p.Axes[:0], p.Parts[:0]
	if p.Start != nil {
		p.Start = p.Start[:1]
	}
}

// Size returns about how many bytes the rows take.
func (p *Page) Size() int64 {
	return p.Values.Size() + p.By.Size() + int64(8*(len(p.Weights)+len(p.Strongest)+len(p.Start))+4*(len(p.Labels)+len(p.Axes)+len(p.Parts)))
}

// Listed returns an empty page to which items with any number of values can be added.
func Listed(shape Shape) Page {
	if shape == Weights || shape == Axes {
		return Page{Shape: shape, Start: []int{0}}
	}
	return Page{Shape: shape}
}

// span returns the places of an item's weights or coordinates, in a shape that has a row for each.
func (p *Page) span(item int) (from, to int) {
	switch {
	case p.Shape != Weights && p.Shape != Axes || p.Labels[item] < 0:
		return 0, 0
	case p.Start != nil:
		return p.Start[item], p.Start[item+1]
	}
	return item * p.Width, (item + 1) * p.Width
}

// Label gives each of n items, in a page of the shape Weights, its strongest cluster, or −1 for none.
func (p *Page) Label(n int) {
	p.Labels = make([]int32, n)
	for item := range p.Labels {
		first, end := p.span(item)
		if row := p.Weights[first:end]; len(row) == 0 || math.IsNaN(row[0]) {
			p.Labels[item] = -1
		} else {
			p.Labels[item] = p.part(item, first+slices.Index(row, slices.Max(row)))
		}
	}
}

// ByValue returns that of an item, which is NULL without by=.
func (p *Page) ByValue(item int) cell.Value {
	if p.By.Len() == 0 {
		return cell.Value{}
	}
	return p.By.At(item)
}

// Weave returns the page of some keys, each of which takes the next item of its group's page.
func Weave(shape Shape, keys cell.List, groupOf []int32, values []cell.Value, pages []Page) Page {
	all, next := Listed(shape), make([]int, len(pages))
	var distinct cell.List
	distinct.Append(values...)
	all.Values, all.By = keys, cell.List{Cells: make([]cell.Cell, len(groupOf)), Bytes: distinct.Bytes}
	for item, g := range groupOf {
		first, end := pages[g].span(next[g])
		all.take(&pages[g], next[g], first, end)
		all.By.Cells[item] = distinct.Cells[g]
		next[g]++
	}
	return all
}

// Copy adds the items of another page from first up to end, to a page from [Listed].
func (p *Page) Copy(from *Page, first, end int) {
	for item := first; item < end; item++ {
		lo, hi := from.span(item)
		p.name(from, item)
		p.take(from, item, lo, hi)
	}
}

func (p *Page) name(from *Page, item int) {
	if p.Values.Append(from.Values.At(item)); from.By.Len() > 0 {
		p.By.Append(from.By.At(item))
	}
}

// take adds some of an item's values, and all else but its key and by_value.
func (p *Page) take(from *Page, item, first, end int) {
	label := from.Labels[item]
	p.Labels = append(p.Labels, label)
	switch p.Shape {
	case Places:
		p.Axes = append(p.Axes, from.Axes[2*item:][:2]...)
	case Labels:
		p.Status = append(p.Status, from.Status[item])
		if len(from.Strongest) == 0 && label >= 0 {
			p.Strongest = append(p.Strongest, from.Weights[item*from.Width+int(label)])
		} else if len(from.Strongest) == 0 {
			p.Strongest = append(p.Strongest, math.NaN())
		} else {
			p.Strongest = append(p.Strongest, from.Strongest[item])
		}
	case Scores:
		p.Strongest = append(p.Strongest, from.Strongest[item])
	default:
		for at := first; at < end; at++ {
			if p.Parts = append(p.Parts, from.part(item, at)); p.Shape == Weights {
				p.Weights = append(p.Weights, from.Weights[at])
			} else {
				p.Axes = append(p.Axes, from.Axes[at])
			}
		}
		p.Start = append(p.Start, len(p.Parts))
	}
}

func (p *Page) part(item, at int) int32 {
	if p.Start != nil {
		return p.Parts[at]
	}
	return int32(at - item*p.Width)
}
