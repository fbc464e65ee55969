package pdcch

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/phy"
)

var searchedCell = lte.Cell{PCI: 31, PRB: 25, Ports: 2, NgSixths: 1}

// control is a subframe 0 whose control region holds given soft bits, and noise.
type control struct {
	phy.Subframe
	snr  float64
	rng  *rand.Rand
	soft map[lte.RE][2]float32
}

func (*control) Number() int    { return 0 }
func (c *control) SNR() float64 { return c.snr }

func (c *control) Control(dst []float32, elements []lte.RE) {
	for i, e := range elements {
		if _, ok := c.soft[e]; !ok {
			c.put([]lte.RE{e}, []float32{0, 0})
		}
		dst[2*i], dst[2*i+1] = c.soft[e][0], c.soft[e][1]
	}
}

func (c *control) put(elements []lte.RE, signs []float32) {
	for i, e := range elements {
		bit := func(sign float32) float32 { return sign*float32(math.Sqrt(c.snr)) + float32(c.rng.NormFloat64()) }
		c.soft[e] = [2]float32{bit(signs[2*i]), bit(signs[2*i+1])}
	}
}

// sentGrant is what sentPayload says: format 1A, RIV 78, MCS 5 and the rest zero.
var sentGrant = lte.Grant{RNTI: lte.SIRNTI, Control: 2, TBS: 144, First: 3, Count: 4}

const sentPayload = 1<<24 | 78<<14 | 5<<9

// send returns a control region of two symbols, with sentPayload on four CCEs for an RNTI, or for none if 0.
func send(rng *rand.Rand, snrDB float64, rnti uint16) *control {
	c, e := &control{snr: math.Pow(10, snrDB/10), rng: rng, soft: map[lte.RE][2]float32{}}, NewEncoder(searchedCell)
	c.put(e.PCFICH(0, 2))
	if rnti != 0 {
		c.put(e.Grant(0, lte.Grant{RNTI: rnti, Control: 2}, lte.DCI{Payload: sentPayload, Bits: 25, FirstCCE: 4, PHICHFactor: 1}))
	}
	return c
}

func finds(d *Decoder, c *control, h Hints) bool {
	h.PHICHFactor = 1
	guesses, _ := d.Search(c, h)
	return slices.ContainsFunc(guesses, func(g Guess) bool { return g.Grant == sentGrant })
}

func TestASubscribersGrantIsNeverTaken(t *testing.T) {
	rng, d := rand.New(rand.NewPCG(1, 2)), NewDecoder(searchedCell)
	guesses, legible := d.Search(send(rng, 10, lte.SIRNTI), Hints{PHICHFactor: 1})
	if len(guesses) != 1 || guesses[0].Grant != sentGrant || guesses[0].Significance < Sure || !legible {
		t.Fatalf("got %+v, legible %v", guesses, legible)
	}
	d.Learn(&guesses[0])
	// These differ from a broadcast's by as little as a bit.
	for _, rnti := range []uint16{0x46, 0x7FFF, 0xFFFD} {
		for _, faint := range []bool{false, true} {
			guesses, _ := d.Search(send(rng, 2, rnti), Hints{PHICHFactor: 1, Faint: faint, ExpectSI: true, Occasion: -1})
			if slices.ContainsFunc(guesses, func(g Guess) bool { return g.Significance >= Likely }) {
				t.Errorf("RNTI %#x, faint %v: got %+v", rnti, faint, guesses)
			}
		}
	}
}

func TestADoubtfulCFIIsTriedBothWays(t *testing.T) {
	c := send(rand.New(rand.NewPCG(3, 4)), 20, lte.SIRNTI)
	e := NewEncoder(searchedCell)
	elements, right := e.PCFICH(0, 2)
	_, wrong := e.PCFICH(0, 3)
	mixed := make([]float32, len(right))
	for i := range mixed {
		mixed[i] = 0.4*right[i] + 0.6*wrong[i]
	}
	c.put(elements, mixed)
	if d := NewDecoder(searchedCell); !finds(d, c, Hints{}) || d.CFI() != 3 {
		t.Errorf("the grant is missed, or CFI %d fits best", d.CFI())
	}
}

// Each way of finding a faint grant works where the one before it mostly fails.
func TestFaintGrantsAreFound(t *testing.T) {
	const trials = 60
	rng := rand.New(rand.NewPCG(5, 6))
	share := func(snrDB float64, h Hints, decoder func() *Decoder) (found float64) {
		for range trials {
			if finds(decoder(), send(rng, snrDB, lte.SIRNTI), h) {
				found++
			}
		}
		return found / trials
	}
	fresh := func() *Decoder { return NewDecoder(searchedCell) }
	taught, summing := fresh(), fresh()
	taught.Learn(&Guess{Grant: sentGrant, DCI: lte.DCI{Payload: sentPayload}})
	alone := Hints{Faint: true, ExpectSI: true, Occasion: -1}
	for name, c := range map[string]struct{ without, with float64 }{
		"the likeliest word": {share(-6.5, Hints{Faint: true, Occasion: -1}, fresh), share(-6.5, alone, fresh)},
		"a known grant":      {share(-10, alone, fresh), share(-10, alone, func() *Decoder { return taught })},
		"an occasion's sum":  {share(-10, alone, fresh), share(-10, Hints{Faint: true, ExpectSI: true}, func() *Decoder { return summing })},
	} {
		if t.Logf("%s: %+v", name, c); c.with < c.without+0.15 {
			t.Errorf("%s gains too little", name)
		}
	}
}

func TestNoiseSeldomGivesAGuessAndNeverASureOne(t *testing.T) {
	const trials = 200
	rng, d, count := rand.New(rand.NewPCG(7, 8)), NewDecoder(searchedCell), 0
	for range trials {
		guesses, _ := d.Search(send(rng, -3, 0), Hints{PHICHFactor: 1, Faint: true, ExpectSI: true})
		if count += len(guesses); len(guesses) > 0 && guesses[0].Significance >= Sure {
			t.Fatalf("got %+v", guesses)
		}
	}
	if count > trials/5 {
		t.Errorf("%d guesses in %d subframes", count, trials)
	}
}
