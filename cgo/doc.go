// Package cgo registers the drivers hackrf, bladerf, uhd and soapy with package sdr:
//
//	import _ "github.com/lte-warnmon/lte-warnmon/cgo"
//
// Each loads its vendor's library when first used, so a program builds without
// the vendors' headers and starts without their libraries. Only functions that
// receive are bound. Built without cgo, the drivers say that they are unavailable.
package cgo
