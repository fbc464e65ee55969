package iqfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"strings"
)

const (
	metaSuffix = ".sigmf-meta"
	dataSuffix = ".sigmf-data"

	maxMetadata = 16 << 20
	maxCaptures = 1 << 16
	maxChannels = 64
	maxTrailer  = 1 << 20
	maxIndex    = 1 << 50 // of a sample, so that byte offsets cannot overflow
)

// sigMF is the part of SigMF metadata that says how to read the samples.
type sigMF struct {
	Global struct {
		Datatype      string  `json:"core:datatype"`
		Rate          float64 `json:"core:sample_rate"`
		Channels      count   `json:"core:num_channels"`
		Offset        count   `json:"core:offset"`
		Dataset       string  `json:"core:dataset"`
		TrailingBytes count   `json:"core:trailing_bytes"`
		MetadataOnly  bool    `json:"core:metadata_only"`
	} `json:"global"`
	Captures []capture `json:"captures"`
	encoding Encoding
}

type capture struct {
	Start       count   `json:"core:sample_start"`
	GlobalIndex *count  `json:"core:global_index"`
	HeaderBytes count   `json:"core:header_bytes"`
	Freq        float64 `json:"core:frequency"`
	Datetime    string  `json:"core:datetime"`
}

// A count is a whole number, which some programs write as 0.0 or 1e6.
type count int64

func (c *count) UnmarshalJSON(b []byte) error {
	var v float64
	if err := json.Unmarshal(b, &v); err != nil || v < 0 || v > math.MaxInt64/2 || v != math.Trunc(v) {
		return fmt.Errorf("%.40q is not a count", b)
	}
	if json.Unmarshal(b, (*int64)(c)) != nil { // exact where a float64 is not
		*c = count(v)
	}
	return nil
}

// findSigMF returns the metadata file of the recording that path names, or "".
func findSigMF(path string) string {
	name := trimCompression(path)
	switch {
	case hasSuffixFold(name, metaSuffix):
		return path
	case !exists(path): // the stem, perhaps as far as the shell completed it
		return findStored(strings.TrimSuffix(strings.TrimSuffix(path, ".sigmf-"), ".") + metaSuffix)
	case strings.HasSuffix(name, strings.ToUpper(dataSuffix)):
		return findStored(trimExt(name) + strings.ToUpper(metaSuffix))
	case hasSuffixFold(name, dataSuffix):
		return findStored(trimExt(name) + metaSuffix)
	}
	for _, stem := range []string{trimExt(name), name} {
		if beside := findStored(stem + metaSuffix); beside != "" {
			if m, err := loadSigMF(beside); err == nil && m.Global.Dataset == filepath.Base(name) {
				return beside
			}
		}
	}
	return ""
}

func openSigMF(metaPath string, given Meta) (*File, error) {
	m, err := loadSigMF(metaPath)
	if err != nil {
		return nil, err
	}
	if err := m.check(given); err != nil {
		return nil, err
	}
	name := m.dataset(filepath.Base(trimCompression(metaPath)))
	dataPath := findStored(filepath.Join(filepath.Dir(metaPath), name))
	if dataPath == "" {
		return nil, fmt.Errorf("its dataset %.200q is not beside it", name)
	}
	in, err := openInput(dataPath)
	if err != nil {
		return nil, fmt.Errorf("its dataset %.200q: %w", name, err)
	}
	return newFile(in, dataPath, given, m)
}

func loadSigMF(path string) (*sigMF, error) {
	in, err := openInput(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = in.Close() }()
	r, err := decompress(in)
	if err != nil {
		return nil, err
	}
	return readSigMF(r)
}

func readSigMF(r io.Reader) (*sigMF, error) {
	r, err := asUTF8(r)
	if err != nil {
		return nil, err
	}
	text, err := io.ReadAll(io.LimitReader(r, maxMetadata+1))
	if err != nil {
		return nil, err
	}
	if len(text) > maxMetadata {
		return nil, errMetadataSize
	}
	m := new(sigMF)
	if err := json.Unmarshal(text, m); err != nil {
		if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
			err = fmt.Errorf("%q cannot be a JSON %s", wrong.Field, wrong.Value)
		} else if bad, ok := errors.AsType[*json.SyntaxError](err); ok {
			err = fmt.Errorf("line %d is not JSON: %w", 1+bytes.Count(text[:min(int(bad.Offset), len(text))], []byte("\n")), err)
		}
		return nil, fmt.Errorf("bad SigMF metadata: %w", err)
	}
	return m, nil
}

var errMetadataSize = fmt.Errorf("the SigMF metadata is over the limit of %d MiB", maxMetadata>>20)

// check refuses metadata whose samples cannot be read, and settles their encoding.
func (m *sigMF) check(given Meta) (err error) {
	g := &m.Global
	switch {
	case g.MetadataOnly:
		return errors.New("it is SigMF metadata only, with no samples")
	case strings.ContainsAny(g.Dataset, `/\`) || g.Dataset == "." || g.Dataset == "..":
		return fmt.Errorf("core:dataset %.200q must be the name of a file beside the metadata, not a path", g.Dataset)
	case g.Rate < 0:
		return errors.New("core:sample_rate is negative")
	case g.Channels > maxChannels:
		return fmt.Errorf("core:num_channels is over the limit of %d", maxChannels)
	case g.TrailingBytes > maxTrailer:
		return fmt.Errorf("core:trailing_bytes is over the limit of %d MiB", maxTrailer>>20)
	case len(m.Captures) > maxCaptures:
		return fmt.Errorf("the number of captures is over the limit of %d", maxCaptures)
	case given.Encoding != Encoding{}:
		m.encoding = given.Encoding
	case g.Datatype == "":
		return fmt.Errorf("core:datatype is missing, so %w", ErrNoEncoding)
	case g.Datatype[0] == 'r':
		return fmt.Errorf("core:datatype %.40q is real-valued; LTE needs complex (IQ) samples", g.Datatype)
	default:
		if m.encoding, err = ParseEncoding(g.Datatype); err != nil {
			return fmt.Errorf("core:datatype: %w", err)
		}
	}
	if m.encoding == csv {
		return errors.New("a SigMF dataset cannot be CSV")
	}
	return m.checkCaptures()
}

// dataset returns the name of the samples' file, given that of the metadata's.
func (m *sigMF) dataset(metaName string) string {
	switch {
	case m.Global.Dataset != "":
		return m.Global.Dataset
	case strings.HasSuffix(metaName, strings.ToUpper(metaSuffix)):
		return trimExt(metaName) + strings.ToUpper(dataSuffix)
	}
	return trimExt(metaName) + dataSuffix
}
