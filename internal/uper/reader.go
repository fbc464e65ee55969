// Package uper reads and writes the unaligned packed encoding of ASN.1 (X.691),
// as far as LTE's and NR's broadcast messages use it.
package uper

import (
	"errors"
	"fmt"
	"math/bits"
)

// ErrShort says that a message ends before its last field.
var ErrShort = errors.New("the message is cut short")

// A Reader reads fields in order. After an error every field reads as its
// least value, so a caller checks Err once, at the end.
type Reader struct {
	data []byte
	pos  int // in bits
	err  error
}

// NewReader returns a Reader at the start of data.
func NewReader(data []byte) *Reader { return &Reader{data: data} }

// Err returns the first error met.
func (r *Reader) Err() error { return r.err }

// Fail records err, if it is the first error.
func (r *Reader) Fail(err error) {
	if r.err == nil {
		r.err = err
	}
}

// Skip passes over n bits, and reports whether they were there.
func (r *Reader) Skip(n int) bool {
	if r.pos+n > 8*len(r.data) {
		r.Fail(ErrShort)
	}
	if r.err != nil {
		return false
	}
	r.pos += n
	return true
}

// Bits reads a number of n bits, most significant first.
func (r *Reader) Bits(n int) (v int) {
	if !r.Skip(n) {
		return 0
	}
	for i := r.pos - n; i < r.pos; i++ {
		v = v<<1 | int(r.data[i/8]>>(7-i%8)&1)
	}
	return v
}

// Bool reads one bit: a BOOLEAN, a presence bit or an extension bit.
func (r *Reader) Bool() bool { return r.Bits(1) == 1 }

// Int reads a whole number constrained to least..most (X.691 11.5).
func (r *Reader) Int(least, most int) int {
	v := least + r.Bits(width(least, most))
	if v > most {
		r.Fail(fmt.Errorf("a field of range %d to %d holds %d", least, most, v))
		return least
	}
	return v
}

func width(least, most int) int { return bits.Len(uint(most - least)) }

// Small reads a normally small number (X.691 11.6), such as the index of an extension.
func (r *Reader) Small() int {
	if r.Bool() {
		r.Fail(errors.New("an extension is numbered above 63"))
	}
	return r.Bits(6)
}

// length reads an unconstrained length (X.691 11.9).
func (r *Reader) length() int {
	if !r.Bool() {
		return r.Bits(7)
	}
	if r.Bool() {
		r.Fail(errors.New("a field claims 16,384 octets or more"))
	}
	return r.Bits(14)
}

// Octets returns a copy of an OCTET STRING or an open type. It is nil only after an error.
func (r *Reader) Octets() []byte {
	n := r.length()
	if !r.Skip(8 * n) {
		return nil
	}
	r.pos -= 8 * n
	octets := make([]byte, n)
	for i := range octets {
		octets[i] = byte(r.Bits(8))
	}
	return octets
}

// SkipOctets passes over an OCTET STRING or an open type.
func (r *Reader) SkipOctets() { r.Skip(8 * r.length()) }

// Additions reads the extension additions that end a SEQUENCE (X.691 19.7 to 19.9).
// It returns the one numbered wanted, from 0, or nil if that is absent.
func (r *Reader) Additions(wanted int) (addition []byte) {
	var present [64]bool
	n := r.Small() + 1
	for i := range n {
		present[i] = r.Bool()
	}
	for i := range n {
		if present[i] && i == wanted {
			addition = r.Octets()
		} else if present[i] {
			r.SkipOctets()
		}
	}
	return addition
}

// SkipAdditions passes over the extension additions that end a SEQUENCE.
func (r *Reader) SkipAdditions() { r.Additions(-1) }
