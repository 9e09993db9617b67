package shim

// #include "shim.h"
import "C"

import (
	"errors"
	"fmt"
	"runtime/cgo"
	"unsafe"

	"github.com/sqlcluster/sqlcluster/sql/internal/cell"
)

// maxDepth limits how deep clusterings may nest, through views over them. It
// stops a view that names itself long before the C stack is full.
const maxDepth = 16

var errTooDeep = fmt.Errorf("sources are nested more than %d deep; does a view name itself as its source?", maxDepth)

// fcDispatch receives every call from C.
//
//export fcDispatch
func fcDispatch(call *C.fc_call) C.int {
	err := guard(func() error { return dispatch(call) })
	if err == nil {
		return C.SQLITE_OK
	}
	message := err.Error()
	C.fc_fail(call, chars(message), C.int(len(message)))
	return codeOf(err)
}

func dispatch(call *C.fc_call) error {
	values := &cell.List{
		Cells: unsafe.Slice((*cell.Cell)(unsafe.Pointer(call.values.cells)), call.values.count),
		Bytes: unsafe.Slice((*byte)(unsafe.Pointer(call.values.bytes)), call.values.used),
	}
	switch call.op {
	case C.FC_CONNECT:
		c := &Conn{c: call.conn}
		call.conn.handle = C.uintptr_t(cgo.NewHandle(c))
		return OnConnect(c)
	case C.FC_RELEASE:
		handle := cgo.Handle(call.handle)
		defer handle.Delete()
		if owner, ok := handle.Value().(interface{ release() }); ok {
			owner.release()
		}
		return nil
	case C.FC_IS_SHADOW:
		call.handle = C.uintptr_t(bit(IsShadow(values.At(0).Text())))
		return nil
	}

	c := cgo.Handle(call.conn.handle).Value().(*Conn)
	f := &c.functions[call.id]
	var err error
	if c.tooDeep = c.depth >= maxDepth; !c.tooDeep {
		c.depth++
		err = guard(func() error { return f.serve(c, call, values) })
		c.depth--
	}
	if c.tooDeep {
		// Every level would otherwise add its name to the message.
		err = errTooDeep
	}
	if err != nil {
		return fmt.Errorf("%s: %w", f.Name, err)
	}
	return nil
}

func (f *Function) serve(c *Conn, call *C.fc_call, values *cell.List) error {
	switch call.op {
	case C.FC_SCAN, C.FC_FIND, C.FC_NEXT:
		return cgo.Handle(call.handle).Value().(*cursor).turn(call, values)
	case C.FC_DOUBT:
		return c.Text.CheckRowValues(f.Keyed)
	case C.FC_COLLATES:
		collates, err := c.Text.Collates()
		call.handle = C.uintptr_t(bit(collates))
		return err
	case C.FC_SCALAR:
		return f.scalar(call, values)
	case C.FC_STEP, C.FC_FINAL:
		if call.handle == 0 {
			call.handle = C.uintptr_t(cgo.NewHandle(f.Aggregate()))
		}
		state := cgo.Handle(call.handle).Value().(Aggregate)
		if state.Add(values); call.op == C.FC_FINAL {
			setResult(call, state.Result())
		}
		return nil
	}

	words := make([]string, values.Len())
	for i := range words {
		v := values.At(i)
		if v.Type == cell.Null || v.Type == cell.Blob {
			return fmt.Errorf("argument %d is %s; accepted: the name of a table or column, or 'option=value'", i+1, v)
		}
		words[i] = v.Text()
	}
	last := len(words) - 1
	switch call.op {
	case C.FC_CREATE:
		return f.Stored.Create(words[0], words[1], words[2:])
	case C.FC_COMMAND:
		return f.Stored.Command(words[0], words[1], words[2:last], words[last])
	case C.FC_RENAME:
		return f.Stored.Rename(words[0], words[1], words[last])
	case C.FC_DROP:
		return f.Stored.Drop(words[0], words[1])
	case C.FC_CHECK:
		return f.Stored.Check(words[0], words[1])
	}
	if len(words) == 0 && f.Arguments != 0 {
		return errors.New("no arguments; the first names a table, view or model " +
			"(older versions of SQLite lose them under RIGHT or FULL JOIN: use LEFT JOIN)")
	}
	stream, err := f.Open(words)
	if err == nil {
		call.handle = C.uintptr_t(cgo.NewHandle(&cursor{stream: stream}))
	}
	return err
}

func (f *Function) scalar(call *C.fc_call, values *cell.List) error {
	var memo any
	if call.handle != 0 {
		memo = cgo.Handle(call.handle).Value()
	}
	result, err := f.Scalar(values, &memo)
	if err != nil {
		return err
	}
	if call.handle == 0 && memo != nil {
		call.handle = C.uintptr_t(cgo.NewHandle(memo))
	}
	setResult(call, result)
	return nil
}

func setResult(call *C.fc_call, v cell.Value) {
	var list cell.List
	list.Append(v)
	C.fc_result(call.context, cellsOf(&list), bytesOf(&list))
}

func chars(s string) *C.char { return (*C.char)(unsafe.Pointer(unsafe.StringData(s))) }

func cellsOf(l *cell.List) *C.fc_cell { return (*C.fc_cell)(unsafe.Pointer(unsafe.SliceData(l.Cells))) }

func bytesOf(l *cell.List) *C.char { return (*C.char)(unsafe.Pointer(unsafe.SliceData(l.Bytes))) }
