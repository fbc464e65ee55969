package notify

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/history"
	"github.com/lte-warnmon/lte-warnmon/internal/output/outbox"
)

var noon = time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC)

func heard(after time.Duration, pci, serial int, text string) history.Record {
	return history.Record{Time: noon.Add(after), Event: &event.Warning{
		Header: event.Header{PCI: &pci, Sensor: "north"}, Origin: event.Origin{PLMNs: []string{"001-01"}},
		SIB: 12, MessageID: 4380, Serial: serial, Category: "monthly-test", Text: &text,
	}}
}

func onNR(r history.Record) history.Record {
	w := r.Event.(*event.Warning)
	w.RAT, w.SIB = event.NR, 8
	return r
}

func radio(input, state string) history.Record {
	return history.Record{Time: noon, Event: &event.Radio{Header: event.Header{Input: input}, State: state, Detail: "it was unplugged"}}
}

func advice(topic string) history.Record {
	return history.Record{Time: noon, Event: &event.Advice{Topic: topic, Detail: "About " + topic}}
}

// An ntfy is a topic that keeps what is posted to it.
type ntfy struct {
	outbox.Destination
	status int
	posts  []string
	header http.Header
}

func newTopic(t *testing.T) *ntfy {
	n := &ntfy{status: http.StatusOK}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		n.posts, n.header = append(n.posts, string(body)), r.Header
		w.WriteHeader(n.status)
	}))
	t.Cleanup(server.Close)
	var err error
	if n.Destination, err = New(server.URL+"/warnings", "tk_secret"); err != nil {
		t.Fatal(err)
	}
	return n
}

func TestOneSentenceForEachMessageAndFault(t *testing.T) {
	n := newTopic(t)
	for i, c := range []struct {
		history.Record
		want string // in the sentence, or empty for none
	}{
		{heard(0, 1, 16, "Flood"), "north: Monthly test (message 4380) was heard on Test network (001-01) at 12:00:00 UTC on 2026-03-01: “Flood”"},
		{heard(time.Second, 2, 16, "Flood"), ""},
		{onNR(heard(time.Second, 2, 16, "Flood")), ""},
		{heard(time.Second, 6, 16, "Flood\r\n"), ""},
		{heard(time.Minute, 3, 99, "Flood"), ""},      // another operator's serial number
		{heard(time.Minute, 1, 17, "Flood"), "Flood"}, // the same cell warns anew
		{heard(time.Minute, 1, 16, "Fire"), "Fire"},
		{heard(time.Hour, 4, 16, "Flood"), ""},
		{heard(time.Hour, 5, 50, "Flood"), "Flood"},
		{heard(25*time.Hour, 1, 16, "Flood"), "2026-03-02"},
		{heard(0, 1, 1, ""), "2026-03-01."},
		{heard(0, 2, 2, ""), "2026-03-01."}, // with no text, only the serial number tells
		{radio("a", "up"), ""},
		{radio("a", "down"), "The radio a went down at 12:00:00 UTC on 2026-03-01: it was unplugged."},
		{radio("a", "down"), ""},
		{radio("a", "searching"), ""},
		{radio("b", "down"), "The radio b"},
		{radio("a", "up"), "The radio a came back"},
		{advice("clipping"), ""},
		{advice(history.TopicFailed), "storage-failed"},
		{advice(history.TopicRecovered), "storage-ok"},
	} {
		n.posts = nil
		err := n.Send(t.Context(), c.Record)
		if got := strings.Join(n.posts, "\n"); err != nil || len(n.posts) != min(1, len(c.want)) || !strings.Contains(got, c.want) {
			t.Errorf("event %d: got %q, %v; want %q", i, got, err, c.want)
		}
	}
}

func TestASentenceThatFailedIsStillNewsAndOneRecalledIsNot(t *testing.T) {
	n := newTopic(t)
	n.Recall(heard(0, 1, 1, "Fire"))
	n.status = http.StatusServiceUnavailable
	if n.Send(t.Context(), heard(0, 2, 1, "Fire")) != nil || n.Send(t.Context(), heard(0, 1, 2, "Flood")) == nil {
		t.Errorf("posted %q", n.posts)
	}
	n.status = http.StatusOK
	if err := n.Send(t.Context(), heard(0, 1, 2, "Flood")); err != nil || len(n.posts) != 2 {
		t.Errorf("posted %q: %v", n.posts, err)
	}
	if n.header.Get("Authorization") != "Bearer tk_secret" || n.header.Get("Priority") != "high" {
		t.Errorf("the headers were %v", n.header)
	}
}

func TestAnyTextMakesOneShortLine(t *testing.T) {
	got := noticeOf(heard(0, 1, 1, "a\x1b[2J\r\nb"+strings.Repeat("試", 5000))).sentence
	if len(got) > 4096 || strings.ContainsAny(got, "\x1b\r\n") || !utf8.ValidString(got) {
		t.Errorf("got %d bytes: %.200q", len(got), got)
	}
}

func TestWrongAddressesAreRefusedAndNotQuoted(t *testing.T) {
	for _, address := range []string{
		"warnings", "ftp://me:hidden@127.0.0.1/a", "mqtt://me:hidden@127.0.0.1:x/a", "mqtt://127.0.0.1:1/a/#", "mqtt://127.0.0.1:1/a/+/b", "http:///a",
	} {
		if _, err := New(address, ""); err == nil || strings.Contains(err.Error(), "hidden") {
			t.Errorf("%s: got %v", address, err)
		}
	}
}
