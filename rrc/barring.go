package rrc

import (
	"maps"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/uper"
)

// Barring is ac-BarringInfo. Its zero value bars nothing.
type Barring struct {
	Emergency        bool
	Signalling, Data *BarringConfig
}

// A BarringConfig limits one kind of connection (TS 36.331 5.3.3.11).
type BarringConfig struct {
	// Percent is the chance that an ordinary phone's attempt is let through.
	Percent int
	// Special has a bit set for each of the classes 11 to 15 that is not exempt, 11's being the highest.
	Special int
}

var barringPercents = []int{0, 5, 10, 15, 20, 25, 30, 40, 50, 60, 70, 75, 80, 85, 90, 95}

// BarringFor returns the barring of the network at place i of SIB1's list (TS 36.331 5.3.3.2).
func (s *SIB2) BarringFor(i int) Barring {
	if b, ok := s.PLMNBarring[i]; ok {
		return b
	}
	return s.Barring
}

// Admits reports whether a phone of an access class has any chance to connect. A nil config admits all.
func (c *BarringConfig) Admits(class int) bool {
	return c == nil || c.Percent > 0 || class >= 11 && c.Special>>(15-class)&1 == 0
}

func readBarring(r *uper.Reader) Barring {
	hasSignalling, hasData := r.Bool(), r.Bool()
	return Barring{r.Bool(), readBarringConfig(r, hasSignalling), readBarringConfig(r, hasData)}
}

func readBarringConfig(r *uper.Reader, present bool) *BarringConfig {
	if !present {
		return nil
	}
	percent := barringPercents[r.Bits(4)]
	r.Skip(3) // ac-BarringTime
	return &BarringConfig{percent, r.Bits(5)}
}

// decodePLMNBarring reads SIB2's Release 12 group. It returns nil if that is absent or broken.
func decodePLMNBarring(group []byte) map[int]Barring {
	r := uper.NewReader(group)
	if r.Skip(3); !r.Bool() { // after the three ac-BarringSkip flags
		return nil
	}
	barring := map[int]Barring{}
	for range r.Int(1, maxPLMNs) {
		hasBarring := r.Bool()
		r.Skip(3)
		others := [...]bool{r.Bool(), r.Bool(), r.Bool()} // CS fallback, MMTEL voice and video
		i := r.Int(0, maxPLMNs-1)
		if barring[i] = (Barring{}); hasBarring {
			barring[i] = readBarring(r)
		}
		for _, present := range others {
			readBarringConfig(r, present)
		}
	}
	if r.Err() != nil {
		return nil
	}
	return barring
}

func (b Barring) write(w *uper.Writer) {
	w.Bool(b.Signalling != nil, b.Data != nil, b.Emergency)
	for _, c := range []*BarringConfig{b.Signalling, b.Data} {
		if c != nil {
			w.Bits(4, slices.Index(barringPercents, c.Percent))
			w.Bits(3, 0)
			w.Bits(5, c.Special)
		}
	}
}

func encodePLMNBarring(barring map[int]Barring) []byte {
	var w uper.Writer
	w.Bits(4, 0b0001) // only the list
	w.Int(1, maxPLMNs, len(barring))
	for _, i := range slices.Sorted(maps.Keys(barring)) {
		w.Bits(7, 0b1000000) // only ac-BarringInfo
		w.Int(0, maxPLMNs-1, i)
		barring[i].write(&w)
	}
	return w.Bytes()
}
