// Package selftest measures a radio, for someone who has just plugged it in.
package selftest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/input/pilot"
	"github.com/lte-warnmon/lte-warnmon/internal/units"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// Both count from the opening of the radio. Tests shorten them.
var (
	timeLimit = 55 * time.Second
	// searchLimit leaves the slowest radio, one behind rtl_tcp, the time for the later checks.
	searchLimit = 35 * time.Second
)

// usualFreq is where to measure until a cell is found. Every radio reaches it, and most countries have cells near it.
const usualFreq = 796e6

// A Verdict says how a check came out.
type Verdict string

// The verdicts.
const (
	OK      Verdict = "ok"
	Warning Verdict = "warning" // the radio works, with a limit that its user should know
	Failed  Verdict = "failed"  // warnings would be missed
	Skipped Verdict = "skipped"
)

// A Result is the outcome of one check.
type Result struct {
	Check   string  `json:"check"`
	Verdict Verdict `json:"verdict"`
	Detail  string  `json:"detail"`
	// Value is the check's main figure, where it has one.
	Value *float64 `json:"value,omitempty"`
	Unit  string   `json:"unit,omitempty"`
}

func result(v Verdict, format string, args ...any) Result {
	return Result{Verdict: v, Detail: fmt.Sprintf(format, args...)}
}

func (r Result) with(value float64, unit string) Result {
	r.Value, r.Unit = &value, unit
	return r
}

// A bench is an open radio, and what the checks so far have learnt of it.
type bench struct {
	radio  sdr.Radio
	limits sdr.Limits
	where  pilot.Settings
	// tuning is the best so far: at a rate that the link carries, and on a cell with a gain that suits it.
	tuning sdr.Tuning
	opened time.Time
	now    func() time.Time
	buffer []byte
}

// checks are in order, since each builds on the last.
var checks = []struct {
	name string
	run  func(*bench, context.Context) (Result, error)
}{
	{"rate", (*bench).checkRate},
	{"crystal", (*bench).checkCrystal},
	{"gain", (*bench).checkGain},
	{"retune", (*bench).checkRetune},
	{"stale", (*bench).checkStale},
}

// run reports each check as it ends. Its only error is a wrong setting.
func run(ctx context.Context, open pilot.Opener, where pilot.Settings, report func(Result)) error {
	began := time.Now()
	radio, err := open()
	if isWrongSetting(err) {
		return err
	} else if err != nil {
		report(Result{Check: "access", Verdict: Failed, Detail: err.Error()})
		return nil
	}
	ctx, cancel := context.WithTimeoutCause(ctx, timeLimit, errors.New("the test ran out of time"))
	defer cancel()
	closeRadio := sync.OnceFunc(func() { _ = radio.Close() }) // its error says nothing that the checks have not
	defer closeRadio()
	defer context.AfterFunc(ctx, closeRadio)()

	b := newBench(radio, where)
	report(Result{Check: "access", Verdict: OK, Detail: fmt.Sprintf("opened in %.1f s; %s", b.opened.Sub(began).Seconds(), describe(b.limits))})
	return b.runChecks(ctx, report)
}

func newBench(radio sdr.Radio, where pilot.Settings) *bench {
	l := radio.Limits()
	b := &bench{radio: radio, limits: l, where: where, opened: time.Now(), now: time.Now, buffer: make([]byte, 1<<20)}
	b.tuning = sdr.Tuning{
		Freq: cmp.Or(where.Freq, min(max(usualFreq, l.MinFreq), l.MaxFreq)),
		Rate: cmp.Or(where.Rate, slices.Max(l.Rates)),
		Gain: l.Gain,
	}
	return b
}

func (b *bench) runChecks(ctx context.Context, report func(Result)) error {
	var ended error
	for _, check := range checks {
		r := result(Skipped, "%v", ended)
		if ended == nil {
			var err error
			switch r, err = check.run(b, ctx); {
			case ctx.Err() != nil:
				ended = context.Cause(ctx)
				r = result(Failed, "not finished: %v", ended)
			case isWrongSetting(err):
				return err
			case err != nil:
				r, ended = result(Failed, "%v", err), errors.New("the radio has failed")
			}
		}
		r.Check = check.name
		report(r)
	}
	return nil
}

func isWrongSetting(err error) bool {
	_, wrong := errors.AsType[*sdr.SpecError](err)
	return wrong
}

func (b *bench) virtual() bool { return b.limits.MaxFreq == 0 }
func (b *bench) hasGain() bool { return b.limits.MaxGain > b.limits.MinGain }

func describe(l sdr.Limits) string {
	text := "up to " + units.Rate(slices.Max(l.Rates))
	if l.MaxFreq > 0 {
		text = fmt.Sprintf("%s to %s, %s", units.Hz(l.MinFreq), units.Hz(l.MaxFreq), text)
	}
	if l.MaxGain > l.MinGain {
		text += fmt.Sprintf(", gain %g to %g dB", l.MinGain, l.MaxGain)
	}
	return text
}
