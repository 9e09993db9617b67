// Package parquetfile reads a Parquet file as a table, with parquet-go. Each leaf
// of its schema is a column, and one inside a list holds JSON arrays.
package parquetfile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/parquet-go/parquet-go"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/tabular"
)

const (
	// magic starts and ends a file.
	magic = "PAR1"
	// valueBytes is about what SQLite spends on a small value.
	valueBytes = 4
)

// file is an open Parquet file.
type file struct {
	*parquet.File
	plain    *plainFile
	ctx      context.Context
	columns  []column
	fits     func(bytes int64) error
	progress func(done float64)
}

// Open reads a file's schema. fits is asked whether the file may unpack to a size,
// at once and again as the rows are read, which the context also governs.
func Open(ctx context.Context, source io.ReaderAt, size int64, fits func(bytes int64) error, progress func(done float64)) (*tabular.Table, error) {
	end := make([]byte, 4)
	if _, err := source.ReadAt(end, max(0, size-4)); err != nil || size < 12 || string(end) != magic {
		return nil, damaged(errors.New("its footer is missing, as when a file is cut short"))
	}
	stored, err := open(source, size)
	if err != nil {
		return nil, err
	}
	var pages, values float64
	for _, group := range stored.Metadata().RowGroups {
		for _, chunk := range group.Columns {
			pages += float64(max(0, chunk.MetaData.TotalUncompressedSize))
			values += float64(max(0, chunk.MetaData.NumValues, group.NumRows))
		}
	}
	if err := fits(int64(min(max(pages, valueBytes*values), 1<<61))); err != nil {
		return nil, err
	}
	f := &file{ctx: ctx, columns: leaves(stored.Root(), "", nil), fits: fits, progress: progress}
	if len(f.columns) == 0 {
		return nil, errors.New("the file has no columns")
	}
	if f.plain, err = newPlainFile(stored, f.columns, fits); err != nil {
		return nil, err
	}
	if f.File, err = open(f.plain, f.plain.size(), parquet.SkipMagicBytes(true)); err != nil {
		return nil, err
	}
	if n := stored.NumRows(); n != 0 && n != f.NumRows() { // some writers leave the total at 0
		return nil, miscounted(n, f.NumRows())
	}
	declared := make([]tabular.Column, len(f.columns))
	for i, c := range f.columns {
		declared[i] = c.Column
	}
	table, err := tabular.Declared(declared)
	table.Count, table.Rows = int(f.NumRows()), f.rows
	return table, err
}

func open(source io.ReaderAt, size int64, options ...parquet.FileOption) (*parquet.File, error) {
	options = append(options, parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true), parquet.ReadBufferSize(1<<16))
	f, err := parquet.OpenFile(source, size, options...)
	switch {
	case err == nil:
		return f, nil
	case strings.Contains(err.Error(), "DecryptionConfig"): // the library has no value for this error
		return nil, errors.New("this is an encrypted Parquet file; decrypt it first")
	}
	return nil, damaged(err)
}

func damaged(err error) error { return fmt.Errorf("the Parquet file is damaged: %w", err) }

func miscounted(declared, held int64) error {
	return damaged(fmt.Errorf("it declares %d rows and holds %d", declared, held))
}

func (f *file) rows(yield func(number int, values []any) error) error {
	values, count, bytes := make([]any, len(f.columns)), 0, int64(0)
	take := func(row parquet.Row) error {
		clear(values)
		row.Range(func(i int, stored []parquet.Value) bool {
			values[i] = f.columns[i].value(stored)
			return true
		})
		// A dictionary's entry counts once in the footer, and here each time that it is used.
		for _, v := range row {
			if bytes += valueBytes; v.Kind() == parquet.ByteArray {
				bytes += int64(max(0, len(v.ByteArray())-valueBytes))
			}
		}
		if err := f.fits(bytes); err != nil {
			return err
		}
		if count++; count%1024 == 0 {
			f.progress(min(1, float64(count)/float64(f.NumRows())))
		}
		return yield(count, values)
	}
	for _, group := range f.RowGroups() {
		if err := f.eachRow(group, take); err != nil {
			return err
		}
	}
	if int64(count) != f.NumRows() {
		return miscounted(f.NumRows(), int64(count))
	}
	return nil
}

func (f *file) eachRow(group parquet.RowGroup, take func(parquet.Row) error) error {
	rows := group.Rows()
	defer func() { _ = rows.Close() }() // only read
	for batch := make([]parquet.Row, 128); f.ctx.Err() == nil; {
		n, err := rows.ReadRows(batch)
		if f.plain.fault != nil {
			return f.plain.fault
		}
		if err != nil && !errors.Is(err, io.EOF) {
			return damaged(err)
		}
		for _, row := range batch[:n] {
			if !f.isWhole(row) {
				return damaged(errors.New("its columns differ in length"))
			}
			if err := take(row); err != nil {
				return err
			}
		}
		if err != nil || n == 0 {
			return nil // the end of the group
		}
	}
	return f.ctx.Err()
}

// isWhole reports whether every column has a value in a row, if only a null.
func (f *file) isWhole(row parquet.Row) bool {
	next := 0
	for _, v := range row {
		if v.Column() == next {
			next++
		}
	}
	return next == len(f.columns)
}
