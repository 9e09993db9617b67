// Command ext is the loadable extension. Build it with
//
//	go build -buildmode=c-shared -o fuzzycluster.so ./ext
package main

import "C"

import _ "github.com/sqlcluster/sqlcluster/sql" // defines the functions

func main() {}
