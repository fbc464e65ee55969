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
	in, err := openInput(path)
	if err != nil {
		return nil, err
	}
	f, err := newFile(in, path, given, nil)
	if errors.Is(err, ErrNoRate) && hasSuffixFold(trimCompression(path), dataSuffix) {
		err = fmt.Errorf("its %s file is missing, so %w", metaSuffix, err)
	}
	return f, err
}

// NewReader opens the recording that r delivers. Closing the File does not close r.
func NewReader(r io.Reader, given Meta) (*File, error) {
	return newFile(newInput(r, func() error { return nil }), "", given, nil)
}

// newFile reads up to the first sample. If meta is not nil, it describes in.
func newFile(in *input, path string, given Meta, meta *sigMF) (*File, error) {
	f := &File{input: in, given: given, named: parseName(path)}
	r, err := decompress(in)
	_, packed := r.(unpacker)
	f.bare = in.file != nil && !packed
	switch {
	case err != nil:
	case meta != nil:
		f.bare = f.bare && len(meta.Captures) == 1 && meta.Captures[0].HeaderBytes == 0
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
		f.note("The name gives the frequency only to the nearest MHz.")
	}
	return f, nil
}

// identify tells the kind of recording by its first bytes.
func (f *File) identify(r io.Reader, path string) (playlist, error) {
	head, err := peek(&r, tarBlock)
	if err != nil {
		return nil, err
	}
	s, bare := segment{data: r}, f.bare
	f.bare = false
	switch {
	case len(head) == 0:
		return nil, errors.New("it is empty")
	case isTar(head):
		return openArchive(r, f.input, f.given)
	case isWAV(head):
		s, err = readWAV(r)
	case isNPY(head):
		s, err = f.array(readNPY(r, f.input))
	case isIT(head):
		s, err = f.array(readIT(r, f.input))
	case matOrder(head) != nil:
		s, err = f.array(readMAT(r, f.input, head))
	case isSDRIQ(head) || hasSuffixFold(path, ".sdriq"):
		s, err = readSDRIQ(r)
	case f.given.Encoding == Encoding{} && hasSuffixFold(path, ".wav"):
		err = errors.New("it has no WAV header")
	default:
		f.bare = bare
	}
	return only(s), err
}

// array passes on a segment whose container knows the type of its numbers better than any flag.
func (f *File) array(s segment, err error) (segment, error) {
	f.given.Encoding = Encoding{}
	return s, err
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
