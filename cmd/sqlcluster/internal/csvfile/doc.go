// Package csvfile reads delimited text as people and spreadsheets save it.
//
// [Open] reads a file once to settle its encoding, separator, header and column
// types, and [File.Rows] reads it again for the values, so memory does not grow
// with the file. What was inferred beyond the ordinary is listed in
// [File.Notes]; what cannot be inferred is an error that names the line and the
// option that settles it.
//
// Decoding is left to golang.org/x/text. Records are split here because
// encoding/csv knows no bare carriage returns or spaces around quotes, and
// either rejects a quote inside a field or lets an unclosed one swallow the
// rest of the file.
package csvfile
