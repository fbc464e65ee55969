package main

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/clips"
	"github.com/lte-warnmon/lte-warnmon/internal/output/expect"
	"github.com/lte-warnmon/lte-warnmon/internal/output/pcap"
	"github.com/lte-warnmon/lte-warnmon/internal/output/sink"
	"github.com/lte-warnmon/lte-warnmon/internal/output/web"
	"github.com/lte-warnmon/lte-warnmon/monitor"
)

// statusUnmet is the exit status when an --expect was not met.
const statusUnmet = 4

// pageFlags are the flags of the page, which a station and the hub both serve.
type pageFlags struct{ addr, tiles string }

func (f *pageFlags) register(fs *pflag.FlagSet) {
	fs.StringVar(&f.addr, "http", "", "serve a live page, the events, /metrics and /healthz at this `address`, such as :8080")
	fs.StringVar(&f.tiles, "tiles", "", "draw the page's map on street tiles from this `URL`, with {z}, {x} and {y}")
}

// open starts the page. It returns nil without --http.
func (f *pageFlags) open(cmd *cobra.Command, opt web.Options) (*web.Server, error) {
	if f.addr == "" {
		return nil, nil
	}
	opt.Token, opt.Tiles = os.Getenv(envPrefix+"TOKEN"), f.tiles
	page, err := web.Listen(f.addr, opt)
	if _, wrong := errors.AsType[web.OptionError](err); wrong {
		return nil, usageError("--http: %w", err)
	} else if err != nil {
		return nil, fmt.Errorf("--http: %w", err)
	}
	cmd.PrintErrln("The page is at", page.URL())
	return page, nil
}

type stationFlags struct {
	page                          pageFlags
	stay                          bool
	pcap, evidence, junit         string
	evidenceLimit, evidenceMemory sizeFlag
	expect                        []string
}

func (f *stationFlags) register(fs *pflag.FlagSet) {
	f.page.register(fs)
	f.evidenceLimit, f.evidenceMemory = 4<<30, 512<<20
	fs.BoolVar(&f.stay, "stay", false, "keep serving the page after the input ends, until interrupted")
	fs.StringVar(&f.pcap, "pcap", "", "write the decoded blocks to this `file`, for Wireshark")
	fs.StringVar(&f.evidence, "evidence", "", "save the raw samples around each warning in this `directory`, as SigMF")
	fs.Var(&f.evidenceLimit, "evidence-limit", "save no clip that would take the directory past this size")
	fs.Var(&f.evidenceMemory, "evidence-memory", "hold this much of each input's latest samples for clips")
	fs.StringArrayVar(&f.expect, "expect", nil,
		"exit 4 unless a warning meets these `conditions`, such as message_id=4375,text~flood,within=4s; or no-findings (repeatable)")
	fs.StringVar(&f.junit, "junit", "", "report each --expect in this JUnit XML `file`")
}

// A station is the outputs that a tester at the receiver uses.
type station struct {
	sinks       []sink.Sink
	wantsBlocks bool
	tap         func(monitor.Samples) // nil if nothing needs the samples

	cmd  *cobra.Command
	stay bool
	// Each of these is nil without its flag.
	page     *web.Server
	recorder *clips.Recorder
	judge    *expect.Judge
	junit    *os.File
}

func (f *stationFlags) open(cmd *cobra.Command, run runInfo) (*station, error) {
	switch {
	case f.junit != "" && len(f.expect) == 0:
		return nil, usageError("--junit reports on --expect, and none was given")
	case f.page.addr == "" && f.stay:
		return nil, usageError("--stay keeps the page up, and needs --http")
	case cmd.HasParent() && f.evidence != "":
		return nil, usageError("--evidence saves samples, and %s reads none", cmd.Name())
	}
	s := &station{cmd: cmd}
	for _, open := range []func(*station, runInfo) error{f.openJudge, f.openPage, f.openEvidence, f.openJUnit, f.openPcap} {
		if err := open(s, run); err != nil {
			s.judge = nil // nothing ran, so there is no verdict
			return nil, errors.Join(err, s.finish())
		}
	}
	s.stay = f.stay
	return s, nil
}

func (f *stationFlags) openJudge(s *station, run runInfo) error {
	var expectations []expect.Expectation
	for _, source := range f.expect {
		x, err := expect.Parse(source)
		if err != nil {
			return usageError("--expect %w", err)
		}
		expectations = append(expectations, x)
	}
	if !run.live {
		run.stop = nil // a recording is judged whole
	}
	if len(expectations) > 0 {
		s.judge = expect.NewJudge(expectations, run.stop)
		s.sinks = append(s.sinks, s.judge)
	}
	return nil
}

func (f *stationFlags) openJUnit(s *station, _ runInfo) (err error) {
	if f.junit == "" {
		return nil
	}
	if s.junit, err = createOutput(s.cmd, "junit"); err != nil {
		return fmt.Errorf("--junit: %w", err)
	}
	return nil
}

func (f *stationFlags) openPage(s *station, run runInfo) (err error) {
	if s.page, err = f.page.open(s.cmd, web.Options{Position: run.position}); s.page != nil {
		s.sinks = append(s.sinks, lasting{s.page})
		s.addTap(s.page.Tap)
	}
	return err
}

// lasting keeps the page up when the other sinks close: finish closes it.
type lasting struct{ *web.Server }

func (lasting) Close() error { return nil }

func (f *stationFlags) openEvidence(s *station, run runInfo) (err error) {
	if f.evidence == "" {
		return nil
	}
	s.recorder, err = clips.Open(clips.Options{
		Dir: f.evidence, Limit: int64(f.evidenceLimit), Memory: int64(f.evidenceMemory), Position: run.position,
		Report: func(sentence string) { s.cmd.PrintErrln(sentence) },
	})
	if err != nil {
		return fmt.Errorf("--evidence: %w", err)
	}
	s.addTap(s.recorder.Tap)
	return nil
}

func (f *stationFlags) openPcap(s *station, _ runInfo) error {
	if f.pcap == "" {
		return nil
	}
	file, err := createOutput(s.cmd, "pcap")
	var capture *pcap.Writer
	if err == nil {
		capture, err = pcap.NewWriter(file)
	}
	if err != nil {
		return fmt.Errorf("--pcap: %w", err)
	}
	s.sinks, s.wantsBlocks = append(s.sinks, capture), true
	return nil
}

// createOutput creates or empties the file that a flag names, unless a slip has named one with another use.
func createOutput(cmd *cobra.Command, flag string) (*os.File, error) {
	path := cmd.Flag(flag).Value.String()
	if sameFile(path, cmd.Flags().Arg(0)) {
		return nil, usageError("%s is the input", path)
	}
	if strings.Contains(filepath.Base(path), ".sigmf-") { // such as the other half of the input
		return nil, usageError("%s names a recording", path)
	}
	for _, other := range []string{"db", "config", "junit", "pcap"} {
		if f := cmd.Flag(other); f != nil && other != flag && sameFile(path, f.Value.String()) {
			return nil, usageError("%s is also given to --%s", path, other)
		}
	}
	return os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o666)
}

// sameFile reports whether two paths lead to one regular file.
func sameFile(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return errA == nil && errB == nil && first.Mode().IsRegular() && os.SameFile(first, second)
}

func (s *station) addTap(tap func(monitor.Samples)) {
	earlier := s.tap
	if s.tap = tap; earlier != nil {
		s.tap = func(samples monitor.Samples) { earlier(samples); tap(samples) }
	}
}

// notice sees each event as it is emitted, while its samples are still held.
func (s *station) notice(e event.Event) {
	if s.recorder != nil {
		s.recorder.Notice(e)
	}
}

// finish ends the station once its sinks are closed, and gives the verdict of --expect.
func (s *station) finish() error {
	var errs []error
	if s.recorder != nil {
		errs = append(errs, s.recorder.Close())
	}
	if s.junit != nil {
		if s.judge != nil {
			errs = append(errs, s.judge.WriteJUnit(s.junit))
		}
		errs = append(errs, s.junit.Close())
	}
	if ctx := s.cmd.Context(); s.stay && ctx.Err() == nil {
		s.cmd.PrintErrf("The input has ended. The page stays at %s until you interrupt.\n", s.page.URL())
		<-ctx.Done()
	}
	if s.page != nil {
		errs = append(errs, s.page.Close())
	}
	if s.judge != nil {
		if unmet := s.judge.Verdict(); unmet != nil {
			errs = append(errs, exitError{statusUnmet, unmet})
		}
	}
	return errors.Join(errs...)
}

// A sizeFlag is a number of bytes, such as 500MB or 2GiB.
type sizeFlag int64

func (b *sizeFlag) Type() string   { return "size" }
func (b *sizeFlag) String() string { return humanize.IBytes(uint64(*b)) }

func (b *sizeFlag) Set(s string) error {
	n, err := humanize.ParseBytes(s)
	if err != nil || n < 1e6 || n > math.MaxInt64 {
		return errors.New("want a size of at least 1MB, such as 500MB or 2GiB")
	}
	*b = sizeFlag(n)
	return nil
}
