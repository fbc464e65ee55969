//go:build cgo && unix

package cgo

import (
	"cmp"
	"encoding/binary"
	"math"
	"math/cmplx"
	"strings"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/internal/test/fakeradio"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

const (
	centre = 751e6
	offset = 123_457 // of the test tone; no usual gap is a whole number of its cycles
)

// A model is a driver and a stand-in for its library.
type model struct {
	name, spec string
	lib        fakeradio.Library
	rate       float64
}

var (
	hackrfModel  = model{"hackrf", "hackrf", fakeradio.LibHackRF, 9.6e6}
	bladerfModel = model{"bladerf", "bladerf", fakeradio.LibBladeRF, 3.84e6}
	uhdModel     = model{"uhd", "usrp", fakeradio.LibUHD, 3.84e6}
	soapyModel   = model{"soapy", "soapy", fakeradio.LibSoapy, 3.84e6}
	models       = []model{hackrfModel, bladerfModel, uhdModel, soapyModel}
)

func eachModel(t *testing.T, models []model, test func(*testing.T, model)) {
	for _, m := range models {
		t.Run(m.name, func(t *testing.T) { test(t, m) })
	}
}

// plug attaches a stand-in that hears the test tone.
func (m model) plug(t *testing.T) *fakeradio.Radio {
	t.Helper()
	hardware := fakeradio.New(t, m.lib, fakeradio.Tone(centre+offset))
	hardware.Setenv()
	return hardware
}

// listen opens the radio and tunes it beside the test tone.
func (m model) listen(t testing.TB) sdr.Radio {
	t.Helper()
	r, err := sdr.OpenRadio(m.spec)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { closeRadio(t, r) })
	tune(t, r, sdr.Tuning{Freq: centre, Rate: m.rate, Gain: r.Limits().Gain})
	return r
}

func closeRadio(t testing.TB, r sdr.Radio) {
	t.Helper()
	if err := r.Close(); err != nil {
		t.Error(err)
	}
}

func tune(t testing.TB, r sdr.Radio, to sdr.Tuning) {
	t.Helper()
	if err := r.Tune(to); err != nil {
		t.Fatal(err)
	}
}

// readUntilError returns the error that ends the stream within ten seconds of samples.
func readUntilError(r sdr.Radio) error {
	buf := make([]byte, 1<<16)
	for n := 0; float64(n) < 10*r.Info().Rate; {
		chunk, err := r.Read(buf)
		if err != nil {
			return err
		}
		n += chunk.Samples
	}
	return nil
}

func lastOf(all []sdr.Tuning) sdr.Tuning { return all[len(all)-1] }

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got error %v, want one with %q", err, text)
	}
}

// A meter follows a tone through a stream. The tone's phase holds only if every
// sample is in its place, and every gap has the right place and size.
type meter struct {
	radio sdr.Radio
	hz    float64 // of the tone, from the centre

	position, lost int64
	changes, slips int
	tone           complex128 // lately; full scale is 1
	weakest        float64
}

// run reads on for some seconds of samples.
func (m *meter) run(t testing.TB, seconds float64) {
	t.Helper()
	const window = 64
	buf := make([]byte, 1<<16)
	info := m.radio.Info()
	for end := m.position - m.lost + int64(seconds*info.Rate); m.position-m.lost < end; {
		chunk, err := m.radio.Read(buf)
		if err != nil {
			t.Fatal(err)
		}
		if chunk.Changed {
			m.changes++
		}
		m.lost += chunk.Lost
		m.position += chunk.Lost
		for _, first := range []int{0, chunk.Samples - window} {
			if chunk.Samples < window {
				break
			}
			var tone complex128
			for i := first; i < first+window; i++ {
				tone += sample(info, buf, i) * cmplx.Rect(1.0/window, -2*math.Pi*m.hz*float64(m.position+int64(i))/info.Rate)
			}
			if m.tone != 0 && math.Abs(cmplx.Phase(tone/m.tone)) > 0.06 { // one sample turns it by 0.08 or more
				m.slips++
			}
			m.tone, m.weakest = tone, min(cmp.Or(m.weakest, 1), cmplx.Abs(tone))
		}
		m.position += int64(chunk.Samples)
	}
}

func (m *meter) levelDBFS() float64 { return 20 * math.Log10(cmplx.Abs(m.tone)) }

func (m *meter) weakestDBFS() float64 { return 20 * math.Log10(m.weakest) }

func sample(info sdr.Info, raw []byte, n int) complex128 {
	part := func(i int) float64 {
		switch info.Format {
		case sdr.CS8:
			return float64(int8(raw[i])) / 128
		case sdr.CU8:
			return (float64(raw[i]) - 127.5) / 128
		case sdr.CS16:
			return float64(int16(binary.LittleEndian.Uint16(raw[2*i:]))) / cmp.Or(info.FullScale, 32768)
		}
		return float64(math.Float32frombits(binary.LittleEndian.Uint32(raw[4*i:])))
	}
	return complex(part(2*n), part(2*n+1))
}
