// Package lte holds the numerology and tables of the LTE downlink that every stage shares.
package lte

import "slices"

// Sizes of the resource grid (TS 36.211 4 and 6.2).
const (
	SubcarrierHz     = 15e3
	SubcarriersPerRB = 12
	// CentralRBs carry the synchronisation signals and PBCH, whatever the bandwidth.
	CentralRBs = 6
	MaxSymbols = 14
	MaxPorts   = 4
	// SubframesPerCycle is the subframes after which the frame number wraps.
	SubframesPerCycle = 10240
)

// The two broadcast identities (TS 36.321 7.1). No other is ever decoded.
const (
	SIRNTI = 0xFFFF
	PRNTI  = 0xFFFE
)

// Bandwidths lists the widths of a cell, in resource blocks, as the MIB numbers them.
var Bandwidths = [...]int{6, 15, 25, 50, 75, 100}

// PortCounts lists the numbers of antenna ports, and PHICHResources the values of NgSixths as the MIB numbers them.
var (
	PortCounts     = [...]int{1, 2, 4}
	PHICHResources = [...]int{1, 3, 6, 12}
)

// ChannelHz returns the nominal bandwidth of so many resource blocks (TS 36.101 table 5.6-1).
func ChannelHz(prb int) float64 {
	if prb == CentralRBs {
		return 1.4e6
	}
	return float64(prb) * 200e3
}

// A Cell is what the synchronisation signals and the MIB say of a cell.
type Cell struct {
	PCI           int
	TDD           bool
	ExtendedCP    bool
	Ports         int
	PRB           int
	ExtendedPHICH bool
	NgSixths      int // the PHICH resource N_g, times six
}

// Valid reports whether some cell's signals and MIB could give c.
func (c Cell) Valid() bool {
	const identities = 504
	return c.PCI >= 0 && c.PCI < identities && slices.Contains(Bandwidths[:], c.PRB) &&
		slices.Contains(PortCounts[:], c.Ports) && slices.Contains(PHICHResources[:], c.NgSixths)
}

// Symbols returns the OFDM symbols in a subframe.
func (c Cell) Symbols() int {
	if c.ExtendedCP {
		return 12
	}
	return 14
}

// Subcarriers returns the width of the grid.
func (c Cell) Subcarriers() int { return c.PRB * SubcarriersPerRB }

// WidthHz returns the occupied bandwidth.
func (c Cell) WidthHz() float64 { return float64(c.Subcarriers()+1) * SubcarrierHz }

// Prefix returns the usual cyclic prefix, in subframes (TS 36.211 table 6.12-1).
func (c Cell) Prefix() float64 {
	if c.ExtendedCP {
		return 512.0 / 30720
	}
	return 144.0 / 30720
}

// SymbolStart returns where symbol l begins after its prefix, in subframes.
func (c Cell) SymbolStart(l int) float64 {
	if c.ExtendedCP {
		return float64(512+l*2560) / 30720
	}
	return float64(l/7*15360+160+l%7*2192) / 30720
}

// Central reports whether subcarrier k lies in the six central blocks.
func (c Cell) Central(k int) bool {
	k -= (c.PRB - CentralRBs) * SubcarriersPerRB / 2
	return k >= 0 && k < CentralRBs*SubcarriersPerRB
}

// CRSOffset returns the first subcarrier of a port's reference signals in
// symbol l of a subframe, or -1 if it sends none there (TS 36.211 6.10.1.2).
func (c Cell) CRSOffset(port, l int) int {
	perSlot := c.Symbols() / 2
	slot, inSlot := l/perSlot, l%perSlot
	var v int
	switch {
	case port < 2 && inSlot == 0:
		v = 3 * port
	case port < 2 && inSlot == perSlot-3:
		v = 3 - 3*port
	case port >= 2 && inSlot == 1:
		v = 3 * (port - 2 + slot)
	default:
		return -1
	}
	return (v + c.PCI) % 6
}

// CRSMask has bit k%6 set where one of the first ports sends a reference signal in symbol l.
func (c Cell) CRSMask(ports, l int) uint {
	var mask uint
	for port := range ports {
		if offset := c.CRSOffset(port, l); offset >= 0 {
			mask |= 1 << offset
		}
	}
	return mask
}

// An RE is a resource element: symbol L of a subframe, subcarrier K.
// It is an alias, so that it is the same type as phy.Element.
type RE = struct{ L, K uint16 }
