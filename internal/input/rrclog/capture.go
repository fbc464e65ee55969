package rrclog

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"time"
)

const maxSources = 256

var errPacketCut = errors.New("it was not captured whole")

// capture gives a Message for each packet.
type capture struct {
	packets packetReader
	number  int
	found   bool
	clock   clock
	sources sources
}

func (c *capture) next() (Message, error) {
	p, err := c.packets.next()
	if errors.Is(err, io.EOF) && !c.found {
		return Message{}, fmt.Errorf("none of its %d packets is an LTE or NR broadcast in GSMTAP, MAC or exported-PDU framing "+
			"(srsENB captures system information only if built with WRITE_SIB_PCAP)", c.number)
	} else if err != nil {
		return Message{}, err
	}
	c.number++
	f := unwrap(p.link, p.data)
	f.Place = Place{Packet, c.number}
	f.T, f.Time = c.clock.read(p.time)
	c.found = c.found || f.Passed == ""
	return c.sources.finish(f)
}

// sources numbers the carriers of a log.
type sources struct {
	known []source
	// reduced holds the sources whose latest system information was LTE-M's.
	reduced map[source]bool
}

// finish gives a frame's message its carrier.
func (s *sources) finish(f *frame) (Message, error) {
	if f.Passed != "" {
		return f.Message, nil
	} else if f.cut {
		return Message{}, &SkipError{f.Place, errPacketCut}
	}
	plain := source{modem: f.source.modem, number: f.source.number}
	if f.Channel == PCCH {
		f.source.reduced = s.reduced[plain]
	}
	if !slices.Contains(s.known, f.source) {
		if len(s.known) == maxSources {
			return Message{}, &SkipError{f.Place, fmt.Errorf("the log has more than %d channels", maxSources)}
		}
		s.known = append(s.known, f.source)
	}
	if s.reduced == nil {
		s.reduced = map[source]bool{}
	}
	s.reduced[plain], f.Carrier = f.source.reduced, slices.Index(s.known, f.source)
	return f.Message, nil
}

// A clock turns a log's timestamps into seconds from its start.
type clock struct {
	t float64
	// At origin, t was base. They are set anew when the timestamps change their kind.
	origin time.Time
	base   float64
	dated  bool
}

// read also returns the date, if the timestamp is one. A modem counts from 1980
// until it has the network's time, and --pcap from 1970 if its input has no clock.
func (c *clock) read(at time.Time) (t float64, date time.Time) {
	year := at.UTC().Year()
	switch dated := year > 2000; {
	case year < 1970 || year > 2200:
		return c.t, date
	case year < 1980 && c.origin.IsZero():
		c.origin = time.Unix(0, 0)
	case c.origin.IsZero() || dated != c.dated || !dated && year >= 1980 && c.base+at.Sub(c.origin).Seconds() < c.t-1:
		c.origin, c.base, c.dated = at, c.t, dated
	}
	if c.t = min(max(0, c.base+at.Sub(c.origin).Seconds()), maxSeconds); c.dated {
		date = at.UTC()
	}
	return c.t, date
}
