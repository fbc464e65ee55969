package iqfile

import (
	"bytes"
	"io"
	"math/rand/v2"
	"testing"
)

// choppy gives reads of any size from nothing to twice a block.
type choppy struct {
	io.Reader
	random *rand.Rand
}

func (c choppy) Read(p []byte) (int, error) {
	return c.Reader.Read(p[:min(len(p), c.random.IntN(2*pipeSize>>c.random.IntN(20)))])
}

func TestAPipeComesThroughWhole(t *testing.T) {
	sent := make([]byte, 3*aheadBlocks*pipeSize)
	_, _ = rand.NewChaCha8([32]byte{}).Read(sent)
	a := newReadAhead(choppy{bytes.NewReader(sent), rand.New(rand.NewPCG(1, 1))}, func() error { return nil })
	got, err := io.ReadAll(choppy{a, rand.New(rand.NewPCG(2, 2))})
	if err != nil || !bytes.Equal(got, sent) {
		t.Errorf("%d bytes of %d, error %v", len(got), len(sent), err)
	}
}
