package testcell

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// Radio describes what takes the samples, and its faults.
type Radio struct {
	Rate   float64    // default: the first cell's own
	Format sdr.Format // default CS8
	// SNRdB is for one resource element of a cell whose path has no gain. It may be infinite.
	SNRdB   float64
	ErrorHz float64 // added to every carrier
	PPM     float64 // how fast the sample clock runs
	DC      float64 // as a share of Level
	// Level is the RMS with every cell fully loaded, as a share of full scale. The default is 0.2.
	Level  float64
	Mirror bool // I and Q are swapped
	Seed   uint64
}

// Info describes the radio's samples, once its defaults are filled in.
func (r Radio) Info() sdr.Info { return sdr.Info{Format: r.Format, Rate: r.Rate} }

// Air is the endless stream that a Radio hears of some cells. The samples do
// not depend on the size of the reads.
type Air struct {
	Radio
	cells []*transmitter
	rng   *rand.Rand
	sigma float32 // of the noise in I and in Q
	// amplify is the gain that Tune has set.
	amplify float32

	samples []complex64
	packed  []byte
	unread  []byte
}

// A Cell is a test cell of any technology.
type Cell interface {
	// Signal returns a new signal from the cell's start.
	Signal() (Signal, error)
}

// A Signal is what a cell sends, and the path from it. Fully loaded, it has a power of 1 in every 15 kHz.
type Signal struct {
	Source
	PCI  int
	Path Path
	// Rate is its own sample rate, of which it fills no more than 70%. WidthHz is what it fills.
	Rate, WidthHz float64
}

// A Source makes a signal a millisecond at a time.
type Source interface {
	// Advance schedules the next millisecond.
	Advance() error
	// Modulate appends that to wave, as the path's fading leaves it, with only the subcarriers between two frequencies.
	Modulate(wave []complex64, lowHz, highHz float64) []complex64
}

// New returns the Air of some LTE cells. With none it is noise.
func New(r Radio, cells ...Config) (*Air, error) {
	all := make([]Cell, len(cells))
	for i, c := range cells {
		all[i] = c
	}
	return Mix(r, all...)
}

// Mix is New for cells of any technology.
func Mix(r Radio, cells ...Cell) (*Air, error) {
	var signals []Signal
	for _, c := range cells {
		s, err := c.Signal()
		if err != nil {
			return nil, fmt.Errorf("cell %d: %w", s.PCI, err)
		}
		signals, r.Rate = append(signals, s), cmp.Or(r.Rate, s.Rate)
	}
	r.Format, r.Level = cmp.Or(r.Format, sdr.CS8), cmp.Or(r.Level, 0.2)
	if !(r.Rate >= 1e6 && r.Rate <= 1e8) {
		return nil, fmt.Errorf("the sample rate is %g, not from 1 to 100 Msps", r.Rate)
	}
	noise := r.Rate / lte.SubcarrierHz / fromDB(r.SNRdB)
	power := noise
	for _, s := range signals {
		power += min(s.WidthHz, r.Rate) / lte.SubcarrierHz * fromDB(s.Path.GainDB)
	}
	gain, n := r.Level/math.Sqrt(power), int(r.Rate/1000)
	a := &Air{
		Radio: r, amplify: 1, rng: rand.New(rand.NewPCG(r.Seed, 4)), sigma: float32(gain * math.Sqrt(noise/2)),
		samples: make([]complex64, n), packed: make([]byte, 0, n*r.Format.Size()),
	}
	for _, s := range signals {
		a.cells = append(a.cells, newTransmitter(s, r, gain))
	}
	return a, nil
}

// Record returns the next d of samples.
func (a *Air) Record(d time.Duration) ([]byte, error) {
	raw := make([]byte, int(math.Ceil(d.Seconds()*a.Rate))*a.Format.Size())
	_, err := io.ReadFull(a, raw)
	return raw, err
}

// Read delivers up to a millisecond of samples.
func (a *Air) Read(dst []byte) (int, error) {
	if len(a.unread) == 0 {
		clear(a.samples)
		for _, cell := range a.cells {
			if err := cell.add(a.samples); err != nil {
				return 0, fmt.Errorf("cell %d: %w", cell.PCI, err)
			}
		}
		a.impair()
		a.unread = pack(a.packed, a.samples, a.Format)
	}
	n := copy(dst, a.unread)
	a.unread = a.unread[n:]
	return n, nil
}

// quantiles reach 3.7 sigma, and fit the fastest cache.
const quantiles = 4096

// gaussian holds evenly spaced quantiles of the normal distribution. Looking
// them up is several times faster than drawing.
var gaussian = sync.OnceValue(func() *[quantiles]float32 {
	var table [quantiles]float32
	for i := range table {
		table[i] = float32(math.Sqrt2 * math.Erfinv(float64(2*i+1)/float64(len(table))-1))
	}
	return &table
})

func (a *Air) impair() {
	normal, dc := gaussian(), complex64(complex(a.DC*a.Level, 0)*(0.6+0.8i))
	var random uint64
	for i, x := range a.samples {
		if random >>= 32; i%2 == 0 {
			random = a.rng.Uint64()
		}
		x += dc + complex(a.sigma*normal[random%quantiles], a.sigma*normal[random>>16%quantiles])
		x = complex(a.amplify*real(x), a.amplify*imag(x))
		if a.Mirror {
			x = complex(imag(x), real(x))
		}
		a.samples[i] = x
	}
}

// pack appends samples in a format, with 1 as full scale.
func pack(dst []byte, samples []complex64, format sdr.Format) []byte {
	for _, x := range samples {
		for _, v := range [2]float32{real(x), imag(x)} {
			switch format {
			case sdr.CS8:
				dst = append(dst, byte(quantise(v*128+128.5, 255)-128))
			case sdr.CU8:
				dst = append(dst, byte(quantise(v*128+128, 255)))
			case sdr.CS16:
				dst = binary.LittleEndian.AppendUint16(dst, uint16(quantise(v*32768+32768.5, 65535)-32768))
			case sdr.CF32:
				dst = binary.LittleEndian.AppendUint32(dst, math.Float32bits(v))
			}
		}
	}
	return dst
}

func quantise(v float32, most int) int { return min(max(int(v), 0), most) }
