package sent

import (
	"bufio"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// The limits on what is read. The XML is untrusted.
const (
	maxFileBytes = 16 << 20 // an alert may hold its audio
	maxDepth     = 64
	maxEquals    = 200_000 // signs in a file, which bounds its attributes
	maxElements  = 20_000  // of one alert
	maxPoints    = 50_000  // of one alert's areas
	maxAlerts    = 10_000
	maxKeptBytes = 24 << 20 // of all alerts' texts and areas
)

// A Set holds alerts, each once. Its zero value is empty.
type Set struct {
	// Alerts are in the order of sending.
	Alerts []*Alert
	// Remarks says what was passed over.
	Remarks []string

	known     map[identity]bool
	keptBytes int
}

// An identity tells alerts apart (CAP 1.2 3.2.1, references).
type identity struct {
	sender, id string
	sent       int64
}

var errNoAlert = errors.New("it holds no CAP alert")

// Read reads files of CAP alerts or feeds of them, and folders of such files. It fetches nothing.
func Read(paths ...string) (*Set, error) {
	s := &Set{}
	for _, path := range paths {
		info, err := os.Stat(path)
		switch {
		case err != nil && strings.Contains(path, "://"):
			err = fmt.Errorf("%s is not fetched: save it to a file", path)
		case err != nil:
		case info.IsDir():
			err = s.readFolder(path)
		default:
			err = s.readFile(path)
		}
		if err != nil {
			return nil, err
		}
	}
	slices.SortStableFunc(s.Alerts, func(a, b *Alert) int { return a.Sent.Compare(b.Sent) })
	return s, nil
}

// readFolder passes over the files that are not XML or hold no alert. A broken one is an error, since its alert would go unchecked.
func (s *Set) readFolder(folder string) error {
	var read int
	var passed []string
	// With the separator, a link to a folder is followed.
	err := filepath.WalkDir(folder+string(filepath.Separator), func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || strings.HasPrefix(entry.Name(), ".") {
			return err
		}
		if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
			return err
		}
		if err = s.readFile(path); errors.Is(err, errNoAlert) {
			passed = append(passed, entry.Name())
			return nil
		}
		read++
		return err
	})
	if err == nil && read == 0 {
		return fmt.Errorf("%s: %w", folder, errNoAlert)
	}
	if len(passed) > 0 {
		s.Remarks = append(s.Remarks, fmt.Sprintf("Files in %s that hold no CAP alert, such as %s: %d.", filepath.Base(folder), passed[0], len(passed)))
	}
	return err
}

func (s *Set) readFile(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // it was only read
	linked, err := s.read(file)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	if linked > 0 {
		s.Remarks = append(s.Remarks, fmt.Sprintf("Entries of %s that hold no alert, and were not checked: %d.", filepath.Base(path), linked))
	}
	return nil
}

// read takes the alerts of one document, wherever they stand in it, and counts a feed's entries that hold none.
func (s *Set) read(r io.Reader) (bare int, err error) {
	data, marked, err := load(r)
	if err != nil {
		return 0, err
	}
	doc := newDocument(data, marked)
	found, entries, err := s.walk(doc, true)
	switch {
	case err != nil:
		line, _ := doc.decoder.InputPos()
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			err = errors.New(syntax.Msg)
		}
		return 0, fmt.Errorf("line %d: %w", line, err)
	case found == 0 && entries > 0:
		return 0, fmt.Errorf("%w: the feed only links to its alerts, so save those in a folder", errNoAlert)
	case found == 0:
		return 0, errNoAlert
	}
	return max(0, entries-found), nil
}

// load returns a document, in UTF-8 if it has a byte-order mark.
func load(r io.Reader) (data []byte, marked bool, err error) {
	raw := bufio.NewReader(r)
	start, _ := raw.Peek(3) // any error comes again
	marked = len(start) > 0 && (start[0] >= 0xFE || string(start) == "\ufeff")
	text := bufio.NewReader(transform.NewReader(raw, unicode.BOMOverride(encoding.Nop.NewDecoder())))
	if start, err = text.Peek(512); err != nil && !errors.Is(err, io.EOF) {
		return nil, false, err
	} else if !bytes.HasPrefix(bytes.TrimSpace(start), []byte("<")) {
		return nil, false, fmt.Errorf("%w: it is not XML", errNoAlert)
	}
	if data, err = io.ReadAll(io.LimitReader(text, maxFileBytes+1)); len(data) > maxFileBytes {
		err = fmt.Errorf("it is larger than %d MiB", maxFileBytes>>20)
	} else if bytes.Count(data, []byte("=")) > maxEquals {
		err = fmt.Errorf("it has more than %d attributes", maxEquals)
	}
	return data, marked, err
}

// walk reads a document to its end. In the outer one, an entry's content may be another, escaped.
func (s *Set) walk(doc *document, outer bool) (found, entries int, err error) {
	decoder := xml.NewTokenDecoder(doc)
	for {
		doc.elements = 0
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return found, entries, nil
		}
		switch t := token.(type) {
		case xml.StartElement:
			if t.Name.Local == "entry" || t.Name.Local == "item" {
				entries++
			} else if t.Name.Local == "alert" && (t.Name.Space == "" || strings.Contains(t.Name.Space, ":emergency:cap:")) {
				var x xmlAlert
				if err = decoder.DecodeElement(&x, &t); err == nil {
					found, err = found+1, s.add(&x)
				}
			}
		case xml.CharData:
			if text := bytes.TrimSpace(t); outer && bytes.HasPrefix(text, []byte("<")) && bytes.HasSuffix(text, []byte("alert>")) {
				var inner int
				inner, _, err = s.walk(newDocument(text, true), false)
				found += inner
			}
		}
		if err != nil {
			return found, entries, err
		}
	}
}

func (s *Set) add(x *xmlAlert) error {
	a, err := x.alert()
	if err != nil {
		return err
	}
	id := identity{a.Sender, a.ID, a.Sent.UnixMicro()}
	if s.known[id] {
		return nil
	}
	if s.keptBytes += a.size(); len(s.Alerts) == maxAlerts || s.keptBytes > maxKeptBytes {
		return fmt.Errorf("there are more than %d alerts, or %d MiB of their texts and areas", maxAlerts, maxKeptBytes>>20)
	}
	if s.known == nil {
		s.known = map[identity]bool{}
	}
	s.known[id], s.Alerts = true, append(s.Alerts, a)
	return nil
}

// size is about the memory that an alert takes.
func (a *Alert) size() int {
	const overhead = 100 // of each part
	size := overhead + len(a.ID) + len(a.Sender)
	for _, info := range a.Infos {
		size += overhead + len(info.Event)
		for _, t := range info.Texts {
			size += overhead + len(t.Text) + 4*len(t.words)
		}
		for _, area := range info.Areas {
			size += overhead + 16*len(area.Polygon)
		}
	}
	return size
}

// A document gives XML tokens within the limits. The decoder expands no entities but XML's own five.
type document struct {
	decoder  *xml.Decoder
	depth    int
	elements int // since it was last cleared
}

// newDocument ignores the encoding that a document declares if it has been decoded already.
func newDocument(data []byte, decoded bool) *document {
	d := &document{decoder: xml.NewDecoder(bytes.NewReader(data))}
	d.decoder.CharsetReader = func(label string, r io.Reader) (io.Reader, error) {
		// What could be read so far without a byte-order mark is not UTF-16, whatever it says.
		if decoded || strings.HasPrefix(strings.ToLower(label), "utf-16") {
			return r, nil
		}
		declared, err := htmlindex.Get(label)
		if err != nil {
			return nil, errors.New("the encoding is not known")
		}
		return declared.NewDecoder().Reader(r), nil
	}
	return d
}

func (d *document) Token() (xml.Token, error) {
	token, err := d.decoder.RawToken()
	switch token.(type) {
	case xml.StartElement:
		if d.depth, d.elements = d.depth+1, d.elements+1; d.depth > maxDepth || d.elements > maxElements {
			return nil, fmt.Errorf("elements are nested more than %d deep, or an alert has more than %d", maxDepth, maxElements)
		}
	case xml.EndElement:
		d.depth--
	}
	return token, err
}
