package iqfile

import (
	"io"
	"io/fs"
	"sync"
)

const (
	// pipeSize is the most that Linux lets any user ask a pipe to hold.
	pipeSize = 1 << 20
	// A readAhead holds up to aheadBlocks of that size, and up to aheadReads however small they are.
	aheadBlocks, aheadReads = 16, 256
	// leastRead is the room that a block must have left for another read: what radio programs write at once.
	leastRead = 256 << 10
)

// A readAhead reads a pipe from a goroutine of its own. So Close can end a
// read that waits, and a radio program at the other end is not held up while
// the receiver is busy.
type readAhead struct {
	full   chan piece
	free   chan []byte
	closed chan struct{}
	close  func() error
	err    error // set before full is closed
	piece  piece // being delivered
}

// A piece is what one read gave.
type piece struct {
	data []byte
	ends []byte // the block, if this is its last piece
}

func newReadAhead(r io.Reader, release func() error) *readAhead {
	widenPipe(r)
	a := &readAhead{full: make(chan piece, aheadReads), free: make(chan []byte, aheadBlocks), closed: make(chan struct{})}
	a.close = sync.OnceValue(func() error { close(a.closed); return release() })
	go a.fill(r)
	return a
}

func (a *readAhead) fill(r io.Reader) {
	defer close(a.full)
	for made := 0; a.err == nil; {
		if len(a.free) == 0 && made < aheadBlocks {
			made++
			a.free <- make([]byte, pipeSize)
		}
		select {
		case block := <-a.free:
			a.err = a.fillBlock(block, r)
		case <-a.closed:
			a.err = fs.ErrClosed
		}
	}
}

func (a *readAhead) fillBlock(block []byte, r io.Reader) (err error) {
	for room := block; len(room) >= leastRead && err == nil; {
		var n int
		n, err = r.Read(room)
		p := piece{data: room[:n]}
		if room = room[n:]; len(room) < leastRead {
			p.ends = block
		}
		select {
		case a.full <- p:
		case <-a.closed:
			return fs.ErrClosed
		}
	}
	return err
}

func (a *readAhead) Read(p []byte) (int, error) {
	for len(a.piece.data) == 0 {
		if a.piece.ends != nil {
			a.free <- a.piece.ends
			a.piece.ends = nil
		}
		var ok bool
		select {
		case a.piece, ok = <-a.full:
			if !ok {
				return 0, a.err
			}
		case <-a.closed:
			return 0, fs.ErrClosed
		}
	}
	n := copy(p, a.piece.data)
	a.piece.data = a.piece.data[n:]
	return n, nil
}

func (a *readAhead) Close() error { return a.close() }
