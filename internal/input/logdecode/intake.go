package logdecode

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/input/rrclog"
)

const (
	// batchLines is how many lines are read ahead and weighed before any is believed.
	batchLines = 4096
	// longestHold is how long a line from a pipe waits for others to be weighed with it.
	longestHold = 100 * time.Millisecond
	// A few bad lines do not condemn a short log: it takes this many that are no
	// hex, or this many that are hex and no RRC, as the rows of a wrapped message are.
	fewestMalformed, fewestUnreadable = 5, 2
)

// An item is a message of the log, or an error in its place.
type item struct {
	rrclog.Message
	outline outline
	err     error
}

// A census weighs the lines of a text. They have no CRC, and a few in a hundred of any hex parse as a warning.
type census struct {
	good, malformed, unreadable int
	first                       rrclog.Place // of the bad ones
}

func (c *census) count(it item) {
	place := it.Place
	skip, skipped := errors.AsType[*rrclog.SkipError](it.err)
	if skipped {
		place = skip.Place
	}
	switch {
	case place.Unit != rrclog.Line || it.Passed != "" || it.outline.unknown:
		return
	case skipped:
		c.malformed++
	case it.outline.unreadable:
		c.unreadable++
	default:
		c.good++
		return
	}
	if c.first.Number == 0 {
		c.first = place
	}
}

// verdict returns an error if the text is mostly unreadable.
func (c *census) verdict() error {
	bad := c.malformed + c.unreadable
	if bad <= c.good || bad < fewestMalformed && c.unreadable < fewestUnreadable {
		return nil
	}
	return fmt.Errorf("it is not a log of RRC messages: %d of %d lines cannot be read, from %s on, so the others are not believed; "+
		"give each message on one line as [t=SECONDS] [pci=N] [bcch|pcch|nr-bcch] HEX, or as a dump with offsets", bad, bad+c.good, c.first)
}

// readAll passes a log's items to take, those of a text only while most of its lines can be read.
func readAll(ctx context.Context, log io.Reader, take func(item)) error {
	var census census
	var held []item
	release := func() error {
		err := census.verdict()
		for ; err == nil && len(held) > 0; held = held[1:] {
			take(held[0])
		}
		return err
	}
	items, live := readAhead(ctx, log), !isStored(log)
	var due <-chan time.Time
	for {
		if live && due == nil && len(held) > 0 && census.verdict() == nil {
			due = time.After(longestHold)
		}
		select {
		case <-ctx.Done():
			_ = release() // it was not read to its end
			return nil
		case <-due:
			_, due = release(), nil // later lines may yet outweigh the bad ones
		case it, more := <-items:
			if _, skipped := errors.AsType[*rrclog.SkipError](it.err); !more || it.err != nil && !skipped {
				if it.err != nil && census.good == 0 {
					return it.err // it names the format, and so explains the bad lines before it
				}
				if err := release(); it.err == nil {
					return err
				}
				return it.err
			}
			census.count(it)
			if held = append(held, it); len(held) < batchLines && it.Place.Unit != rrclog.Packet {
				continue
			}
			if err := release(); err != nil {
				return err
			}
		}
	}
}

// readAhead reads in another goroutine, since a read from a pipe cannot be interrupted.
func readAhead(ctx context.Context, log io.Reader) <-chan item {
	items := make(chan item, 64)
	go func() {
		defer close(items)
		for m, err := range rrclog.Read(log) {
			it := item{Message: m, err: err}
			if err == nil && m.Passed == "" {
				it.outline = outlineOf(m)
			}
			select {
			case items <- it:
			case <-ctx.Done():
				return
			}
		}
	}()
	return items
}

// isStored reports whether all of a log is there to be read, so that no line need hurry.
func isStored(log io.Reader) bool {
	if file, ok := log.(*os.File); ok {
		info, err := file.Stat()
		return err == nil && info.Mode().IsRegular()
	}
	_, ok := log.(io.Seeker)
	return ok
}
