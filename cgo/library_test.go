//go:build cgo && unix

package cgo

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/internal/test/fakeradio"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

var libraries = map[string]*library{"hackrf": &libhackrf, "bladerf": &libbladeRF, "uhd": &libuhd, "soapy": &libSoapySDR}

func TestMissingLibraryNamesThePackage(t *testing.T) {
	absent := &library{name: "libnothing", versions: []string{"1", "2.*"}, variable: "LTE_WARNMON_LIBNOTHING", apt: "nothing1", brew: "nothing1"}
	wantError(t, absent.load(), "libnothing is not installed; run: ")
	wantError(t, absent.load(), " install nothing1")

	for name, l := range libraries {
		t.Setenv(l.variable, filepath.Join(t.TempDir(), "gone.so"))
		_, err := sdr.OpenRadio(name)
		wantError(t, err, "gone.so")
		wantError(t, err, l.installCommand())
	}
}

func TestLibraryIsFoundByPattern(t *testing.T) {
	uhdModel.plug(t)
	dir := t.TempDir()
	if err := os.Symlink(os.Getenv(libuhd.variable), filepath.Join(dir, "libfuture.so.4.11.0")); err != nil {
		t.Fatal(err)
	}
	t.Setenv("LD_LIBRARY_PATH", dir)
	future := &library{name: "libfuture", versions: libuhd.versions, variable: "LTE_WARNMON_LIBFUTURE"}
	if _, err := future.open(); err != nil {
		t.Error(err)
	}
}

func TestWrongLibraryNamesTheSymbol(t *testing.T) {
	bladerfModel.plug(t)
	t.Setenv(libhackrf.variable, os.Getenv(libbladeRF.variable))
	_, err := sdr.OpenRadio("hackrf")
	wantError(t, err, "has no hackrf_init")
}

func TestOptionalSymbolMayBeLacking(t *testing.T) {
	bladerfModel.plug(t)
	t.Setenv(libhackrf.variable, os.Getenv(libbladeRF.variable))
	old := &library{name: libhackrf.name, variable: libhackrf.variable, symbol: libhackrf.symbol}
	for err := old.load(); err != nil; err = old.load() {
		if len(old.optional) > 100 {
			t.Fatal(err)
		}
		old.optional = append(old.optional, strings.TrimSuffix(strings.Fields(err.Error())[4], ";"))
	}
	if old.has("hackrf_get_m0_state") || !slices.Contains(libhackrf.optional, "hackrf_get_m0_state") {
		t.Errorf("the library is said to lack %v", old.lacking)
	}
}

// loadReal binds the installed library, or skips the test. It is for Isolated tests only.
func loadReal(t *testing.T, l *library) {
	t.Helper()
	t.Setenv(l.variable, "")
	if _, err := l.open(); err != nil {
		t.Skip(err)
	}
	if err := l.load(); err != nil {
		t.Fatal(err)
	}
}

func TestRealLibrariesWithNoRadio(t *testing.T) {
	if !fakeradio.Isolated(t) {
		return
	}
	for name, l := range libraries {
		t.Run(name, func(t *testing.T) {
			loadReal(t, l)
			found, err := probe(name)
			t.Logf("found %+v, %v; optional symbols lacking: %v", found, err, l.lacking)
			if !strings.ContainsAny(found.Library, "0123456789") {
				t.Errorf("the library's version is %q", found.Library)
			}
			if len(found.Radios) > 0 {
				t.Skip("a radio is attached")
			}
			_, err = sdr.OpenRadio(name)
			t.Log(err)
			if err == nil || errors.As(err, new(*sdr.SpecError)) {
				t.Fatalf("got %v, want a failure of the device", err)
			}
			if !strings.Contains(err.Error(), "cannot reach the USB bus") { // as in a container
				wantError(t, err, "found; ")
			}
		})
	}
}

func TestRealSoapyWithTestModule(t *testing.T) {
	if !fakeradio.Isolated(t) {
		return
	}
	m := model{"module", "soapy,driver=module", fakeradio.SoapyModule, 2.6e6}
	hardware := m.plug(t)
	loadReal(t, &libSoapySDR)

	found, err := probe("soapy")
	if err != nil || !slices.Contains(found.Radios, sdr.Attached{Spec: m.spec, Label: "Test module"}) {
		t.Errorf("found %+v, %v", found, err)
	}
	_, err = sdr.OpenRadio(m.spec + ",antenna=J1")
	wantError(t, err, "no antenna is called J1")

	r := m.listen(t)
	if info := r.Info(); info.Rate != 2.5e6 || info.Format != sdr.CF32 || !slices.Equal(r.Limits().Rates, []float64{2.5e6, 10e6}) {
		t.Errorf("Info is %+v, and Limits %+v", info, r.Limits())
	}
	if heard := overrun(t, hardware, r, 54321); heard.lost != 54321 || heard.slips != 0 || math.Abs(heard.levelDBFS()+20) > 1 {
		t.Errorf("heard %+v at %.1f dBFS", heard, heard.levelDBFS())
	}
	hardware.Unplug()
	wantError(t, readUntilError(r), "the device has gone")
	closeRadio(t, r)
	hardware.Plug()
	(&meter{radio: m.listen(t)}).run(t, 0.01)
}
