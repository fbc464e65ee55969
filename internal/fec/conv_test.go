package fec

import (
	"bytes"
	"testing"
)

func TestConvEverySize(t *testing.T) {
	c := newChannel(1)
	var v Viterbi
	for k := 20; k <= maxConvBits; k++ {
		want, soft := c.grant(k, 288, 0xfffe, snrOf(6, k, 288))
		got := make([]byte, k)
		if v.Decode(got, soft); !bytes.Equal(got, want) {
			t.Errorf("k=%d: Viterbi gave %v, want %v", k, got, want)
		}
		clear(got)
		if NewOSD(k, 1<<64-1).Decode(got, soft, 0xfffe); !bytes.Equal(got, want) {
			t.Errorf("k=%d: OSD gave %v, want %v", k, got, want)
		}
	}
}
