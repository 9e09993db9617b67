package shim

// #include "shim.h"
import "C"

import (
	"errors"
	"runtime"
	"slices"
	"unsafe"

	"github.com/sqlcluster/sqlcluster/engine"
	"github.com/sqlcluster/sqlcluster/sql/internal/cell"
)

// Shape says how a [Page] becomes rows.
type Shape int

// The shapes. In all but Cells, an item with a negative label has one row, with
// NULL in the second and third columns.
const (
	Cells   Shape = C.FC_CELLS   // Width values a row
	Weights Shape = C.FC_WEIGHTS // item, cluster, weight: Width rows an item
	Labels  Shape = C.FC_LABELS  // item, cluster, weight, status: one row an item
	Axes    Shape = C.FC_AXES    // item, axis, value: Width rows an item
	Places  Shape = C.FC_PLACES  // item, x, y: one row an item, from Axes of Width 2
	Scores  Shape = C.FC_VALUES  // item, value: one row an item, from Strongest
)

// Page is some rows of a table. C reads its arrays in place.
type Page struct {
	Shape Shape
	Width int
	// Whole says that the page is the entire table. The cursor then keeps it,
	// and finds items in it by itself.
	Whole bool

	// Values holds the keys of the items in order, or all values of shape Cells.
	Values cell.List
	Labels []int32
	Status []engine.Status
	// Weights and Axes hold Width values an item.
	Weights []float64
	Axes    []float32
	// Strongest may stand for Weights in the shape Labels, with one value an item.
	Strongest []float64

	// Start, if not nil, stands for Width in the shapes Weights and Axes: item i has
	// the values from Start[i] up to Start[i+1], and Parts has the cluster or axis of each.
	Start []int
	Parts []int32
	// By has each item's by_value, or is empty.
	By cell.List
}

// Stream gives the rows of a table, a page at a time. A page stays unchanged
// until the next call. A nil or empty page ends the rows.
type Stream interface {
	// Seek returns the first page of all rows if probe is nil, and otherwise of
	// at least those whose item may equal it.
	Seek(probe *Probe) (*Page, error)
	Next() (*Page, error)
	Close()
}

// Probe is the right side of a constraint item = ?, or one value of item IN (...).
// The rows that a stream gives for two probes must be the same or have no item in
// common, and if it gives a whole page for one of a list it must for the first.
type Probe struct {
	Value cell.Value
	// Numbers and Texts say what there is among all values of the list.
	Numbers, Texts bool
	// Binary is false under the collations NOCASE and RTRIM.
	Binary bool
}

// Single returns the stream whose only page is p.
func Single(p Page) Stream {
	p.Whole = true
	return single{&p}
}

type single struct{ page *Page }

func (s single) Seek(*Probe) (*Page, error) { return s.page, nil }
func (single) Next() (*Page, error)         { return nil, nil }
func (single) Close()                       {}

// cursor is the Go half of a cursor in C.
type cursor struct {
	stream Stream
	pins   runtime.Pinner

	// probes are those still to seek, and found has the first item that each
	// earlier one of a list led to.
	probes cell.List
	probe  Probe
	found  map[cell.Key]bool
}

func (c *cursor) find(values *cell.List, binary bool) (*Page, error) {
	c.probes = cell.List{Cells: slices.Clone(values.Cells), Bytes: slices.Clone(values.Bytes)}
	c.probe, c.found = Probe{Binary: binary}, nil
	for _, v := range values.Cells {
		c.probe.Numbers = c.probe.Numbers || v.Type == cell.Integer || v.Type == cell.Real
		c.probe.Texts = c.probe.Texts || v.Type == cell.Text
	}
	if values.Len() > 1 {
		c.found = map[cell.Key]bool{}
	}
	return c.nextProbe()
}

func (c *cursor) nextProbe() (*Page, error) {
	for c.probes.Len() > 0 {
		c.probe.Value, c.probes.Cells = c.probes.At(0), c.probes.Cells[1:]
		p, err := c.stream.Seek(&c.probe)
		switch {
		case err != nil || c.found == nil || p != nil && p.Whole:
			return p, err
		case !p.empty() && !c.found[p.Values.At(0).Key()]:
			c.found[p.Values.At(0).Key()] = true
			return p, nil
		}
	}
	return nil, nil
}

func (p *Page) empty() bool { return p == nil || p.Values.Len() == 0 }

func (c *cursor) release() {
	c.pins.Unpin()
	c.stream.Close()
}

// turn replaces the page that C reads.
func (c *cursor) turn(call *C.fc_call, probes *cell.List) (err error) {
	*call.page = C.fc_page{}
	c.pins.Unpin()
	var p *Page
	switch call.op {
	case C.FC_SCAN:
		c.probes.Reset()
		p, err = c.stream.Seek(nil)
	case C.FC_FIND:
		p, err = c.find(probes, call.binary != 0)
	default:
		if p, err = c.stream.Next(); err == nil && p.empty() {
			p, err = c.nextProbe()
		}
	}
	if p == nil || err != nil {
		return err
	}
	count := p.Values.Len()
	if p.Shape == Cells {
		count /= p.Width
	} else if !p.sound() {
		return errors.New("internal error: a result's arrays do not agree")
	}
	*call.page = C.fc_page{
		shape: C.int(p.Shape), whole: bit(p.Whole), count: C.int64_t(count), width: C.int64_t(p.Width),
		cells:     (*C.fc_cell)(pin(&c.pins, p.Values.Cells)),
		bytes:     (*C.char)(pin(&c.pins, p.Values.Bytes)),
		labels:    (*C.int32_t)(pin(&c.pins, p.Labels)),
		status:    (*C.uint8_t)(pin(&c.pins, p.Status)),
		weights:   (*C.double)(pin(&c.pins, p.Weights)),
		strongest: (*C.double)(pin(&c.pins, p.Strongest)),
		axes:      (*C.float)(pin(&c.pins, p.Axes)),
		start:     (*C.intptr_t)(pin(&c.pins, p.Start)),
		parts:     (*C.int32_t)(pin(&c.pins, p.Parts)),
		by:        (*C.fc_cell)(pin(&c.pins, p.By.Cells)),
		by_bytes:  (*C.char)(pin(&c.pins, p.By.Bytes)),
	}
	return nil
}

// sound reports whether C, which checks no bounds, stays inside the arrays.
func (p *Page) sound() bool {
	n := p.Values.Len()
	values := n * p.Width
	if p.Start != nil {
		if values = len(p.Parts); len(p.Start) != n+1 || p.Start[0] != 0 || p.Start[n] != values || !slices.IsSorted(p.Start) {
			return false
		}
	}
	switch {
	case len(p.Labels) != n || p.By.Len() != 0 && p.By.Len() != n:
		return false
	case p.Shape == Axes:
		return len(p.Axes) == values && len(p.Strongest) == 0
	case p.Shape == Places:
		return len(p.Axes) == 2*n && len(p.Strongest) == 0
	case p.Shape == Scores:
		return len(p.Strongest) == n
	case p.Shape == Weights:
		return len(p.Weights) == values && len(p.Strongest) == 0
	case len(p.Status) != n || n > 0 && slices.Max(p.Status) > engine.Missing:
		return false
	case len(p.Strongest) > 0:
		return len(p.Strongest) == n
	}
	return p.Start == nil && len(p.Weights) == values && (n == 0 || int(slices.Max(p.Labels)) < p.Width)
}

func pin[T any](pins *runtime.Pinner, s []T) unsafe.Pointer {
	if len(s) == 0 {
		return nil
	}
	pins.Pin(&s[0])
	return unsafe.Pointer(&s[0])
}
