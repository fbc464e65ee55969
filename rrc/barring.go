package rrc

import (
	"github.com/lte-warnmon/lte-warnmon/internal/lte/rrcspec"
	"github.com/lte-warnmon/lte-warnmon/internal/uper"
)

// Barring is ac-BarringInfo. Its zero value bars nothing.
type Barring struct {
	Emergency bool
	// Each is nil if that kind of connection is not limited.
	Signalling, Data *BarringConfig
}

// A BarringConfig limits one kind of connection (TS 36.331 5.3.3.11).
type BarringConfig struct {
	// Percent is the chance that an ordinary phone's attempt is let through.
	Percent int
	// Special has a bit set for each of the classes 11 to 15 that is not exempt, 11's being the highest.
	Special int
}

func readBarring(r *uper.Reader) Barring {
	hasSignalling, hasData := r.Bool(), r.Bool()
	return Barring{r.Bool(), readBarringConfig(r, hasSignalling), readBarringConfig(r, hasData)}
}

func readBarringConfig(r *uper.Reader, present bool) *BarringConfig {
	if !present {
		return nil
	}
	percent := rrcspec.BarringPercents[r.Bits(4)]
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
	for range r.Int(1, rrcspec.MaxPLMNs) {
		hasBarring := r.Bool()
		r.Skip(3)
		others := [...]bool{r.Bool(), r.Bool(), r.Bool()} // CS fallback, MMTEL voice and video
		i := r.Int(0, rrcspec.MaxPLMNs-1)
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
