package pipeline

import (
	"crypto/sha256"
	"encoding/base32"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/output/history"
)

const (
	// sampleBytes is how much of a file's start, middle and end tell it from others.
	sampleBytes = 64 << 10
	// maxCounted bounds the events that are remembered to tell equal ones apart.
	maxCounted = 100_000
)

// A namer gives an event the same UID each time that its input is read, so that it is stored once.
type namer struct {
	// input tells this input from others, for events that have no time of their own. It is empty while unknown.
	input      []byte
	awaitsCell bool
	counts     map[[sha256.Size]byte]int
}

func newNamer(source Source, path string) *namer {
	return &namer{input: fingerprint(path), awaitsCell: source == Recording, counts: map[[sha256.Size]byte]int{}}
}

// fingerprint returns nil for what is not a regular file.
func fingerprint(path string) []byte {
	info, err := os.Stat(path)
	if err != nil || path == "-" || !info.Mode().IsRegular() {
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer func() { _ = file.Close() }() // it was only read
	hash := sha256.New()
	for _, at := range []int64{0, info.Size() / 2, max(0, info.Size()-sampleBytes)} {
		if _, err := io.Copy(hash, io.NewSectionReader(file, at, sampleBytes)); err != nil {
			return nil
		}
	}
	return hash.Sum(fmt.Append(nil, info.Size()))
}

// name returns a record's UID, or nothing if its input cannot be known again:
// equal lines on a pipe may well be one warning sent on two days.
func (n *namer) name(r history.Record) string {
	if n.awaitsCell && r.Event.Kind() == "cell" {
		// The first cell's frame number, SNR and frequency tell any two captures apart, even on a pipe.
		n.input, n.awaitsCell = append(n.input, r.JSON...), false
	}
	content := r.JSON
	if r.Event.Head().Time.IsZero() {
		if n.input == nil {
			return ""
		}
		content = slices.Concat(n.input, r.JSON)
	}
	if len(n.counts) == maxCounted {
		clear(n.counts)
	}
	sum := sha256.Sum256(content)
	n.counts[sum]++
	sum = sha256.Sum256(fmt.Append(sum[:], n.counts[sum]))
	return base32.StdEncoding.EncodeToString(sum[:])[:26] // as long as a random one
}
