//go:build cgo && unix

package cgo

/*
#cgo linux LDFLAGS: -ldl
#include <dlfcn.h>
#include "bind.h"
*/
import "C"

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"sync"
	"unsafe"
)

// A library is a vendor's shared library. Once loaded it stays, because the
// vendors' threads and destructors do not survive unloading.
type library struct {
	name     string   // such as "libhackrf"
	versions []string // of its soname, as patterns, best first
	variable string   // of the environment; names the file to load instead
	apt      string   // the Debian package
	brew     string   // the Homebrew formula
	symbol   func(i C.int) C.symbol
	optional []string // symbols that older versions lack

	mu      sync.Mutex
	handle  unsafe.Pointer
	lacking []string
}

// load binds the library's functions. A failure is not remembered, so a
// library installed meanwhile is found by the next call.
func (l *library) load() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	handle, err := l.open()
	if err != nil || handle == l.handle {
		return err
	}
	l.handle, l.lacking = nil, nil
	for i := C.int(0); l.symbol(i).name != nil; i++ {
		s := l.symbol(i)
		if *s.pointer = C.dlsym(handle, s.name); *s.pointer != nil {
			continue
		}
		name := C.GoString(s.name)
		if !slices.Contains(l.optional, name) {
			return fmt.Errorf("this %s has no %s; install a newer one (%s)", l.name, name, l.installCommand())
		}
		l.lacking = append(l.lacking, name)
	}
	l.handle = handle
	return nil
}

// has reports whether the loaded library has an optional symbol.
func (l *library) has(name string) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return !slices.Contains(l.lacking, name)
}

func (l *library) open() (unsafe.Pointer, error) {
	if path := os.Getenv(l.variable); path != "" {
		handle, err := dlopen(path)
		if err != nil {
			return nil, fmt.Errorf("%s: %w; correct it, or unset it and run: %s", l.variable, err, l.installCommand())
		}
		return handle, nil
	}
	failure := fmt.Errorf("%s is not installed; run: %s", l.name, l.installCommand())
	for _, file := range l.candidates() {
		handle, err := dlopen(file)
		if err == nil {
			return handle, nil
		}
		if filepath.IsAbs(file) {
			failure = fmt.Errorf("%s does not load: %w; run: %s", l.name, err, l.installCommand())
		}
	}
	return nil, failure
}

// candidates lists the files to try: for each version the bare name, for the
// system's loader to find, and then what matches in the usual directories.
func (l *library) candidates() []string {
	dirs := append(filepath.SplitList(os.Getenv("LD_LIBRARY_PATH")),
		"/usr/local/lib", "/usr/local/lib64", "/opt/homebrew/lib", "/opt/local/lib",
		"/usr/lib/*-linux-*", "/usr/lib64", "/usr/lib")
	var files []string
	for _, version := range l.versions {
		name := l.name + ".so." + version
		if runtime.GOOS == "darwin" {
			name = l.name + "." + version + ".dylib"
		}
		files = append(files, name)
		for _, dir := range dirs {
			if filepath.IsAbs(dir) {
				matches, _ := filepath.Glob(filepath.Join(dir, name)) // a malformed directory matches nothing
				files = append(files, matches...)
			}
		}
	}
	return files
}

func (l *library) installCommand() string {
	if runtime.GOOS == "darwin" {
		return "brew install " + l.brew
	}
	return "apt install " + l.apt
}

func dlopen(file string) (unsafe.Pointer, error) {
	runtime.LockOSThread() // dlerror belongs to the thread
	defer runtime.UnlockOSThread()
	name, free := cString(file)
	defer free()
	if handle := C.dlopen(name, C.RTLD_NOW|C.RTLD_LOCAL); handle != nil {
		return handle, nil
	}
	return nil, errors.New(C.GoString(C.dlerror()))
}

// cString returns a copy of s for C, and the function that frees it.
func cString(s string) (*C.char, func()) {
	p := C.CString(s)
	return p, func() { C.free(unsafe.Pointer(p)) }
}
