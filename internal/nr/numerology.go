// Package nr holds what the stages of the 5G NR receiver share: FR1's
// numerology, the tables of TS 38.213 and 38.214, and where each channel lies
// in a slot. Its sub-packages are the stages.
package nr

// A Spacing is a subcarrier spacing. Its value is the standard's μ.
type Spacing int

// The spacings that FR1's broadcast channels use.
const (
	KHz15 Spacing = iota
	KHz30
)

// The frame structure (TS 38.211 4.3 and 4.4).
const (
	SymbolsPerSlot = 14
	FramesPerCycle = 1024
	RBSubcarriers  = 12
	// MaxRBs is the width of the widest CORESET 0, inside which every broadcast stays.
	MaxRBs = 96
)

// The identifiers of the two broadcast channels (TS 38.321 7.1).
const (
	PRNTI  uint16 = 0xfffe
	SIRNTI uint16 = 0xffff
)

// A Time counts the basic unit of 15 kHz, 1/30.72 MHz, from the start of a frame 0.
type Time int64

// Lengths of time.
const (
	Millisecond Time = 30720
	HalfFrame        = 5 * Millisecond
	Frame            = 10 * Millisecond
	Second           = 1000 * Millisecond
	// LongPrefixExtra is what the first prefix of every half millisecond has more than the rest.
	LongPrefixExtra Time = 16
)

// Seconds converts t.
func (t Time) Seconds() float64 { return float64(t) / float64(Second) }

// Hz returns the spacing in hertz.
func (s Spacing) Hz() float64 { return float64(int(15000) << s) }

// SlotsPerFrame returns 10 or 20.
func (s Spacing) SlotsPerFrame() int { return 10 << s }

// Slot returns the length of a slot.
func (s Spacing) Slot() Time { return Millisecond >> s }

// Useful returns the length of a symbol without its prefix.
func (s Spacing) Useful() Time { return 2048 >> s }

// Prefix returns the length of the shorter prefix.
func (s Spacing) Prefix() Time { return 144 >> s }

// Symbol returns the length of a symbol with the shorter prefix.
func (s Spacing) Symbol() Time { return s.Useful() + s.Prefix() }

// SymbolStart returns when a symbol's prefix ends (TS 38.211 5.3.1). The symbol may lie beyond the slot.
func (s Spacing) SymbolStart(slot, symbol int) Time {
	perHalf := SymbolsPerSlot / 2 << s
	return Time(slot)*s.Slot() + Time(symbol/perHalf)*(Millisecond/2) + LongPrefixExtra + Time(symbol%perHalf)*s.Symbol() + s.Prefix()
}

// SFN returns the number of a slot's frame.
func (s Spacing) SFN(slot int) int { return slot / s.SlotsPerFrame() % FramesPerCycle }

// Mod returns a mod n, from 0 to n-1 whatever a's sign.
func Mod[T ~int | ~int64](a, n T) T { return (a%n + n) % n }
