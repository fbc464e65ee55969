package iqfile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/lte-warnmon/lte-warnmon/internal/units"
)

// maxWAVHeader limits all that precedes the samples, and any one chunk after them.
const maxWAVHeader = 4 << 20

var le = binary.LittleEndian

var (
	wavMagic = units.Pattern(`^(?:RIFF|RF64|BW64)WAVE$`)
	chunkID  = units.Pattern(`^[A-Za-z][A-Za-z\d ]{3}$`)
)

func isWAV(head []byte) bool {
	return len(head) >= 12 && wavMagic().MatchString(string(head[:4])+string(head[8:12]))
}

// readWAV reads the chunks of a WAV or RF64 file up to its samples.
func readWAV(r io.Reader) (segment, error) {
	var s segment
	size64 := int64(math.MaxInt64)
	header := &io.LimitedReader{R: r, N: maxWAVHeader}
	_, err := take(header, 12)
	for err == nil {
		var head, body []byte
		if head, err = take(header, 8); err != nil {
			break
		}
		id, size := string(head[:4]), int64(le.Uint32(head[4:]))
		if id == "data" {
			if s.Encoding == (Encoding{}) {
				return s, errors.New("the WAV header has no fmt chunk")
			}
			if size == math.MaxUint32 {
				size = size64
			}
			s.data = &wavData{r: r, left: size}
			return s, nil
		}
		body, err = take(header, size+size%2)
		switch {
		case err != nil:
		case id == "fmt ":
			err = s.parseFormat(body)
		case id == "auxi":
			s.Freq = auxiFreq(body)
		case id == "ds64" && len(body) >= 16:
			size64 = int64(min(le.Uint64(body[8:]), math.MaxInt64))
		}
	}
	return s, err
}

// take returns the next n bytes of a WAV header.
func take(header *io.LimitedReader, n int64) ([]byte, error) {
	if n > header.N {
		return nil, fmt.Errorf("the WAV header is over the limit of %d MiB", maxWAVHeader>>20)
	}
	b := make([]byte, n)
	_, err := io.ReadFull(header, b)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = errors.New("the WAV header is cut short")
	}
	return b, err
}

func (s *segment) parseFormat(body []byte) error {
	const pcm, ieeeFloat, extensible = 1, 3, 0xfffe
	if len(body) < 16 {
		return errors.New("the WAV fmt chunk is too short")
	}
	tag, channels, bits := le.Uint16(body), int(le.Uint16(body[2:])), int(le.Uint16(body[14:]))
	if tag == extensible && len(body) >= 26 {
		tag = le.Uint16(body[24:])
	}
	e := Encoding{kind: signed, size: (bits + 7) / 8}
	if tag == ieeeFloat {
		e.kind = float
	} else if e.size == 1 {
		e.kind = unsigned
	}
	switch {
	case tag != pcm && tag != ieeeFloat || !e.valid():
		return fmt.Errorf("WAV format %#x with %d bits is not plain integer or float samples", tag, bits)
	case channels == 1:
		return errors.New("the WAV has one channel of real samples; IQ needs two")
	case channels == 0 || channels%2 != 0 || channels > 2*maxChannels:
		return fmt.Errorf("the WAV has %d channels; IQ needs two", channels)
	}
	s.Encoding, s.channels, s.Rate = e, channels/2, float64(le.Uint32(body[4:]))
	return nil
}

// auxiFreq returns the centre frequency of an auxi chunk, or 0. Its times are
// left alone: some programs write local time there and others UTC.
func auxiFreq(body []byte) float64 {
	const freqAt = 32
	// A month that is none shows another layout under the same name.
	if len(body) < freqAt+4 || le.Uint16(body[2:]) > 12 {
		return 0
	}
	return float64(le.Uint32(body[freqAt:]))
}

// wavData reads a data chunk whose size may be wrong: left at zero by a crash,
// or wrapped at 4 GiB. The size is believed only if another chunk follows.
type wavData struct {
	r    io.Reader
	left int64
}

func (d *wavData) Read(p []byte) (int, error) {
	if d.left == 0 {
		next, err := peek(&d.r, 8)
		if err != nil {
			return 0, err
		}
		if len(next) < 8 || chunkID().Match(next[:4]) && le.Uint32(next[4:]) <= maxWAVHeader {
			return 0, io.EOF
		}
		d.left = 1 << 32
	}
	n, err := d.r.Read(p[:min(int64(len(p)), d.left)])
	d.left -= int64(n)
	return n, err
}
