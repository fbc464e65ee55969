//go:build cgo && unix

package cgo

// #include "queue.h"
import "C"

import (
	"cmp"
	"encoding/gob"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"reflect"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// How long a vendor's library may take. Tests shorten them.
var (
	openTimeout  = 2 * time.Minute // loading a B2xx's FPGA over USB 2 takes about one
	probeTimeout = 30 * time.Second
	tuneTimeout  = 10 * time.Second
	closeTimeout = 3 * time.Second
)

// waitStep is how long one wait lasts. A timeout counts steps, so that a
// suspended program does not take its own pause for the radio's.
const waitStep = 50 * time.Millisecond

// A process is the parent's side of a host.
type process struct {
	requests *os.File
	encoder  *gob.Encoder
	replies  chan reply
	doorbell *os.File
	queue    *C.queue

	child    *os.Process // nil for a host in this process
	ended    chan struct{}
	how      string // it ended
	stopping chan struct{}
	stop     func() // closes the radio, by force if need be, and ends any wait for it
}

func startProcess() (*process, error) {
	descriptor, err := C.queue_create()
	if descriptor < 0 {
		return nil, fmt.Errorf("no memory for the sample queue: %w", err)
	}
	theirs := hostFiles{memory: os.NewFile(uintptr(descriptor), "samples")}
	p := &process{replies: make(chan reply, 1), ended: make(chan struct{}), stopping: make(chan struct{})}
	var replies *os.File
	var errs [4]error
	theirs.requests, p.requests, errs[0] = os.Pipe()
	replies, theirs.replies, errs[1] = os.Pipe()
	p.doorbell, theirs.doorbell, errs[2] = os.Pipe()
	if p.queue = C.queue_map(descriptor); p.queue == nil {
		errs[3] = errors.New("no memory for the sample queue")
	}
	if err = cmp.Or(errs[:]...); err == nil {
		err = p.launch(theirs)
	}
	if err != nil {
		closeFiles(theirs.requests, theirs.replies, theirs.doorbell, theirs.memory, p.requests, replies, p.doorbell)
		p.release()
		return nil, fmt.Errorf("cannot start the driver's process: %w", err)
	}
	p.encoder, p.stop = gob.NewEncoder(p.requests), sync.OnceFunc(p.end)
	go p.listen(replies)
	return p, nil
}

func (p *process) launch(files hostFiles) error {
	if !canRunAgain() {
		go func() {
			defer close(p.ended)
			host(files, func() {})
		}()
		return nil
	}
	path, err := "/proc/self/exe", error(nil) // which outlasts an upgrade of the file
	if runtime.GOOS != "linux" {
		if path, err = os.Executable(); err != nil {
			return err
		}
	}
	cmd := &exec.Cmd{
		Path: path, Args: []string{"lte-warnmon-radio"}, Env: append(os.Environ(), hostVariable+"=1"),
		Stdout: os.Stderr, Stderr: os.Stderr, // what a library prints must not get among the events
		ExtraFiles:  []*os.File{files.requests, files.replies, files.doorbell, files.memory},
		SysProcAttr: &syscall.SysProcAttr{Setsid: true}, // out of reach of the terminal's signals
	}
	if err := cmd.Start(); err != nil {
		return err
	}
	closeFiles(cmd.ExtraFiles...)
	p.child = cmd.Process
	go func() {
		defer close(p.ended)
		p.how = fmt.Sprint(cmp.Or(cmd.Wait(), errors.New("exit status 0")))
	}()
	return nil
}

// canRunAgain reports whether the executable holds this package, so that a copy
// of it becomes a host. It does not if the package is in a shared library or a plugin.
var canRunAgain = sync.OnceValue(func() bool {
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return false
	}
	holdsThis := func(m *debug.Module) bool { return strings.HasPrefix(reflect.TypeFor[process]().PkgPath(), m.Path+"/") }
	isProgram := func(s debug.BuildSetting) bool {
		return s.Key == "-buildmode" && (s.Value == "exe" || s.Value == "pie")
	}
	return slices.ContainsFunc(info.Settings, isProgram) && (holdsThis(&info.Main) || slices.ContainsFunc(info.Deps, holdsThis))
})

func (p *process) listen(replies *os.File) {
	defer closeFiles(replies, p.doorbell) // no sooner, or a host in this process would raise SIGPIPE
	defer close(p.replies)
	for in := gob.NewDecoder(replies); ; {
		var r reply
		if in.Decode(&r) != nil {
			return
		}
		p.replies <- r // there is room, since each answers one request
	}
}

// call makes one request at a time, and kills a host that does not answer.
func (p *process) call(r request, timeout time.Duration) (reply, error) {
	if p.encoder.Encode(r) != nil {
		return reply{}, p.failure()
	}
	step := time.NewTicker(waitStep)
	defer step.Stop()
	for range timeout / waitStep {
		select {
		case a, ok := <-p.replies:
			if !ok {
				return a, p.failure()
			}
			return a, a.err()
		case <-p.stopping:
			return reply{}, os.ErrClosed
		case <-step.C:
		}
	}
	p.kill()
	closeFiles(p.requests) // so that a late reply is never taken for another request's
	return reply{}, fmt.Errorf("the vendor's library hung: no answer for %v", timeout)
}

func (p *process) kill() {
	if p.child != nil {
		_ = p.child.Kill() // fails only if it has ended
	}
}

// failure says why the host has stopped talking.
func (p *process) failure() error {
	if p.stopped() {
		return os.ErrClosed
	}
	if p.awaitEnd() && p.how != "" {
		return fmt.Errorf("the vendor's library crashed (%s); the radio may be unplugged", p.how)
	}
	return errors.New("the vendor's library no longer answers")
}

func (p *process) stopped() bool {
	select {
	case <-p.stopping:
		return true
	default:
		return false
	}
}

func (p *process) awaitEnd() bool {
	select {
	case <-p.ended:
		return true
	case <-time.After(closeTimeout):
		return false
	}
}

func (p *process) end() {
	close(p.stopping)
	closeFiles(p.requests)
	if !p.awaitEnd() {
		p.kill()
		p.awaitEnd() // one that is stuck in the kernel is left behind
	}
}

// release frees the queue, once nothing reads it.
func (p *process) release() {
	if p.queue != nil {
		C.queue_unmap(p.queue)
	}
	p.queue = nil
}

func probe(driver string) (sdr.Inventory, error) {
	p, err := startProcess()
	if err != nil {
		return sdr.Inventory{}, err
	}
	defer p.release()
	defer p.stop()
	a, err := p.call(request{Probe: driver}, probeTimeout)
	return a.Inventory, err
}
