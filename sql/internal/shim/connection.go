package shim

// #include <string.h>
// #include "shim.h"
import "C"

import "unsafe"

// Running returns the text of each statement that has begun and not ended. It
// is SQLite's memory, and must not be kept beyond the present call.
func (c *Conn) Running() (texts []string) {
	var statement *C.sqlite3_stmt
	for {
		text := C.fc_next_running(c.c, &statement)
		if text == nil {
			return texts
		}
		texts = append(texts, unsafe.String((*byte)(unsafe.Pointer(text)), C.strlen(text)))
	}
}

// TrustsSchema reports the setting trusted_schema.
func (c *Conn) TrustsSchema() bool { return C.fc_setting(c.c, C.SQLITE_DBCONFIG_TRUSTED_SCHEMA) != 0 }

// EnforcesForeignKeys reports the setting foreign_keys.
func (c *Conn) EnforcesForeignKeys() bool {
	return C.fc_setting(c.c, C.SQLITE_DBCONFIG_ENABLE_FKEY) != 0
}

// SchemaIsAtRest reports whether SQLite has read a schema, and may safely be
// made to read it again: nothing is being written, the schema least of all.
func (c *Conn) SchemaIsAtRest() bool { return C.fc_schema_is_at_rest(c.c) != 0 }
