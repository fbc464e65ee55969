package rrc

import (
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/uper"
)

// A coder either reads a message into its fields or writes it from them, so
// that each type is described once. When it writes, pick makes up whatever the
// fields do not hold.
type coder struct {
	r    *uper.Reader
	w    *uper.Writer
	pick func(n int) int
}

func (c *coder) reading() bool { return c.r != nil }

// flag codes one bit, and returns it.
func (c *coder) flag(set bool) bool {
	if c.reading() {
		return c.r.Bool()
	}
	c.w.Bool(set)
	return set
}

// number codes a whole number from least to most, and returns it.
func (c *coder) number(v, least, most int) int {
	if c.reading() {
		return c.r.Int(least, most)
	}
	c.w.Int(least, most, v)
	return v
}

// bits codes a bit string as a number.
func (c *coder) bits(v, n int) int {
	if c.reading() {
		return c.r.Bits(n)
	}
	c.w.Bits(n, v)
	return v
}

// oneOf codes an enumeration by its values.
func oneOf[T comparable](c *coder, v T, values ...T) T {
	return values[c.number(slices.Index(values, v), 0, len(values)-1)]
}

func (c *coder) octets(v []byte) []byte {
	if c.reading() {
		return c.r.Octets()
	}
	c.w.Octets(v)
	return v
}

// list codes a SEQUENCE OF with 1 to most items.
func list[T any](c *coder, items *[]T, most int, code func(*T, *coder)) {
	if n := c.number(len(*items), 1, most); c.reading() {
		*items = make([]T, n)
	}
	for i := range *items {
		code(&(*items)[i], c)
	}
}

// optional codes the content of a member whose presence has been coded.
func optional[T any](c *coder, present bool, item **T, code func(*T, *coder)) {
	if present && c.reading() {
		*item = new(T)
	}
	if present {
		code(*item, c)
	}
}

// maybe codes the presence of a member that is passed over.
func (c *coder) maybe() bool { return c.flag(!c.reading() && c.pick(2) == 1) }

func (c *coder) pass(t uper.Type) {
	if c.reading() {
		c.r.Pass(t)
	} else {
		c.w.Fill(t, c.pick)
	}
}

func (c *coder) passIf(present bool, t uper.Type) {
	if present {
		c.pass(t)
	}
}

func (c *coder) passOctetsIf(present bool) {
	if present {
		c.octets(nil)
	}
}

// extension codes the bit that opens an extensible SEQUENCE whose additions are passed over.
func (c *coder) extension() bool { return c.maybe() }

// end closes such a SEQUENCE. What it writes is an addition of no known release.
func (c *coder) end(extended bool) {
	const unknown = 20
	switch {
	case extended && c.reading():
		c.r.SkipAdditions()
	case extended:
		c.w.Additions(append(make([][]byte, unknown), []byte{0})...)
	}
}

// addition closes a SEQUENCE of whose additions one matters, numbered from 0. It calls code if that one is there.
func (c *coder) addition(extended bool, number int, code func(*coder)) {
	switch {
	case extended && c.reading():
		if group := c.r.Additions(number); group != nil {
			inner := coder{r: uper.NewReader(group)}
			code(&inner)
			c.r.Fail(inner.r.Err())
		}
	case extended:
		inner := coder{w: new(uper.Writer), pick: least}
		code(&inner)
		c.w.Additions(append(make([][]byte, number), inner.w.Bytes())...)
	}
}

// least makes a filled value as short and low as its type allows.
func least(int) int { return 0 }
