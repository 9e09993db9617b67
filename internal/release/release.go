// Package release holds what the extension and its packages must agree on.
package release

// Version is what fuzzy_version() returns, and names the packages.
const Version = "0.2.0"
