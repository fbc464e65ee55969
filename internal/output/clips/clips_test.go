package clips

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/monitor"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// A bench feeds a Recorder samples whose four bytes are their own number.
type bench struct {
	*Recorder
	t    *testing.T
	info sdr.Info
	next int
	said []string
}

func newBench(t *testing.T, rate float64, opt Options) *bench {
	t.Helper()
	b := &bench{t: t, info: sdr.Info{Format: sdr.CS16, Rate: rate, Freq: 751e6}}
	opt.Dir = filepath.Join(t.TempDir(), "clips")
	opt.Report = func(s string) { b.said = append(b.said, s) }
	var err error
	if b.Recorder, err = Open(opt); err != nil {
		t.Fatal(err)
	}
	return b
}

var roomy = Options{Limit: 1 << 30, Memory: 1 << 30}

func numbered(first, last int) []byte {
	var raw []byte
	for i := first; i < last; i++ {
		raw = binary.LittleEndian.AppendUint32(raw, uint32(i))
	}
	return raw
}

// until feeds samples up to t, in runs that fit no chunk evenly.
func (b *bench) until(t float64) {
	for end := int(t * b.info.Rate); b.next < end; {
		last := min(b.next+7001, end)
		b.Tap(monitor.Samples{Info: b.info, T: float64(b.next) / b.info.Rate, Raw: numbered(b.next, last)})
		b.next = last
	}
}

func (b *bench) warn(segments ...float64) {
	b.Notice(&event.Warning{Header: event.Header{T: segments[len(segments)-1]}, MessageID: 4375, SegmentT: segments})
}

type saved struct {
	metadata
	text, data []byte
}

// finish closes the Recorder and reads its clips.
func (b *bench) finish(want int) []saved {
	b.t.Helper()
	if err := b.Close(); err != nil {
		b.t.Fatal(err)
	}
	paths, _ := filepath.Glob(filepath.Join(b.opt.Dir, "*"+metaSuffix))
	if all, _ := os.ReadDir(b.opt.Dir); len(paths) != want || len(all) != 2*want {
		b.t.Fatalf("got %v, want %d clips; it said %q", all, want, b.said)
	}
	clips := make([]saved, want)
	for i, path := range paths {
		c := &clips[i]
		c.text, _ = os.ReadFile(path)
		c.data, _ = os.ReadFile(strings.TrimSuffix(path, metaSuffix) + dataSuffix)
		if err := json.Unmarshal(c.text, &c.metadata); err != nil {
			b.t.Fatal(err)
		}
	}
	return clips
}

func TestClipSpansEverySegmentWhileTheRingMovesOn(t *testing.T) {
	b := newBench(t, 1e5, Options{Limit: 1 << 30, Memory: 6 << 20})
	b.until(24)
	b.warn(17, 15, 20) // an event may lie seconds behind the samples
	b.until(50)
	if c := b.finish(1)[0]; !bytes.Equal(c.data, numbered(13e5, 20.5e5)) || len(c.Captures) != 1 || !c.Annotations[0].Whole {
		t.Errorf("got %d bytes and %s", len(c.data), c.text)
	}
}

func TestWarningsThatComeTogetherShareAClip(t *testing.T) {
	b := newBench(t, 1e5, roomy)
	b.until(10.1)
	b.warn(10)
	b.until(10.3)
	b.warn(5, 10.25)
	b.until(20)
	b.warn(19.9)
	clips := b.finish(2)
	if !bytes.Equal(clips[0].data, numbered(3e5, 10.75e5)) || len(clips[0].Annotations) != 2 {
		t.Errorf("got %d bytes and %s", len(clips[0].data), clips[0].text)
	}
	if !bytes.Equal(clips[1].data, numbered(17.9e5, 20e5)) {
		t.Errorf("the clip cut by the end has %d bytes", len(clips[1].data))
	}
}

func TestClipOfAWeakCellHoldsTheRepeatsThatWereAddedUp(t *testing.T) {
	b := newBench(t, 1e4, roomy)
	b.Notice(&event.Cell{SNRdB: -9})
	b.until(30)
	b.warn(29)
	b.Notice(&event.Status{Cells: []event.CellSignal{{SNRdB: 9}}})
	b.until(40)
	b.warn(39)
	if clips := b.finish(2); clips[0].Captures[0].T != 0 || clips[1].Captures[0].T != 37 {
		t.Errorf("got %s and %s", clips[0].text, clips[1].text)
	}
}

func TestClipKeepsToOneTuning(t *testing.T) {
	b := newBench(t, 1e5, roomy)
	b.until(4)
	b.info.Freq = 796e6
	b.until(5)
	b.info.Freq = 806e6
	b.until(6)
	b.warn(3, 4.9)
	c := b.finish(1)[0]
	if !bytes.Equal(c.data, numbered(4e5, 5e5)) || c.Captures[0].Freq != 796e6 || c.Annotations[0].Whole {
		t.Errorf("got %d bytes and %s", len(c.data), c.text)
	}
	if !strings.Contains(b.said[0], "lacks the first segments") {
		t.Errorf("it said %q", b.said)
	}
}

func TestLimitsAreKeptAndNamed(t *testing.T) {
	b := newBench(t, 1e5, Options{Limit: 2_100_000, Memory: 3 << 20})
	for _, at := range []float64{10, 20, 30} {
		b.until(at)
		b.warn(at - 0.1)
	}
	b.until(50)
	b.warn(35)
	b.finish(2)
	if len(b.said) != 4 || !strings.Contains(b.said[2], "--evidence-limit") || !strings.Contains(b.said[3], "--evidence-memory") {
		t.Errorf("it said %q", b.said)
	}
}

func TestStalledDiskDoesNotStallARadio(t *testing.T) {
	b := newBench(t, 100, roomy)
	b.info.Live = true
	resume, report := make(chan struct{}), b.opt.Report
	b.opt.Report = func(s string) { <-resume; report(s) }
	for at := range 3 * backlog {
		b.until(float64(at + 1))
		b.warn(float64(at))
	}
	close(resume)
	if err := b.Close(); err != nil || !strings.Contains(strings.Join(b.said, "\n"), "too slow") {
		t.Errorf("got %v, and it said %q", err, b.said)
	}
}

func TestFailedWriteIsAnError(t *testing.T) {
	b := newBench(t, 100, roomy)
	if err := os.Remove(b.opt.Dir); err != nil {
		t.Fatal(err)
	}
	b.until(1)
	b.warn(0.5)
	if err := b.Close(); err == nil || !strings.Contains(err.Error(), "warning 4375") {
		t.Errorf("got %v", err)
	}
}

func TestFormatVersion1(t *testing.T) {
	b := newBench(t, 1000, Options{Limit: 1 << 20, Memory: 1 << 30, Position: &event.Point{38.9, -77.04}})
	b.until(4)
	b.next += 250 // lost
	b.until(6)
	b.Notice(&event.Warning{
		Header: event.Header{T: 5, Time: time.Date(2026, 3, 4, 5, 6, 7, 0, time.UTC), PCI: new(17)},
		SIB:    12, MessageID: 4380, Serial: 16, Scope: "cell-immediate", MessageCode: 1, Category: "monthly-test",
		Text: new("TEST"), AfterPagingS: new(2.0), SegmentT: []float64{3.5, 5},
	})
	c := b.finish(1)[0]
	const name = "20260304T050607Z-pci17-id4380-serial16" + metaSuffix
	want, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil || !bytes.Equal(c.text, want) || !strings.HasSuffix(b.said[0], name) {
		t.Errorf("%v: it said %q and wrote\n%s", err, b.said, c.text)
	}
	if !bytes.Equal(c.data, append(numbered(1000, 4000), numbered(4250, 5500)...)) {
		t.Errorf("got %d bytes", len(c.data))
	}
}

func BenchmarkTap(b *testing.B) {
	r, err := Open(Options{Dir: b.TempDir(), Memory: 64 << 20})
	if err != nil {
		b.Fatal(err)
	}
	s := monitor.Samples{Info: sdr.Info{Format: sdr.CS8, Rate: 30.72e6}, Raw: make([]byte, 2*30720)}
	b.SetBytes(int64(len(s.Raw)))
	for i := 0; b.Loop(); i++ {
		s.T = float64(i) / 1000
		r.Tap(s)
	}
	if err := r.Close(); err != nil {
		b.Fatal(err)
	}
}

func TestEachTuningOfAPatrolHasOneClipOfAllItsVisits(t *testing.T) {
	b := newBench(t, 1000, roomy)
	visit := func(n int) {
		b.info.Freq, b.info.Start = 796e6+float64(n%4)*10e6, time.Unix(int64(n), 0)
		b.until(float64(n+1) / 8)
	}
	for n := range 100 {
		visit(n)
		switch n {
		case 80, 81: // on the first tuning, then on the second
			b.warn(float64(n)/8 + 0.1)
		case 84:
			b.warn(10.55)
		}
	}
	for _, c := range b.finish(2) {
		i, want := int(c.Captures[0].Freq-796e6)/10e6, []byte{}
		for _, run := range c.Captures {
			first := int(math.Round(run.T * 1000))
			if n := first / 125; n%4 != i || run.Freq != 796e6+float64(i)*10e6 {
				t.Errorf("clip %d has a run of visit %d", i, n)
			}
			want = append(want, numbered(first, first/125*125+125)...)
		}
		if lead := c.Annotations[0].Start; lead != leadS*1000 || len(c.Annotations) != 2-i || !bytes.HasPrefix(want, c.data) {
			t.Errorf("clip %d has %d bytes, and %s", i, len(c.data), c.text)
		}
	}
}
