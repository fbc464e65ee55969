// Package fec holds the channel codes of LTE (TS 36.212 5.1) and NR (TS 38.212
// 5), and the scrambling sequence that they share (TS 36.211 7.2).
//
// Hard bits are bytes of 0 or 1, unless they are called packed: then the first
// bit is the top bit of the first byte. Soft bits are log-likelihood ratios
// ln(P0/P1): positive means 0, and zero means erased. The decoders accept any
// magnitude. Tables are built on the first use of a size; after that nothing
// allocates.
package fec

//go:generate go run ../asmgen fec

import "sync/atomic"

// cached returns the table in slot, building it on first use. Goroutines that
// race build equal tables, so either may win.
func cached[T any](slot *atomic.Pointer[T], size int, build func(size int) *T) *T {
	table := slot.Load()
	if table == nil {
		table = build(size)
		slot.Store(table)
	}
	return table
}
