package main

import (
	"bytes"
	"context"
	"encoding/xml"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/test/browser"
	"github.com/lte-warnmon/lte-warnmon/internal/test/fakeradio"
	"github.com/lte-warnmon/lte-warnmon/internal/test/need"
)

const (
	pagedCell  = "../../testdata/fdd6-etws.cs8.zst" // at 1.92 Msps; its paging has records
	srsENBCell = "../../testdata/srsenb15.cs8.zst"  // at 3.84 Msps
)

// warningsOf runs a command line and returns its warnings as sorted JSON, less all that tells when and where.
func warningsOf(t *testing.T, stdin string, args ...string) (warnings []string) {
	t.Helper()
	got := execute(t, stdin, append(args, "--json")...)
	if got.status != 0 {
		t.Fatalf("%q: got %+v", args, got)
	}
	for line := range strings.Lines(got.stdout) {
		e, _ := event.Unmarshal([]byte(line))
		if w, ok := e.(*event.Warning); ok {
			w.Header, w.SegmentT, w.AfterPagingS, w.AbsentT = event.Header{PCI: w.PCI}, nil, nil, nil
			text, _ := event.Marshal(w)
			warnings = append(warnings, string(text))
		}
	}
	slices.Sort(warnings)
	return warnings
}

func TestPcapDissectsToTheTextAndDecodesAgain(t *testing.T) {
	capture := filepath.Join(t.TempDir(), "cell.pcap")
	heard := warningsOf(t, "", "--rate", "1.92M", pagedCell, "--pcap", capture)
	if again := warningsOf(t, "", "decode", capture); len(heard) != 2 || !slices.Equal(heard, again) {
		t.Errorf("heard %s, and decoded %s", heard, again)
	}
	tshark := exec.Command(need.Program(t, "tshark"), "-n", "-2", "-V", "-r", capture)
	tshark.Env = append(os.Environ(), "WIRESHARK_CONFIG_DIR="+t.TempDir())
	tree, err := tshark.Output()
	if err != nil {
		t.Fatal(err)
	}
	for text, want := range map[string]bool{
		"これは試験です。": true, "etws-Indication: true": true, "pagingRecordList": false, "Malformed": false,
	} {
		if bytes.Contains(tree, []byte(text)) != want {
			t.Errorf("%q in the dissection: want %v", text, want)
		}
	}
}

func TestEvidenceReplaysToTheSameWarnings(t *testing.T) {
	const bytesASecond = 2 * 1_920_000
	signal, quiet := string(fakeradio.Recording(t, pagedCell, 1.92e6, 0).Samples), strings.Repeat("\x00", 3*bytesASecond)
	dir := t.TempDir()
	heard := warningsOf(t, quiet+signal, "--format", "cs8", "--rate", "1.92M", "--freq", "751M", "-", "--evidence", dir)
	var replayed []string
	clips, _ := filepath.Glob(filepath.Join(dir, "*.sigmf-meta"))
	for _, clip := range clips {
		replayed = append(replayed, warningsOf(t, "", clip)...)
		data, err := os.Stat(strings.TrimSuffix(clip, "meta") + "data")
		if err != nil || data.Size() > int64(len(signal))+2*bytesASecond || data.Mode().Perm() != 0o600 {
			t.Errorf("%s: got %+v, %v", clip, data, err)
		}
	}
	slices.Sort(replayed)
	if len(heard) != 2 || !slices.Equal(heard, slices.Compact(replayed)) {
		t.Errorf("heard %s, and %s replayed to %s", heard, clips, replayed)
	}
}

func TestUnmetExpectationExitsFourAndIsReported(t *testing.T) {
	junit := filepath.Join(t.TempDir(), "report.xml")
	got := execute(t, "", "--rate", "1.92M", pagedCell, "--junit", junit,
		"--expect", "sib=11,text~試験,pci=17,within=4s", "--expect", "no-findings", "--expect", "message_id=4375")
	if got.status != statusUnmet || !strings.Contains(got.stderr, "its message_id is 4355") || strings.Count(got.stderr, "not met") != 1 {
		t.Errorf("got %+v", got)
	}
	var report struct {
		Cases []struct {
			Failure string `xml:"failure"`
		} `xml:"testsuite>testcase"`
	}
	text, _ := os.ReadFile(junit)
	if err := xml.Unmarshal(text, &report); err != nil || len(report.Cases) != 3 ||
		report.Cases[0].Failure+report.Cases[1].Failure != "" || !strings.Contains(report.Cases[2].Failure, "4355") {
		t.Errorf("%v: got %s", err, text)
	}
}

// The stand-in never ends and there is no --duration, so only the verdict can end this run.
func TestExpectStopsALabRigOnceMet(t *testing.T) {
	enb := fakeradio.NewZMQ(t, fakeradio.Recording(t, srsENBCell, 3.84e6, 0))
	got := execute(t, "", "--device", enb.Spec(), "--rate", "3.84M",
		"--expect", "message_id=4380,serial=0x4050,text~^TEST ONLY", "--expect", "sib=10")
	if got.status != 0 || !strings.Contains(got.stdout, "TEST ONLY") {
		t.Errorf("got %+v", got)
	}
}

func TestWrongStationFlagsAreNamed(t *testing.T) {
	input := filepath.Join(t.TempDir(), "input.cs8")
	if err := os.WriteFile(input, make([]byte, 1000), 0o600); err != nil {
		t.Fatal(err)
	}
	t.Setenv("LTE_WARNMON_TOKEN", "")
	for _, c := range []struct {
		flags  []string
		status int
		want   string
	}{
		{[]string{"--expect", "id=1"}, statusUsage, "unknown key"},
		{[]string{"--junit", input + ".xml"}, statusUsage, "--expect"},
		{[]string{"--stay"}, statusUsage, "--http"},
		{[]string{"--http", "0.0.0.0:0"}, statusUsage, "LTE_WARNMON_TOKEN"},
		{[]string{"--evidence-limit", "5"}, statusUsage, "at least 1MB"},
		{[]string{"--pcap", input}, statusUsage, "is the input"},
		{[]string{"--pcap", input + "/x", "--http", ":0", "--stay", "--expect", "sib=12"}, statusFailed, "--pcap"},
		{[]string{"--evidence", input}, statusFailed, "--evidence"},
	} {
		got := execute(t, "", append(c.flags, "--rate", "1.92M", input)...)
		if got.status != c.status || !strings.Contains(got.stderr, c.want) {
			t.Errorf("%q: got %+v", c.flags, got)
		}
	}
}

// startStation runs a command line until the test ends, and returns the first URL that it prints after a phrase.
func startStation(t *testing.T, phrase string, args ...string) string {
	t.Helper()
	var stderr lockedBuffer
	ctx, interrupt := context.WithCancel(context.Background())
	status := make(chan int, 1)
	go func() { status <- run(ctx, append(args, "--http", ":0"), strings.NewReader(""), io.Discard, &stderr) }()
	t.Cleanup(func() {
		if interrupt(); <-status != 0 {
			t.Errorf("it failed: %s", stderr.String())
		}
	})
	url := regexp.MustCompile(phrase + ` (http\S+)`)
	for deadline := time.Now().Add(2 * time.Minute); len(status) == 0 && time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		if found := url.FindStringSubmatch(stderr.String()); found != nil {
			return found[1]
		}
	}
	t.Fatalf("no page: %s", stderr.String())
	return ""
}

func TestPageStaysAfterARecordingBehindItsToken(t *testing.T) {
	t.Setenv("LTE_WARNMON_TOKEN", "s3cret")
	url := startStation(t, "stays at", "--rate", "3.84M", srsENBCell, "--stay")
	with := strings.Replace(url, "//", "//me:s3cret@", 1)
	for route, want := range map[string]string{
		url + "events":   "Give the token",
		url + "healthz":  "ended",
		with + "events":  "left a complete eNodeB stack",
		with + "metrics": `lte_warnmon_events_total{event="warning"} 3`,
	} {
		response, err := http.Get(route)
		if err != nil {
			t.Fatal(err)
		}
		body, _ := io.ReadAll(response.Body)
		if _ = response.Body.Close(); !strings.Contains(string(body), want) {
			t.Errorf("%s: got %s", route, body)
		}
	}
}

func TestPageShowsTheDemoLive(t *testing.T) {
	tab := browser.Open(t)
	tab.Visit(startStation(t, "is at", "--device", "demo", "--rate", "1.92M", "--position", "38.72,-9.14"))
	tab.Await(`text("#state") === "Receiving" && text("#cells").includes("001-01") && text("#cells").includes("Warns the public")`)
	tab.Await(`$("#spectra .trace") && $("#spectra .carrier") && text("#inputs").includes("dBFS")`)
	tab.Await(`text("#alerts").includes("4394")`) // the last of the demo's warnings
	tab.Await(`!$$(".alert").find((link) => link.textContent.includes("4381")).click()`)
	tab.Await(`text(".phone").includes("storm surge") && text("#message").includes("outside the area") && $("#timelines path.paging")`)
	tab.Await(`$$("#map > .area").length === 2 && $("#map .land") && $("#map .receiver")`)
	tab.Shoot("demo")
	tab.Resize(390, 844)
	tab.Await(`document.documentElement.scrollWidth <= 390 && $("#spectra svg").clientWidth < 390`)
	tab.Shoot("demo-phone")
}
