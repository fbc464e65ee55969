package stream

import (
	"bytes"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

var noon = time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC)

// A part is a stretch of a script.
type part struct {
	info    sdr.Info
	lost    int64
	changed bool
	raw     []byte
}

// A script is a Source that plays its parts.
type script struct {
	parts []part
	info  sdr.Info
}

func (s *script) Info() sdr.Info { return s.info }
func (s *script) Close() error   { return nil }

func (s *script) Read(dst []byte) (sdr.Chunk, error) {
	if len(s.parts) == 0 {
		return sdr.Chunk{}, io.EOF
	}
	p := &s.parts[0]
	size := p.info.Format.Size()
	chunk := sdr.Chunk{Samples: copy(dst[:len(dst)/size*size], p.raw) / size, Lost: p.lost, Changed: p.changed}
	s.info, *p = p.info, part{info: p.info, raw: p.raw[chunk.Samples*size:]}
	if len(p.raw) == 0 {
		s.parts = s.parts[1:]
	}
	return chunk, nil
}

func noise(size int) []byte {
	raw := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{byte(size)}).Read(raw)
	return raw
}

// A stretch is a run of tapped samples with no gap.
type stretch struct {
	t, end float64
	at     time.Time
	raw    []byte
}

// play feeds the parts, and returns what the tap saw.
func play(t *testing.T, opt Options, parts ...part) (seen []stretch, events []event.Event, totals Totals) {
	t.Helper()
	var last sdr.Info
	opt.Tap = func(info sdr.Info, t float64, at time.Time, raw []byte) {
		if len(seen) == 0 || info != last || math.Abs(seen[len(seen)-1].end-t) > 1e-9 {
			seen = append(seen, stretch{t: t, at: at})
		}
		s := &seen[len(seen)-1]
		s.raw, s.end, last = append(s.raw, raw...), t+float64(len(raw)/info.Format.Size())/info.Rate, info
	}
	f, src := New(opt, func(e event.Event) { events = append(events, e) }), &script{parts: parts}
	var err error
	for err == nil {
		err = f.Step(src)
	}
	if !errors.Is(err, io.EOF) {
		t.Fatal(err)
	}
	totals = f.Close()
	return seen, events, totals
}

func TestTimeAcrossAGapAndAChange(t *testing.T) {
	first := sdr.Info{Format: sdr.CS8, Rate: 2e6, Start: noon}
	second := sdr.Info{Format: sdr.CS16, Rate: 4e6, Start: noon.Add(time.Hour)}
	parts := []part{
		{info: first, raw: noise(400_000)},
		{info: first, lost: 100_000, raw: noise(200_000)},
		{info: second, changed: true, raw: noise(800_000)},
	}
	seen, _, totals := play(t, Options{}, slices.Clone(parts)...)
	want := []stretch{{t: 0, at: noon}, {t: 0.15, at: noon.Add(150 * time.Millisecond)}, {t: 0.2, at: second.Start}}
	if len(seen) != len(want) {
		t.Fatalf("%d stretches, want %d", len(seen), len(want))
	}
	for i, s := range seen {
		if s.t != want[i].t || !s.at.Equal(want[i].at) || !bytes.Equal(s.raw, parts[i].raw) {
			t.Errorf("stretch %d: %d bytes at %v, %v", i, len(s.raw), s.t, s.at)
		}
	}
	if totals.T != 0.25 || totals.SamplesLost != 100_000 || !totals.Time.Equal(second.Start.Add(50*time.Millisecond)) {
		t.Errorf("totals: %+v", totals)
	}
}

func TestUntilCutsAtTheSample(t *testing.T) {
	info := sdr.Info{Format: sdr.CS8, Rate: 2e6}
	for until, samples := range map[float64]int{0.0000015: 3, 0.0617285: 123457, 0.12: 200000, 0.16: 220000} {
		seen, _, totals := play(t, Options{Until: until}, part{info: info, raw: noise(400_000)}, part{info: info, lost: 100_000, raw: noise(400_000)})
		got := 0
		for _, s := range seen {
			got += len(s.raw) / 2
		}
		if got != samples || math.Abs(totals.T-until) > 1e-6 {
			t.Errorf("until %v: %d samples to %v, want %d", until, got, totals.T, samples)
		}
	}
}

func TestOnlyARadioHasAHeartbeat(t *testing.T) {
	info := sdr.Info{Format: sdr.CS8, Rate: 2e6}
	for _, radio := range []bool{false, true} {
		began := time.Now()
		_, events, _ := play(t, Options{Radio: radio, Input: "roof"}, part{info: info, raw: noise(100)}, part{info: info, lost: 7e6, raw: noise(100)})
		beats := slices.DeleteFunc(events, func(e event.Event) bool { return e.Kind() != "status" })
		if !radio && len(beats) > 0 || radio && len(beats) != 1 {
			t.Fatalf("radio %v: %d heartbeats", radio, len(beats))
		}
		for _, e := range beats {
			if s := e.(*event.Status); s.SamplesLost != 7e6 || s.Input != "roof" || s.Cells == nil || time.Since(s.Time).Abs() > time.Since(began)+time.Second {
				t.Errorf("%+v", s)
			}
		}
	}
}

func TestClockFollowsASlowCrystalButNotABacklog(t *testing.T) {
	var c clock
	start := time.Now()
	const day, slow = 86400, 20e-6
	for s := 0.0; s <= day; s++ {
		backlog := 0.3 * float64(int(s)%3)
		c.observe(start.Add(seconds(s*(1+slow)+backlog)), s, true)
	}
	if off := c.at(day).Sub(start.Add(seconds(day * (1 + slow)))); off.Abs() > 10*time.Millisecond {
		t.Errorf("after a day the time is off by %v", off)
	}
}

func TestShedding(t *testing.T) {
	var p pace
	// after returns the seconds of a load that it takes to get a verdict.
	after := func(load float64, lost bool) (int, verdict) {
		for s := 1; s <= 1000; s++ {
			if v := p.judge(load, lost); v != carryOn {
				return s, v
			}
		}
		return 0, carryOn
	}
	for i, c := range []struct {
		load    float64
		lost    bool
		seconds int
		want    verdict
	}{
		{0.3, true, 0, carryOn}, // the loss is not the decoder's fault
		{1.2, false, 2, shedOne},
		{1.2, true, 1, shedOne},
		{0.8, false, 0, carryOn},
		{0.4, false, 30, unshedAll},
		{1.2, false, 2, shedOne},
		{0.4, false, 60, unshedAll},
	} {
		if seconds, got := after(c.load, c.lost); got != c.want || seconds != c.seconds {
			t.Errorf("step %d: verdict %d after %d s, want %d after %d", i, got, seconds, c.want, c.seconds)
		}
	}
}

func TestCaptureBeginsAgainAfterAGap(t *testing.T) {
	info := sdr.Info{Format: sdr.CS8, Rate: 2e6}
	after := noise(1 << 20)
	src := &script{info: info, parts: []part{{info: info, raw: noise(80_000)}, {info: info, lost: 20_000, raw: after}}}
	s, c := New(Options{}, func(event.Event) {}), new(Capture)
	s.Moved(nil, false)
	if err := s.Capture(src, c, 0.05); err != nil {
		t.Fatal(err)
	}
	if c.Seconds() < 0.05 || !bytes.HasPrefix(after, c.Raw) || math.Abs(c.T-s.Arrived()-0.03) > 1e-9 {
		t.Errorf("got %v s from %v", c.Seconds(), c.T-s.Arrived())
	}
}

// An ending is a script that ends with an error of its own.
type ending struct {
	script
	err error
}

func (e *ending) Read(dst []byte) (sdr.Chunk, error) {
	chunk, err := e.script.Read(dst)
	if err != nil {
		err = e.err
	}
	return chunk, err
}

func TestAFailedInputGetsNoGuessAtWhyThereIsNoCell(t *testing.T) {
	for end, want := range map[error]int{io.EOF: 1, io.ErrUnexpectedEOF: 0} {
		advised := 0
		s := New(Options{}, func(e event.Event) {
			if e.Kind() == "advice" {
				advised++
			}
		})
		src := &ending{script{parts: []part{{info: sdr.Info{Format: sdr.CS16, Rate: 1.92e6}, raw: noise(4000)}}}, end}
		for s.Step(src) == nil {
			continue
		}
		if s.Close(); advised != want {
			t.Errorf("after %v: %d pieces of advice, want %d", end, advised, want)
		}
	}
}
