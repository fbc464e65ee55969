package iqfile

import (
	"archive/tar"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"
)

const (
	tarBlock   = 512
	maxEntries = 4096
)

func isTar(head []byte) bool { return len(head) == tarBlock && string(head[257:262]) == "ustar" }

// An archive plays the recordings of a SigMF archive one after another. Nothing is unpacked to disk.
type archive struct {
	tar      *tar.Reader
	given    Meta
	datasets map[string]*sigMF // by path in the archive
	entries  int
	metaSize int64
	current  playlist
}

func openArchive(r io.Reader, in *input, given Meta) (playlist, error) {
	a := &archive{tar: tar.NewReader(r), given: given, datasets: map[string]*sigMF{}}
	if in.file == nil {
		return a.play, nil
	}
	// The samples often come before their metadata, so a file is read twice.
	first, err := in.reread()
	if err != nil {
		return nil, err
	}
	index := archive{tar: tar.NewReader(first), given: given, datasets: a.datasets}
	for err == nil {
		_, err = index.nextFile()
	}
	if len(a.datasets) == 0 && !errors.Is(err, io.EOF) {
		return nil, err
	}
	return a.play, nil // a later fault is met again, after the samples before it
}

// nextFile moves to the next entry that is not metadata, and keeps the metadata that it passes.
func (a *archive) nextFile() (string, error) {
	for {
		h, err := a.tar.Next()
		if errors.Is(err, io.EOF) {
			return "", err
		} else if err != nil {
			return "", fmt.Errorf("bad SigMF archive: %w", err)
		}
		if a.entries++; a.entries > maxEntries {
			return "", fmt.Errorf("the archive is over the limit of %d entries", maxEntries)
		}
		name := path.Clean(h.Name)
		switch {
		case h.Typeflag != tar.TypeReg || strings.HasPrefix(path.Base(name), "._"): // macOS adds such twins
		case !hasSuffixFold(name, metaSuffix):
			return name, nil
		default:
			if err := a.keep(name, h.Size); err != nil {
				return "", fmt.Errorf("%.200q: %w", name, err)
			}
		}
	}
}

func (a *archive) keep(name string, size int64) error {
	if size > maxMetadata-a.metaSize {
		return errMetadataSize
	}
	a.metaSize += size
	m, err := readSigMF(a.tar)
	if err != nil || m.Global.MetadataOnly {
		return err
	}
	if err := m.check(a.given); err != nil {
		return err
	}
	a.datasets[path.Join(path.Dir(name), m.dataset(path.Base(name)))] = m
	return nil
}

func (a *archive) play() (segment, error) {
	for {
		if a.current != nil {
			if s, err := a.current(); !errors.Is(err, io.EOF) {
				return s, err
			}
		}
		name, err := a.nextFile()
		if errors.Is(err, io.EOF) && a.current == nil {
			return segment{}, errors.New("the archive holds no SigMF recording")
		} else if err != nil {
			return segment{}, err
		}
		if m := a.datasets[name]; m != nil {
			a.current = m.playlist(unpacker{a.tar, "tar"}, a.given)
		} else if hasSuffixFold(name, dataSuffix) {
			return segment{}, fmt.Errorf("%.200q has no usable metadata; in a pipe, that must come before the samples", name)
		}
	}
}
