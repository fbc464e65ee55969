// Package notify tells a person, through ntfy or MQTT, of each message and of
// a radio or a disk that fails: one sentence each, however many cells are heard.
package notify

import (
	"context"
	"errors"
	"net/url"
	"strings"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/output/history"
	"github.com/lte-warnmon/lte-warnmon/internal/output/outbox"
)

// A notice is one sentence to send.
type notice struct {
	sentence string
	urgent   bool
}

// New returns the destination at an address: an ntfy topic as https://HOST/TOPIC, or an MQTT
// topic as mqtt://HOST/TOPIC or mqtts://HOST/TOPIC. secret is ntfy's token, or the password of the URL's user.
func New(address, secret string) (outbox.Destination, error) {
	u, err := url.Parse(strings.TrimSpace(address))
	if err != nil || u.Hostname() == "" {
		return outbox.Destination{}, errAddress
	}
	if _, given := u.User.Password(); u.User != nil && !given && secret != "" {
		u.User = url.UserPassword(u.User.Username(), secret)
	}
	var deliver func(context.Context, notice) error
	switch u.Scheme {
	case "http", "https":
		deliver = newNtfy(u, secret)
	case "mqtt", "mqtts":
		deliver, err = newMQTT(u)
	default:
		err = errAddress
	}
	told := newMemory()
	return outbox.Destination{
		Name: "notify", Kinds: []string{"warning", "radio", "advice"}, Recall: told.remember,
		MaxBackoff: 30 * time.Second, Grace: 10 * time.Second,
		Send: func(ctx context.Context, r history.Record) error {
			if told.isNews(r) {
				if err := deliver(ctx, noticeOf(r)); err != nil {
					return err
				}
			}
			told.remember(r)
			return nil
		},
	}, err
}

var errAddress = errors.New("want an ntfy topic such as https://ntfy.example.org/warnings, or an MQTT topic such as mqtt://broker/warnings")
