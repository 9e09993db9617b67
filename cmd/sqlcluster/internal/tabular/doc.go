// Package tabular finds the table in rows of cells, as people and spreadsheets
// save them: in delimited text, or in a [Grid] that another reader has filled.
//
// [Open] reads a file once to settle its encoding, separator, header and column
// types, and [Table.Rows] reads it again for the values, so memory does not grow
// with the file. What was inferred beyond the ordinary is listed in
// [Table.Notes]; what cannot be inferred is an error that names the line and the
// option that settles it.
//
// Decoding is left to golang.org/x/text. Records are split here because
// encoding/csv knows no bare carriage returns or spaces around quotes, and
// either rejects a quote inside a field or lets an unclosed one swallow the
// rest of the file.
package tabular
