// Package release checks that what each release stored still opens, whole. See testdata/README.md.
package release

import (
	"crypto/sha512"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/history"
	"github.com/lte-warnmon/lte-warnmon/internal/output/pipeline"
	"github.com/lte-warnmon/lte-warnmon/internal/test/fakeradio"
	"github.com/lte-warnmon/lte-warnmon/monitor"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

var releases = []string{"55cc4c8"}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// eachRelease runs a test in a copy of each release's files.
func eachRelease(t *testing.T, test func(t *testing.T)) {
	for _, release := range releases {
		t.Run(release, func(t *testing.T) {
			dir := t.TempDir()
			check(t, os.CopyFS(dir, os.DirFS(filepath.Join("testdata", release))))
			t.Chdir(dir)
			test(t)
		})
	}
}

func read(t *testing.T, path string) []byte {
	data, err := os.ReadFile(path)
	check(t, err)
	return data
}

// holds reports whether a JSON value has all that an old one has. Objects may have gained fields.
func holds(now, old any) bool {
	switch old := old.(type) {
	case map[string]any:
		object, _ := now.(map[string]any)
		for key, value := range old {
			if !holds(object[key], value) {
				return false
			}
		}
		return true
	case []any:
		list, isList := now.([]any)
		return isList && slices.EqualFunc(list, old, holds)
	}
	return reflect.DeepEqual(now, old)
}

func parse(t *testing.T, data []byte) (fields map[string]any) {
	check(t, json.Unmarshal(data, &fields))
	return fields
}

func fieldsOf(t *testing.T, e event.Event) map[string]any {
	data, err := event.Marshal(e)
	check(t, err)
	return parse(t, data)
}

// stored returns the history as JSON Lines, and checks that today's events have room for every field.
func stored(t *testing.T) (lines string) {
	db, err := history.Open("station.db")
	check(t, err)
	check(t, db.Each(history.Filter{}, func(r history.Record) error {
		if lines += string(r.JSON) + "\n"; !holds(fieldsOf(t, r.Event), parse(t, r.JSON)) {
			t.Errorf("%s is read as %v", r.JSON, fieldsOf(t, r.Event))
		}
		return nil
	}))
	check(t, db.Close())
	return lines
}

func TestHistoryHoldsAllThatWasPrinted(t *testing.T) {
	eachRelease(t, func(t *testing.T) {
		if got := stored(t); got != string(read(t, "printed.jsonl")) {
			t.Errorf("got\n%s", got)
		}
	})
}

func TestAStationGoesOnWhereTheReleaseStopped(t *testing.T) {
	eachRelease(t, func(t *testing.T) {
		posts := ""
		server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
			body, _ := io.ReadAll(r.Body)
			posts += string(body) + "\n"
		}))
		p, err := pipeline.Open(t.Context(), pipeline.Options{DB: "station.db", Webhook: server.URL, Stdout: io.Discard, Stderr: io.Discard})
		check(t, err)
		p.Emit(&event.Warning{MessageID: 4399})
		check(t, p.Close())
		server.Close()

		printed := string(read(t, "printed.jsonl"))
		added, kept := strings.CutPrefix(stored(t), printed)
		unsent := slices.Collect(strings.Lines(printed))
		unsent = unsent[len(unsent)-3:]
		if !kept || !strings.Contains(added, "4399") || posts != strings.Join(unsent, "")+added {
			t.Errorf("added %s, and posted\n%s", added, posts)
		}
	})
}

func TestClipReplaysToItsAnnotations(t *testing.T) {
	samples := fakeradio.Recording(t, "../../../testdata/fdd6-etws.cs8.zst", 1.92e6, 0).Samples
	eachRelease(t, func(t *testing.T) {
		var meta struct {
			Global      map[string]any
			Annotations []struct {
				Warning map[string]any `json:"lte_warnmon:warning"`
			}
		}
		check(t, json.Unmarshal(read(t, "clip.sigmf-meta"), &meta))
		if meta.Global["core:sha512"] != fmt.Sprintf("%x", sha512.Sum512(samples)) || len(meta.Annotations) == 0 {
			t.Fatal("these are not the samples that the release saved")
		}
		check(t, os.WriteFile("clip.sigmf-data", samples, 0o600))
		clip, err := sdr.OpenFile("clip.sigmf-meta", sdr.Overrides{})
		check(t, err)
		var replayed []map[string]any
		check(t, monitor.Run(t.Context(), monitor.Options{}, func(e event.Event) {
			if e.Kind() == "warning" {
				replayed = append(replayed, fieldsOf(t, e))
			}
		}, monitor.Input{Source: clip}))
		for _, a := range meta.Annotations {
			if !slices.ContainsFunc(replayed, func(w map[string]any) bool { return holds(w, a.Warning) }) {
				t.Errorf("%v is not among %v", a.Warning, replayed)
			}
		}
	})
}
