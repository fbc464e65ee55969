package iqfile

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
)

// Open opens the recording at path. What given knows overrides what the file says.
func Open(path string, given Meta) (*File, error) {
	if metaPath := findSigMF(path); metaPath != "" {
		return openSigMF(metaPath, given)
	}
	if hasSuffixFold(trimCompression(path), dataSuffix) && exists(path) && given.Rate == 0 && parseName(path).Rate == 0 {
		return nil, fmt.Errorf("its %s file is missing, so %w", metaSuffix, ErrNoRate)
	}
	in, err := openInput(path)
	if err != nil {
		return nil, err
	}
	return newFile(in, path, given, nil)
}

// NewReader opens the recording that r delivers. Closing the File does not close r.
func NewReader(r io.Reader, given Meta) (*File, error) {
	return newFile(newInput(r, func() error { return nil }), "", given, nil)
}

// newFile reads up to the first sample. If meta is not nil, it describes in.
func newFile(in *input, path string, given Meta, meta *sigMF) (*File, error) {
	f := &File{input: in, given: given, named: parseName(path)}
	r, err := decompress(in)
	switch {
	case err != nil:
	case meta != nil:
		f.next = meta.playlist(r, given)
	default:
		f.next, err = f.identify(r, trimCompression(path))
	}
	if err == nil {
		err = f.start()
	}
	if err != nil {
		_ = in.Close()
		return nil, err
	}
	if f.given.Freq == 0 && f.meta.Freq == f.named.Freq && freqIsRounded(path) {
		f.notes = append(f.notes, "The name gives the frequency only to the nearest MHz.")
	}
	return f, nil
}

// identify tells the kind of recording by its first bytes.
func (f *File) identify(r io.Reader, path string) (playlist, error) {
	head, err := peek(&r, tarBlock)
	if err != nil {
		return nil, err
	}
	s := segment{data: r}
	switch {
	case len(head) == 0:
		return nil, errors.New("it is empty")
	case isTar(head):
		return openArchive(r, f.input, f.given)
	case isWAV(head):
		s, err = readWAV(r)
	case isSDRIQ(head) || hasSuffixFold(path, ".sdriq"):
		s, err = readSDRIQ(r, f.given)
	case f.given.Encoding == Encoding{} && hasSuffixFold(path, ".wav"):
		err = errors.New("it has no WAV header")
	}
	return only(s), err
}

var compressionSuffixes = []string{".gz", ".zst", ".zstd"}

func trimCompression(path string) string {
	for _, suffix := range compressionSuffixes {
		if hasSuffixFold(path, suffix) {
			return trimExt(path)
		}
	}
	return path
}

// findStored returns the regular file at path or a compressed form of it, or "".
func findStored(path string) string {
	for _, suffix := range append([]string{""}, compressionSuffixes...) {
		if info, err := os.Stat(path + suffix); err == nil && info.Mode().IsRegular() {
			return path + suffix
		}
	}
	return ""
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func trimExt(path string) string { return strings.TrimSuffix(path, filepath.Ext(path)) }

func hasSuffixFold(s, suffix string) bool { return strings.HasSuffix(strings.ToLower(s), suffix) }
