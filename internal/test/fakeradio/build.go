package fakeradio

import (
	"bytes"
	"cmp"
	"embed"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"golang.org/x/sys/cpu"

	"github.com/lte-warnmon/lte-warnmon/internal/test/need"
)

//go:embed c
var sources embed.FS

// A Library is the recipe for a stand-in.
type Library struct {
	source   string
	header   string // the vendor's
	variable string // of the environment, by which it is found; empty for a program
	flags    string
	// soname, if set, makes it the layer below a vendor's real library, which lies at file.
	soname, file string
}

// The stand-ins, and their other versions.
var (
	// LibHackRF is the real libhackrf over a stand-in for libusb and the firmware.
	LibHackRF = Library{source: "libusb.c", header: "libusb-1.0/libusb.h", variable: "LTE_WARNMON_LIBHACKRF", soname: "libusb-1.0.so.0", file: "libhackrf.so.0"}
	// SoapyRTLSDR is the real libSoapySDR and its module over a stand-in for librtlsdr, for a test that is Isolated.
	SoapyRTLSDR = Library{source: "rtlsdr.c", header: "rtl-sdr.h", variable: "LTE_WARNMON_LIBSOAPYSDR", soname: "librtlsdr.so.0", file: "SoapySDR/modules*/librtlsdrSupport.so"}

	LibBladeRF = Library{source: "bladerf.c", header: "libbladeRF.h", variable: "LTE_WARNMON_LIBBLADERF"}
	LibUHD     = Library{source: "uhd.c", header: "uhd.h", variable: "LTE_WARNMON_LIBUHD"}
	LibSoapy   = Library{source: "soapy.c", header: "SoapySDR/Device.h", variable: "LTE_WARNMON_LIBSOAPYSDR"}

	HackRF2021   = LibHackRF.with("-DUSB_API=0x0104")  // has firmware that cannot count samples
	HackRFPro    = LibHackRF.with("-DPRO=1")           // is mistuned by a change of rate
	LibBladeRF26 = LibBladeRF.with("-DFROM_2_6")       // numbers its formats anew
	LibSoapy07   = LibSoapy.with("-DABI_0_7")          // has another setupStream
	SoapyPluto   = LibSoapy.with("-DPLUTO=1")          // hides its losses, and its widest filters
	SoapySDRplay = LibSoapy.with("-DSDRPLAY=1")        // has a gain that runs backwards
	SoapyWide    = LibSoapy.with("-DFULL_SCALE=32768") // claims 12 bits and fills 16

	// SoapyModule is for the real libSoapySDR to load, in a test that is Isolated.
	SoapyModule = Library{source: "module.cpp", header: "SoapySDR/Device.hpp", variable: "SOAPY_SDR_PLUGIN_PATH", flags: "-lSoapySDR"}

	libzmqServer = Library{source: "libzmq.c", header: "zmq.h", flags: "-lzmq"}
)

func (l Library) with(flags string) Library {
	l.flags = flags
	return l
}

// built holds each library's bytes. Every Radio has a copy of its own, and so its own state.
var built = struct {
	sync.Mutex
	libraries map[Library][]byte
}{libraries: map[Library][]byte{}}

func (l Library) build(t testing.TB) []byte {
	t.Helper()
	if !cgoEnabled || runtime.GOOS != "linux" {
		t.Skip("the stand-in libraries need Linux and cgo")
	}
	if l.file != "" && !installed(l.file) {
		need.Missing(t, "%s is not installed", l.file)
	}
	built.Lock()
	defer built.Unlock()
	if built.libraries[l] == nil {
		built.libraries[l] = l.compile(t)
	}
	return built.libraries[l]
}

func installed(file string) bool {
	return slices.ContainsFunc([]string{"/usr/lib/*-linux-*", "/usr/lib64", "/usr/lib", "/usr/local/lib"}, func(dir string) bool {
		found, _ := filepath.Glob(filepath.Join(dir, file)) // the patterns are well formed
		return len(found) > 0
	})
}

func (l Library) compile(t testing.TB) []byte {
	t.Helper()
	language, compiler := "c", cmp.Or(os.Getenv("CC"), "cc")
	if filepath.Ext(l.source) == ".cpp" {
		language, compiler = "c++", cmp.Or(os.Getenv("CXX"), "c++")
	}
	dir := t.TempDir()
	run := func(input, args string) ([]byte, error) {
		words := strings.Fields(compiler + " " + args)
		cmd := exec.Command(words[0], words[1:]...)
		cmd.Dir, cmd.Stdin = dir, strings.NewReader(input)
		return cmd.CombinedOutput()
	}
	if _, err := run("#include <"+l.header+">", "-E -o /dev/null -x "+language+" -"); err != nil {
		need.Missing(t, "needs %s and the header %s", compiler, l.header)
	}
	machine := map[string]string{"amd64": "x86_64", "arm64": "aarch64"}[runtime.GOARCH]
	if target, _ := run("", "-dumpmachine"); !bytes.HasPrefix(target, []byte(machine)) {
		t.Skipf("%s does not compile for %s", compiler, runtime.GOARCH)
	}
	if err := os.CopyFS(dir, sources); err != nil {
		t.Fatal(err)
	}
	flags := "-O3 -fno-math-errno -fno-trapping-math -Wall -Wno-unused-function -pthread"
	if l.variable != "" {
		flags += " -shared -fPIC"
	}
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		flags += " -mavx2 -mfma"
	}
	if out, err := run("", flags+" -o out c/"+l.source+" -lm -ldl "+l.flags); err != nil {
		t.Fatalf("compiling %s: %v\n%s", l.source, err, out)
	}
	library, err := os.ReadFile(filepath.Join(dir, "out"))
	if err != nil {
		t.Fatal(err)
	}
	return library
}
