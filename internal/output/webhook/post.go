package webhook

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptrace"
	"sync/atomic"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/output/outbox"
)

// timeout is the longest that Standard Webhooks suggests a sender to wait.
const timeout = 30 * time.Second

// A Poster posts, and tells a relay what a failure means.
type Poster struct{ client http.Client }

// NewPoster returns a Poster.
func NewPoster() *Poster {
	return &Poster{http.Client{
		Timeout: timeout,
		// A redirect would turn the post into a get, and lose the event.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}
}

// Post returns an error as outbox.Destination.Send does.
func (p *Poster) Post(ctx context.Context, url string, header http.Header, body []byte) error {
	var written atomic.Bool
	ctx = httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{WroteRequest: func(info httptrace.WroteRequestInfo) { written.Store(info.Err == nil) }})
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, url, bytes.NewReader(body))
	if err != nil {
		return errors.New("the URL is not valid")
	}
	request.Header = header
	response, err := p.client.Do(request)
	if err != nil {
		if err = errors.Unwrap(err); written.Load() { // without the URL, which may hold a secret
			return fmt.Errorf("%w: %w", outbox.ErrFailed, err)
		}
		return err
	}
	_, _ = io.CopyN(io.Discard, response.Body, 1<<16) // so that the connection is kept
	_ = response.Body.Close()
	return judge(response.StatusCode)
}

func judge(status int) error {
	switch status {
	case http.StatusBadRequest, http.StatusConflict, http.StatusRequestEntityTooLarge, http.StatusUnprocessableEntity:
		return fmt.Errorf("%w, with status %d", outbox.ErrRefused, status)
	case http.StatusUnauthorized, http.StatusNotFound, http.StatusTooManyRequests, http.StatusBadGateway, http.StatusServiceUnavailable:
	default:
		if status < 300 {
			return nil
		} else if status >= 400 {
			return fmt.Errorf("%w, with status %d", outbox.ErrFailed, status)
		}
	}
	return fmt.Errorf("the server answered with status %d", status)
}
