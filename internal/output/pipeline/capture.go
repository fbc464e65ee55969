package pipeline

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/pcap"
	"github.com/lte-warnmon/lte-warnmon/internal/output/sink"
)

// captureMarks are the magic numbers of little-endian pcap and of pcapng.
var captureMarks = []string{"\xd4\xc3\xb2\xa1", "\x4d\x3c\xb2\xa1", "\x0a\x0d\x0d\x0a"}

// A capture is the sink of --pcap. An earlier capture at its path is kept under
// another name, and not touched until there is something to put in its place.
type capture struct {
	path   string
	say    func(sentence string)
	writer sink.Sink // nil until the file is made
	err    error     // of making it
}

func (p *Pipeline) openCapture() error {
	if p.opt.Pcap == "" {
		return nil
	}
	c := &capture{path: p.opt.Pcap, say: p.Say}
	if !holdsData(c.path) {
		if err := c.create(); err != nil {
			return fmt.Errorf("--pcap: %w", err)
		}
	}
	p.show.sinks.Add(sink.Output{
		Name: "--pcap", Sink: c, Takes: func(event.Event) bool { return true },
		Failed: func(err error) { p.Say(fmt.Sprintf("The capture has failed, and the other outputs go on: %v.", err)) },
	})
	return nil
}

func (c *capture) create() error {
	// With only the right to write, a named pipe waits for Wireshark.
	file, err := os.OpenFile(c.path, os.O_WRONLY|os.O_CREATE, 0o666)
	if err != nil {
		return err
	}
	writer, err := pcap.NewWriter(file)
	if err == nil {
		c.writer = writer
	}
	return err
}

// moveAside gives the earlier capture the first free name of NAME.1.pcap, NAME.2.pcap and so on.
func (c *capture) moveAside() error {
	path, err := filepath.EvalSymlinks(c.path)
	suffix := filepath.Ext(path)
	for n := 1; err == nil; n++ {
		name := fmt.Sprintf("%s.%d%s", strings.TrimSuffix(path, suffix), n, suffix)
		if _, err = os.Lstat(name); errors.Is(err, os.ErrNotExist) {
			if err = os.Rename(path, name); err == nil {
				c.say("The earlier capture is now " + name)
			}
			break
		}
	}
	return err
}

func (c *capture) Write(e event.Event) error {
	if c.writer == nil && c.err == nil && (e.Kind() == "cell" || e.Kind() == "block") {
		if c.err = c.moveAside(); c.err == nil {
			c.err = c.create()
		}
	}
	if c.writer == nil {
		return c.err
	}
	return c.writer.Write(e)
}

func (c *capture) Close() error {
	if c.writer == nil {
		return c.err
	}
	return c.writer.Close()
}
