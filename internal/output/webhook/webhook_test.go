package webhook

import (
	"context"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/history"
	"github.com/lte-warnmon/lte-warnmon/internal/output/outbox"
)

// The value is from: printf 'A.1.{}' | openssl dgst -sha256 -hmac secret -binary | base64
func TestSignature(t *testing.T) {
	h := hook{key: []byte("secret")}
	if got := h.signature("A", "1", []byte("{}")); got != "v1,mqPLRDZNLyh0lvOoARkhaYdhv5xDuhVrX2WmRDM512U=" {
		t.Errorf("got %s", got)
	}
}

func TestOnlyARefusalOfTheEventItselfSkipsIt(t *testing.T) {
	statuses := []int{http.StatusFound, http.StatusUnauthorized, http.StatusOK, http.StatusBadRequest, http.StatusNoContent}
	got := make(chan string, len(statuses))
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		w.Header().Set("Location", "/elsewhere")
		w.WriteHeader(statuses[len(got)])
		got <- r.Header.Get("Webhook-Id")
	}))
	defer server.Close()
	to, err := New(server.URL, "")
	if err != nil {
		t.Fatal(err)
	}
	to.Grace = time.Minute
	r, err := outbox.Start(to, nil, func(string) {})
	if err != nil {
		t.Fatal(err)
	}
	r.Offer([]history.Record{
		{UID: "a", Event: new(event.Warning)}, {UID: "x", Event: new(event.Cell)},
		{UID: "b", Event: new(event.Finding)}, {UID: "c", Event: new(event.Warning)},
	}, false)
	r.Close(context.Background())
	var order strings.Builder
	for range len(got) {
		order.WriteString(<-got)
	}
	if order.String() != "aaabc" {
		t.Errorf("posts were %q", order.String())
	}
}

func TestAPostThatIsNeverAnsweredBlocksNoOther(t *testing.T) {
	taken := make(chan struct{})
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		if _, _ = io.Copy(io.Discard, r.Body); r.Header.Get("Webhook-Id") == "slow" {
			<-r.Context().Done()
		} else {
			close(taken)
		}
	}))
	defer server.Close()
	impatient := NewPoster()
	impatient.client.Timeout = 300 * time.Millisecond
	r, err := outbox.Start(outbox.Destination{MaxBackoff: time.Millisecond, Send: func(ctx context.Context, r history.Record) error {
		if r.UID == "slow" {
			return (&hook{url: server.URL, poster: impatient}).post(ctx, r)
		}
		return (&hook{url: server.URL, poster: NewPoster()}).post(ctx, r)
	}}, nil, func(string) {})
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close(context.Background())
	r.Offer([]history.Record{{UID: "slow", Event: new(event.Warning)}, {UID: "next", Event: new(event.Warning)}}, false)
	select {
	case <-taken:
	case <-time.After(time.Minute):
		t.Error("the next post still waits")
	}
}
