// Package ring keeps the latest raw samples in the radio's own format, and
// converts only those that are asked for.
package ring

import "github.com/lte-warnmon/lte-warnmon/sdr"

// A Ring holds a stream's newest samples, addressed by their count from its
// start. Any number of goroutines may read while none writes.
type Ring struct {
	rate       float64
	format     sdr.Format
	raw        []byte
	size       int64 // in samples
	start, end int64
	kept       int64    // the oldest position in raw, which only a file puts after start
	file       *backing // nil if raw holds all
	meter      meter
	spurs      spurs
}

// New returns a ring that holds size samples.
func New(info sdr.Info, size int) *Ring {
	r := &Ring{rate: info.Rate, format: info.Format, meter: newMeter(info), spurs: newSpurs(info.Rate)}
	r.size = int64(size)
	r.allocate(r.size)
	return r
}

func (r *Ring) allocate(samples int64) { r.raw = newMemory(int(samples) * r.format.Size()) }

// room returns the samples that fit in memory.
func (r *Ring) room() int64 { return int64(len(r.raw) / r.format.Size()) }

// Rate returns the nominal samples a second.
func (r *Ring) Rate() float64 { return r.rate }

// Start returns the position of the oldest sample held.
func (r *Ring) Start() int64 { return r.start }

// End returns the position after the newest sample.
func (r *Ring) End() int64 { return r.end }

// Space returns room for up to n samples after End. It gives up the oldest to make it.
func (r *Ring) Space(n int) []byte {
	r.start = max(r.start, r.end+int64(n)-r.size)
	r.kept = max(r.kept, r.start, r.end+min(int64(n), r.room())-r.room())
	return r.bytes(r.end, n)
}

// Commit adds the first n samples of Space.
func (r *Ring) Commit(n int) { r.end += int64(n) }

// Silence adds up to n samples of silence, and returns how many.
func (r *Ring) Silence(n int) int {
	r.leaveFile()
	space := r.Space(n)
	silence(space, r.format)
	n = len(space) / r.format.Size()
	r.Commit(n)
	return n
}

func silence(raw []byte, format sdr.Format) {
	clear(raw)
	if format == sdr.CU8 {
		for i := range raw {
			raw[i] = 128
		}
	}
}

// Jump forgets all samples and moves End on by n.
func (r *Ring) Jump(n int64) {
	r.end += n
	r.start, r.kept = r.end, r.end
	r.leaveFile()
}

// Read converts the samples from position at, less their DC and spurs and
// scaled to about unit power. Those that the ring does not hold read as zero.
func (r *Ring) Read(dst []complex64, at int64) {
	r.read(dst, at, r.meter.dc, r.meter.scale)
	r.cancelSpurs(dst, at)
}

func (r *Ring) read(dst []complex64, at int64, dc complex64, scale float32) {
	if early := int(min(r.start-at, int64(len(dst)))); early > 0 {
		clear(dst[:early])
		dst, at = dst[early:], at+int64(early)
	}
	if old := int(min(r.kept-at, int64(len(dst)))); old > 0 {
		r.file.read(dst[:old], at, r.format, dc, scale)
		dst, at = dst[old:], at+int64(old)
	}
	for len(dst) > 0 && at < r.end {
		raw := r.bytes(at, int(min(int64(len(dst)), r.end-at)))
		n := len(raw) / r.format.Size()
		convert(dst[:n], raw, r.format, dc, scale)
		dst, at = dst[n:], at+int64(n)
	}
	clear(dst)
}

// bytes returns up to n samples from position at, as far as the ring's wrap.
func (r *Ring) bytes(at int64, n int) []byte {
	width := int64(r.format.Size())
	from := at * width % int64(len(r.raw))
	return r.raw[from:min(from+int64(n)*width, int64(len(r.raw)))]
}
