package fec

import (
	"bytes"
	"testing"
)

func TestTurboEverySize(t *testing.T) {
	c := newChannel(1)
	for _, decoder := range []*Turbo{{}, {plainGo: true}} {
		for _, qpp := range qppTable {
			want, got := c.block(qpp.k), make([]byte, qpp.k/8)
			soft := c.transport(want, 4*qpp.k, snrOf(5, qpp.k, 4*qpp.k), qpp.k/8%4)
			if !decoder.Decode(got, soft, 8) || !bytes.Equal(got, want) {
				t.Errorf("k=%d, plain Go %v: not decoded", qpp.k, decoder.plainGo)
			}
		}
	}
}
