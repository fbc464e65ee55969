// Package webhook posts warnings and findings to a URL, signed as the Standard Webhooks specification has it.
package webhook

import (
	"bytes"
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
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
	client http.Client
}

// New returns the destination at an address. With no secret its posts are not signed.
func New(address, secret string) (outbox.Destination, error) {
	if u, err := url.Parse(address); err != nil || u.Host == "" || u.Scheme != "http" && u.Scheme != "https" {
		return outbox.Destination{}, errors.New("want a URL that starts with http:// or https://")
	}
	h := &hook{url: address, key: []byte(secret), client: http.Client{
		Timeout: 10 * time.Second,
		// A redirect would turn the post into a get, and lose the event.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}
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
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, h.url, bytes.NewReader(r.JSON))
	if err != nil {
		return err
	}
	timestamp := strconv.FormatInt(time.Now().Unix(), 10)
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("Webhook-Id", r.UID)
	request.Header.Set("Webhook-Timestamp", timestamp)
	if len(h.key) > 0 {
		request.Header.Set("Webhook-Signature", h.signature(r.UID, timestamp, r.JSON))
	}
	response, err := h.client.Do(request)
	if err != nil {
		return errors.Unwrap(err) // without the URL, which may hold a secret
	}
	_, _ = io.CopyN(io.Discard, response.Body, 1<<16) // so that the connection is kept
	_ = response.Body.Close()

	switch status := response.StatusCode; {
	case status/100 == 2:
		return nil
	case status == http.StatusRequestEntityTooLarge || status == http.StatusUnprocessableEntity:
		return fmt.Errorf("%w, with status %d", outbox.ErrRefused, status)
	default:
		return fmt.Errorf("the server answered with status %d", status)
	}
}
