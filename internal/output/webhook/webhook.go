// Package webhook posts warnings and findings to a URL, signed as the Standard Webhooks specification has it.
package webhook

import (
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/output/history"
	"github.com/lte-warnmon/lte-warnmon/internal/output/outbox"
)

type hook struct {
	url    string
	key    []byte
	poster *Poster
}

// New returns the destination at an address. With no secret its posts are not signed.
func New(address, secret string) (outbox.Destination, error) {
	if u, err := url.Parse(address); err != nil || u.Host == "" || u.Scheme != "http" && u.Scheme != "https" {
		return outbox.Destination{}, errors.New("want a URL that starts with http:// or https://")
	}
	h := &hook{url: address, key: []byte(secret), poster: NewPoster()}
	if encoded, ok := strings.CutPrefix(secret, "whsec_"); ok {
		var err error
		if h.key, err = base64.StdEncoding.DecodeString(encoded); err != nil {
			return outbox.Destination{}, errors.New("a secret that starts with whsec_ must go on in base64")
		}
	}
	return outbox.Destination{
		Name: "webhook", Kinds: []string{"warning", "finding"}, Send: h.post,
		MaxBackoff: 30 * time.Second, Grace: 10 * time.Second,
	}, nil
}

func (h *hook) signature(id, timestamp string, body []byte) string {
	mac := hmac.New(sha256.New, h.key)
	mac.Write([]byte(id + "." + timestamp + "."))
	mac.Write(body)
	return "v1," + base64.StdEncoding.EncodeToString(mac.Sum(nil))
}

func (h *hook) post(ctx context.Context, r history.Record) error {
	timestamp := strconv.FormatInt(time.Now().Unix(), 10)
	header := http.Header{"Content-Type": {"application/json"}, "Webhook-Id": {r.UID}, "Webhook-Timestamp": {timestamp}}
	if len(h.key) > 0 {
		header.Set("Webhook-Signature", h.signature(r.UID, timestamp, r.JSON))
	}
	return h.poster.Post(ctx, h.url, header, r.JSON)
}
