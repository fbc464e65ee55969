// Package fleet carries events from many sensors to one hub, over NATS JetStream.
// A sensor sends each record until the stream has it; the hub stores each UID once.
package fleet

import (
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"
	"unicode"

	"github.com/nats-io/nats.go"
)

// The protocol. A subject ends in the sensor's name.
const (
	streamName   = "LTE_WARNMON"
	eventSubject = "warnmon.v1.events."
	beatSubject  = "warnmon.v1.beats."
	uidHeader    = "Warnmon-Uid"
	timeHeader   = "Warnmon-Time"
	// sentHeader is the sensor's clock as it sends. datedHeader marks an event whose time is a recording's.
	sentHeader  = "Warnmon-Sent"
	datedHeader = "Warnmon-Dated"

	// maxEventBytes is over twice the JSON of the longest warning.
	maxEventBytes = 256 << 10
)

// validName reports whether a text can be a sensor's name, or a UID.
func validName(name string) bool {
	return name != "" && len(name) <= 64 && !strings.ContainsFunc(name, func(r rune) bool {
		return r > unicode.MaxASCII || !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '_' && r != '-'
	})
}

// CheckName reports whether a sensor may have this name.
func CheckName(name string) error {
	if !validName(name) {
		return fmt.Errorf("%q is not 1 to 64 letters, digits, hyphens and underscores", name)
	}
	return nil
}

// A Link says how to reach NATS. All but URL may be empty.
type Link struct {
	URL           string // or several, separated by commas
	Token         string
	Credentials   string // a file
	CA, Cert, Key string // PEM files
}

// connect returns at once, and keeps connecting for as long as it takes.
func (l Link) connect(name string, more ...nats.Option) (*nats.Conn, error) {
	options := append(more,
		nats.Name(name), nats.RetryOnFailedConnect(true), nats.MaxReconnects(-1), nats.IgnoreAuthErrorAbort(),
		nats.ReconnectWait(500*time.Millisecond), nats.PingInterval(10*time.Second),
		// The outbox is the only buffer, and errors come back from each send.
		nats.ReconnectBufSize(-1), nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {}),
	)
	if l.Credentials != "" {
		options = append(options, nats.UserCredentials(l.Credentials))
	} else if l.Token != "" {
		options = append(options, nats.Token(l.Token))
	}
	if l.CA != "" {
		options = append(options, nats.RootCAs(l.CA))
	}
	if l.Cert != "" || l.Key != "" {
		options = append(options, nats.ClientCert(l.Cert, l.Key))
	}
	conn, err := nats.Connect(l.URL, options...)
	if _, ok := errors.AsType[*url.Error](err); ok { // which quotes the URL, password and all
		return nil, errors.New("want a URL such as nats://hub:4222, with a password's special characters percent-encoded")
	}
	return conn, err
}
