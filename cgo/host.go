//go:build cgo && unix

package cgo

/*
#include <signal.h>
#include "queue.h"

// A vendor's crash is then one line in the parent's error, and not pages of Go's stacks.
static void crash_quietly(void) {
	signal(SIGABRT, SIG_DFL);
	signal(SIGBUS, SIG_DFL);
	signal(SIGSEGV, SIG_DFL);
}
*/
import "C"

import (
	"encoding/gob"
	"errors"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// hostVariable, in the environment, makes a copy of the program host a vendor's library and nothing else.
const hostVariable = "LTE_WARNMON_RADIO_HOST"

// A vendor is the way into one library.
type vendor struct {
	open  func(sdr.Args) (device, traits, error)
	probe func() (sdr.Inventory, error)
}

var vendors = map[string]vendor{
	"hackrf":  {openHackRF, probeHackRF},
	"bladerf": {openBladeRF, probeBladeRF},
	"uhd":     {openUHD, probeUHD},
	"soapy":   {openSoapy, probeSoapy},
}

// A request asks a host to probe, to open a radio, or else to tune it. The end of requests closes it.
type request struct {
	Probe, Open string // a driver's name
	Args        sdr.Args
	Tuning      sdr.Tuning
}

type reply struct {
	Inventory sdr.Inventory
	Traits    traits
	Change    change
	Error     string
	BadSpec   bool
}

// hostFiles is a host's ends of what joins it to its parent, in the order of their descriptors.
type hostFiles struct{ requests, replies, doorbell, memory *os.File }

func init() {
	if os.Getenv(hostVariable) == "" {
		return
	}
	// The parent says when to close the radio, even if a service manager signals both.
	signal.Ignore(os.Interrupt, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGPIPE)
	C.crash_quietly()
	inherit := func(descriptor int) *os.File {
		syscall.CloseOnExec(descriptor)
		return os.NewFile(uintptr(descriptor), "parent")
	}
	host(hostFiles{inherit(3), inherit(4), inherit(5), inherit(6)}, func() {
		time.AfterFunc(closeTimeout, func() { syscall.Exit(1) }) // the parent may be gone, and unable to end a hang
	})
	syscall.Exit(0)
}

// host answers requests until they end, and then calls ending, even during a vendor's call.
func host(files hostFiles, ending func()) {
	defer closeFiles(files.requests, files.replies, files.doorbell, files.memory)
	s := &session{queue: C.queue_map(C.int(files.memory.Fd())), doorbell: C.int(files.doorbell.Fd())}
	if s.queue == nil || syscall.SetNonblock(int(s.doorbell), true) != nil {
		return
	}
	defer C.queue_unmap(s.queue)
	requests := make(chan request, 1)
	go func() {
		defer close(requests)
		defer ending()
		for in := gob.NewDecoder(files.requests); ; {
			var r request
			if in.Decode(&r) != nil {
				return
			}
			requests <- r
		}
	}()
	out := gob.NewEncoder(files.replies)
	for r := range requests {
		_ = out.Encode(s.answer(r)) // if the parent has gone, the requests end too
	}
	if s.device != nil {
		s.halt()
		s.close()
	}
}

func (s *session) answer(r request) (a reply) {
	var err error
	switch {
	case r.Probe != "":
		a.Inventory, err = vendors[r.Probe].probe()
	case r.Open != "":
		if r.Args == nil {
			r.Args = sdr.Args{}
		}
		s.device, s.traits, err = vendors[r.Open].open(r.Args)
		a.Traits = s.traits
	default:
		a.Change, err = s.tune(r.Tuning)
	}
	if err != nil {
		a.Error = err.Error()
		_, a.BadSpec = errors.AsType[*sdr.SpecError](err)
	}
	return a
}

func (a reply) err() error {
	switch {
	case a.BadSpec:
		return &sdr.SpecError{Reason: a.Error}
	case a.Error != "":
		return errors.New(a.Error)
	}
	return nil
}

func closeFiles(files ...*os.File) {
	for _, f := range files {
		_ = f.Close() // pipes and memory have nothing to flush
	}
}
