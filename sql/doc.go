// Package sql defines the SQL functions of sqlcluster. It exports nothing: the
// loadable library and package [github.com/sqlcluster/sqlcluster/sql/driver]
// import it, and add its functions to their connections.
//
// A call goes one way. Package catalog finds the table that it names, request
// parses its other arguments, source reads the rows, the engine clusters them,
// and shim serves the result. Package store keeps a result in the database.
package sql
