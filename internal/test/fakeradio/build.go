package fakeradio

import (
	"bytes"
	"cmp"
	"embed"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"

	"golang.org/x/sys/cpu"
)

//go:embed c
var sources embed.FS

// A Library is the recipe for a stand-in.
type Library struct {
	source   string
	header   string // the vendor's
	variable string // of the environment, by which it is found; empty for a program
	flags    string
}

// The stand-ins, and their other versions.
var (
	LibHackRF  = Library{"hackrf.c", "libhackrf/hackrf.h", "LTE_WARNMON_LIBHACKRF", ""}
	LibBladeRF = Library{"bladerf.c", "libbladeRF.h", "LTE_WARNMON_LIBBLADERF", ""}
	LibUHD     = Library{"uhd.c", "uhd.h", "LTE_WARNMON_LIBUHD", ""}
	LibSoapy   = Library{"soapy.c", "SoapySDR/Device.h", "LTE_WARNMON_LIBSOAPYSDR", ""}

	LibHackRF2021 = LibHackRF.with("-DBEFORE_2022") // cannot count overruns
	LibBladeRF26  = LibBladeRF.with("-DFROM_2_6")   // numbers its formats anew
	LibSoapy07    = LibSoapy.with("-DABI_0_7")      // has another setupStream

	// SoapyModule is for the real libSoapySDR to load, in a test that is Isolated.
	SoapyModule = Library{"module.cpp", "SoapySDR/Device.hpp", "SOAPY_SDR_PLUGIN_PATH", "-lSoapySDR"}

	libzmqServer = Library{"libzmq.c", "zmq.h", "", "-lzmq"}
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
	built.Lock()
	defer built.Unlock()
	if built.libraries[l] == nil {
		built.libraries[l] = l.compile(t)
	}
	return built.libraries[l]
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
		t.Skipf("needs %s and the header %s", compiler, l.header)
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
