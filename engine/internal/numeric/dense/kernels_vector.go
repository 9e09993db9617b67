//go:build amd64 || arm64

package dense

// tile adds a 4×depth by depth×width product to c. The width is 4, 8 or
// [widestTile]. Every width adds in the same order, so the choice changes no result.
//
//go:noescape
func tile(c *float64, cStride int, a *float64, down, across int, b *float64, bStride, depth, width int)

func product(c Matrix, a []float64, down, across int, b Matrix) {
	if !vectorized || c.Rows < 4 || c.Cols < 4 || b.Rows == 0 {
		productGo(c, a, down, across, b)
		return
	}
	// The kernels check no bounds, so touch each operand's last element here.
	_, _, _ = c.Row(c.Rows-1), b.Row(b.Rows-1), a[(c.Rows-1)*down+(b.Rows-1)*across]
	rows, cols := c.Rows&^3, c.Cols&^3
	for i := 0; i < rows; i += 4 {
		for j, width := 0, widestTile; j < cols; j += width {
			for j+width > cols {
				width /= 2
			}
			tile(&c.Data[i*c.Stride+j], c.Stride, &a[i*down], down, across, &b.Data[j], b.Stride, b.Rows, width)
		}
	}
	productGo(c.Slice(0, rows).Columns(cols, c.Cols), a, down, across, b.Columns(cols, b.Cols))
	if rows < c.Rows {
		productGo(c.Slice(rows, c.Rows), a[rows*down:], down, across, b)
	}
}

// sweepArgs is read by the assembly. Its pointers start at the first row to
// compute, but for x, to and w, which are indexed from their beginning.
type sweepArgs struct {
	out, own, r, x     *float64
	start              *int
	to                 *int32
	w, diagonal, scale *float64
	rows, edges        int
	stride             int // bytes, the same in every block
	keep, step, source float64
}

// sweepStrip computes 4·groups columns, for groups from 1 to 8.
//
//go:noescape
func sweepStrip(args *sweepArgs, groups int)

// Apply computes rows [lo, hi) of out, which must not share memory with x.
func (s *Sweep) Apply(out, x, r Matrix, lo, hi int) {
	g := s.Graph
	if !vectorized || x.Cols%4 != 0 || out.Stride != x.Stride || r.Stride != x.Stride || len(g.To) == 0 || lo == hi {
		s.applyGo(out, x, r, lo, hi)
		return
	}
	_, _, _, _ = out.Row(hi-1), r.Row(hi-1), x.Row(g.N-1), s.Diagonal[hi-1]
	args := sweepArgs{start: &g.Start[lo], to: &g.To[0], w: &g.W[0], diagonal: &s.Diagonal[lo],
		rows: hi - lo, edges: len(g.To), stride: 8 * x.Stride, keep: s.Keep, step: s.Step, source: s.Source}
	if s.Scale != nil {
		args.scale = &s.Scale[lo:hi][0]
	}
	for c := 0; c < x.Cols; c += 32 {
		at := lo*x.Stride + c
		args.out, args.own, args.r, args.x = &out.Data[at], &x.Data[at], &r.Data[at], &x.Data[c]
		sweepStrip(&args, min(32, x.Cols-c)/4)
	}
}

// scatterArgs is read by the assembly. Nil index and scale pointers are allowed.
type scatterArgs struct {
	out, x, scale      *float64
	to, from           *int32
	lo, hi             int
	outStride, xStride int // bytes
	width              int // bytes
	keep, step         float64
}

//go:noescape
func scatterRows(args *scatterArgs)

// Apply does the update for i in [lo, hi).
func (s *Scatter) Apply(out, x Matrix, lo, hi int) {
	if !vectorized || out.Cols%4 != 0 || out.Cols == 0 || lo == hi {
		s.applyGo(out, x, lo, hi)
		return
	}
	args := scatterArgs{out: &out.Data[0], x: &x.Data[0], lo: lo, hi: hi,
		outStride: 8 * out.Stride, xStride: 8 * x.Stride, width: 8 * out.Cols, keep: s.Keep, step: s.Step}
	if s.Scale != nil {
		args.scale = &s.Scale[:hi][0]
	}
	if s.To != nil {
		args.to = &s.To[:hi][0]
	}
	if s.From != nil {
		args.from = &s.From[:hi][0]
	}
	scatterRows(&args)
}
