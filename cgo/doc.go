// Package cgo registers the drivers hackrf, bladerf, uhd and soapy with package sdr:
//
//	import _ "github.com/lte-warnmon/lte-warnmon/cgo"
//
// Each loads its vendor's library when first used, so a program builds without
// the vendors' headers and starts without their libraries. Only functions that
// receive are bound. Built without cgo, the drivers say that they are unavailable.
//
// The library runs in a child process, so that a hang or a crash in it is only
// an error from the radio. The child is a copy of the program, which this package
// takes over as it is initialised: main never runs there, but the init functions
// of some other packages do. In a program built as a shared library or a plugin
// there is no child, so a hang is still an error, but a crash ends the program.
package cgo
