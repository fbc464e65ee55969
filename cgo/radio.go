//go:build cgo && unix

package cgo

import (
	"errors"
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// filterShare of the rate is the default filter: enough for the 18 MHz of a 20 MHz cell at 19.2 Msps.
const filterShare = 0.94

var errUntuned = errors.New("the radio is not tuned")

// A radio makes an sdr.Hopper of a device in a host.
type radio struct {
	traits
	host *process

	mu     sync.Mutex // keeps Close from freeing the queue while it is in use
	reader reader
	tuning sdr.Tuning // as asked for, or zero unless streaming
	info   sdr.Info
	gain   gainDirection
	// Until the next samples are read: whether the settings are new, and whether the count goes on.
	changed, hopped bool
}

func open(driver string, args sdr.Args) (sdr.Radio, error) {
	p, err := startProcess()
	if err != nil {
		return nil, err
	}
	a, err := p.call(request{Open: driver, Args: args}, openTimeout)
	if err != nil {
		p.stop()
		p.release()
		return nil, err
	}
	t := a.Traits
	return &radio{
		traits: t, host: p, reader: reader{host: p, size: int64(t.Format.Size())},
		info: sdr.Info{Format: t.Format, FullScale: t.FullScale, Live: true},
	}, nil
}

func (r *radio) Limits() sdr.Limits {
	l := r.traits.Limits
	l.Rates, l.LinkRate = r.reader.link.Limit(l.Rates)
	return l
}

func (r *radio) Info() sdr.Info { return r.info }

func (r *radio) Tune(t sdr.Tuning) error {
	if err := r.traits.Limits.Check(t); err != nil {
		return err
	}
	if t.Rate < r.MinRate || t.Rate > r.MaxRate {
		return &sdr.SpecError{Reason: fmt.Sprintf("%g Msps is outside the radio's range of %g to %g Msps",
			t.Rate/1e6, r.MinRate/1e6, r.MaxRate/1e6)}
	}
	if t.Bandwidth == 0 {
		t.Bandwidth = filterShare * t.Rate
	}
	if r.Unvouched && r.gain == untested {
		if err := r.testGain(t.Freq); err != nil {
			return err
		}
	}
	return r.apply(t, false)
}

func (r *radio) Hop(freq, gain float64) error {
	t := r.tuning
	if t.Rate == 0 {
		return errUntuned
	}
	t.Freq, t.Gain = freq, gain
	if err := r.traits.Limits.Check(t); err != nil {
		return err
	}
	return r.apply(t, true)
}

func (r *radio) apply(t sdr.Tuning, hop bool) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.host.queue == nil {
		return os.ErrClosed
	}
	r.tuning = sdr.Tuning{}
	sent := t
	if r.gain == backwards {
		sent.Gain = r.traits.Limits.MinGain + r.traits.Limits.MaxGain - t.Gain
	}
	a, err := r.host.call(request{Tuning: sent}, tuneTimeout)
	c := a.Change
	r.reader.follow(c)
	if err != nil {
		return err
	}
	if hop && c.Stream != nil {
		return errors.New("the radio's stream broke off")
	}
	r.hopped = hop && (r.hopped || !r.changed) // a count begins at the first sample that is read
	r.tuning, r.changed, r.info.FullScale = t, true, r.FullScale
	r.info.Freq, r.info.Rate, r.info.Bandwidth, r.info.Start = c.Freq, c.Rate, c.Bandwidth, time.Now()
	return nil
}

func (r *radio) Read(dst []byte) (sdr.Chunk, error) {
	if len(dst) < r.Format.Size() {
		return sdr.Chunk{}, io.ErrShortBuffer
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	switch {
	case r.host.queue == nil:
		return sdr.Chunk{}, os.ErrClosed
	case r.tuning.Rate == 0:
		return sdr.Chunk{}, errUntuned
	}
	chunk, err := r.reader.read(dst)
	if r.Unvouched && outgrows(dst[:chunk.Samples*r.Format.Size()], r.info) {
		r.FullScale = 0 // from the next change of settings, which the seeming level soon brings about
	}
	if err == nil && r.changed {
		if !r.hopped {
			chunk.Lost = 0
		}
		chunk.Changed, r.changed, r.info.Start = true, false, r.reader.timeOf(chunk)
	}
	return chunk, err
}

func (r *radio) Close() error {
	r.host.stop()
	r.mu.Lock()
	defer r.mu.Unlock()
	r.host.release()
	return nil
}
