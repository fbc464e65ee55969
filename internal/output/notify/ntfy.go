package notify

import (
	"context"
	"net/http"
	"net/url"

	"github.com/lte-warnmon/lte-warnmon/internal/output/webhook"
)

// newNtfy posts each sentence as plain text. Broadcast text goes only in the body, where ntfy takes no orders.
func newNtfy(topic *url.URL, token string) func(context.Context, notice) error {
	poster := webhook.NewPoster()
	return func(ctx context.Context, n notice) error {
		header := http.Header{"Content-Type": {"text/plain; charset=utf-8"}, "Title": {"lte-warnmon"}}
		if n.urgent {
			header.Set("Priority", "high")
		}
		if token != "" && topic.User == nil {
			header.Set("Authorization", "Bearer "+token)
		}
		return poster.Post(ctx, topic.String(), header, []byte(n.sentence))
	}
}
