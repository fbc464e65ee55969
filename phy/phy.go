// Package phy finds LTE cells in IQ samples, follows them in time and frequency,
// and gives soft bits for their resource elements (TS 36.211). The packages
// pbch, pdsch and mac decode those, and monitor joins all the stages.
//
// Nothing in these four packages is safe for concurrent use.
package phy

// A Cell is what the synchronisation signals and the MIB say of a cell.
// Until its MIB is read, Ports is 0 and PRB is 6.
type Cell struct {
	PCI           int
	TDD           bool
	ExtendedCP    bool
	Ports         int // 1, 2 or 4
	PRB           int // the width in resource blocks: 6, 15, 25, 50, 75 or 100
	ExtendedPHICH bool
	NgSixths      int // the PHICH resource N_g, times six: 1, 3, 6 or 12
}

// An Element is a resource element: symbol L of a subframe, and subcarrier K from the cell's lower edge.
type Element = struct{ L, K uint16 }

// A Subframe is one millisecond of a cell. It is all that the later stages see of the signal.
//
// It gives two soft bits for each element, taking it for QPSK with transmit
// diversity. A soft bit is a log-likelihood ratio, and is positive for a 0.
// Each element must lie within the cell, and dst must have room for its bits.
type Subframe interface {
	// Number counts subframes without wrapping. Modulo 10 it is the place in the
	// frame, and once the MIB is known, Number/10 modulo 1024 is the SFN.
	Number() int
	// SNR returns the ratio of signal to noise and interference in an element. It is not in dB.
	SNR() float64
	// Expect says that the cell sends reference signals throughout the first so many symbols,
	// as it does not in an MBSFN or special subframe. They improve a weak cell's soft bits.
	Expect(symbols int)
	// Control writes the soft bits of elements of the control region, in any order.
	Control(dst []float32, elements []Element)
	// Data writes the soft bits of later elements, which are in the order of
	// their symbols and were sent over so many of the cell's ports.
	Data(dst []float32, elements []Element, ports int)
}
