package uper

// A Writer appends fields. Its zero value is ready.
type Writer struct {
	data []byte
	pos  int // in bits
}

// Bytes returns what was written, padded with zeros to a whole octet.
func (w *Writer) Bytes() []byte { return w.data }

// Bits writes the low n bits of v, most significant first.
func (w *Writer) Bits(n, v int) {
	for i := n - 1; i >= 0; i-- {
		if w.pos%8 == 0 {
			w.data = append(w.data, 0)
		}
		w.data[w.pos/8] |= byte(v>>i&1) << (7 - w.pos%8)
		w.pos++
	}
}

// Bool writes one bit for each flag.
func (w *Writer) Bool(flags ...bool) {
	for _, set := range flags {
		if set {
			w.Bits(1, 1)
		} else {
			w.Bits(1, 0)
		}
	}
}

// Int writes a whole number constrained to least..most.
func (w *Writer) Int(least, most, v int) { w.Bits(width(least, most), v-least) }

// Small writes a normally small number, under 64.
func (w *Writer) Small(v int) { w.Bits(7, v) }

// Octets writes an OCTET STRING or an open type, of under 16,384 octets.
func (w *Writer) Octets(octets []byte) {
	if len(octets) < 128 {
		w.Bits(8, len(octets))
	} else {
		w.Bits(16, 0x8000|len(octets))
	}
	for _, b := range octets {
		w.Bits(8, int(b))
	}
}

// Additions writes the extension additions that end a SEQUENCE. A nil one is absent.
func (w *Writer) Additions(additions ...[]byte) {
	w.Small(len(additions) - 1)
	for _, a := range additions {
		w.Bool(a != nil)
	}
	for _, a := range additions {
		if a != nil {
			w.Octets(a)
		}
	}
}
