// Package conformance has only tests and benchmarks: the whole receiver
// against the test cell, over every kind of cell and radio.
package conformance
