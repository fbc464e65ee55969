package sdr

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
	"time"
)

func init() {
	Register(Driver{Name: "zmq", Summary: "srsENB's virtual radio", Keys: []string{"addr"}, Open: openZMQ})
}

// The client speaks ZMTP 3.0 (ZeroMQ RFC 23) itself. That takes a few lines, and
// lets samples go straight to the caller, where a library would allocate each
// message at whatever size the peer names.
const (
	zmtpMore    = 1 // a frame's flags
	zmtpLong    = 2
	zmtpCommand = 4

	zmtpGreetingSize = 64
	zmtpSocketType   = "\x0bSocket-Type\x00\x00\x00\x03" // and three letters
	zmtpMaxCommand   = 4096

	zmqDefaultRate = 23.04e6  // srsRAN's base_srate
	zmqMaxMessage  = 64 << 20 // srsRAN sends at most 24,576,000 bytes

	zmqMaxEmptyReplies = 1000 // in a row
)

// zmqRequest is an empty delimiter frame, then one byte whose value means nothing.
var zmqRequest = []byte{zmtpMore, 0, 0, 1, 0xff}

// A zmq is a REQ socket, to which each reply is a run of complex floats. The
// sender waits to be asked, so there is no queue and nothing is ever lost.
type zmq struct {
	conn    net.Conn
	in      *bufio.Reader
	rest    int // bytes of the current reply
	info    Info
	changed bool
}

func openZMQ(args Args) (Radio, error) {
	conn, err := dialServer(args, "tcp://localhost:2000")
	if err != nil {
		return nil, err
	}
	z := &zmq{conn: conn, in: bufio.NewReader(conn), info: Info{Format: CF32}}
	if err := z.handshake(); err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	return z, nil
}

func (z *zmq) handshake() error {
	greeting := make([]byte, zmtpGreetingSize)
	copy(greeting, "\xff\x00\x00\x00\x00\x00\x00\x00\x00\x7f\x03\x00NULL")
	if _, err := z.conn.Write(greeting); err != nil {
		return err
	}
	if first, err := z.in.Peek(1); err == nil && first[0] != 0xff {
		return errors.New("the server does not speak ZeroMQ")
	}
	if _, err := io.ReadFull(z.in, greeting); err != nil {
		return fmt.Errorf("no ZeroMQ greeting: %w", err)
	}
	if greeting[9] != 0x7f || greeting[10] < 3 || !bytes.HasPrefix(greeting[12:], []byte("NULL\x00")) {
		return errors.New("the server does not speak ZeroMQ 3 without security")
	}
	ready := "\x05READY" + zmtpSocketType + "REQ"
	if _, err := z.conn.Write(append([]byte{zmtpCommand, byte(len(ready))}, ready...)); err != nil {
		return err
	}
	const advice = "give the address of srsENB's tx_port, with no tx_type"
	flags, size, err := z.frame()
	if err != nil {
		return fmt.Errorf("%w; %s", err, advice)
	}
	command := make([]byte, min(size, zmtpMaxCommand))
	if _, err := io.ReadFull(z.in, command); err != nil {
		return err
	}
	if flags&zmtpCommand == 0 || size > zmtpMaxCommand || !bytes.Contains(command, []byte(zmtpSocketType+"REP")) {
		return errors.New("the server is not a REP socket; " + advice)
	}
	return nil
}

// frame reads the head of a frame.
func (z *zmq) frame() (flags byte, size int, err error) {
	if flags, err = z.in.ReadByte(); err != nil {
		return 0, 0, err
	}
	if flags&zmtpLong == 0 {
		short, err := z.in.ReadByte()
		return flags, int(short), err
	}
	head, err := z.in.Peek(8)
	if err != nil {
		return 0, 0, err
	}
	long := binary.BigEndian.Uint64(head)
	if long > zmqMaxMessage {
		return 0, 0, fmt.Errorf("a message of %d bytes is over the limit of %d MiB", long, zmqMaxMessage>>20)
	}
	_, err = z.in.Discard(len(head))
	return flags, int(long), err
}

// ask requests a run of samples, and reads up to its first byte.
func (z *zmq) ask() error {
	if _, err := z.conn.Write(zmqRequest); err != nil {
		return err
	}
	flags, size, err := z.frame()
	if err != nil {
		return err
	}
	if flags&^zmtpLong != zmtpMore || size != 0 {
		return errors.New("a reply does not begin with an empty frame")
	}
	if flags, size, err = z.frame(); err != nil {
		return err
	}
	if flags&^zmtpLong != 0 || size%CF32.Size() != 0 {
		return fmt.Errorf("a reply of %d bytes is not one run of complex floats", size)
	}
	z.rest = size
	return nil
}

func (z *zmq) Limits() Limits { return Limits{Rates: []float64{zmqDefaultRate}} }

func (z *zmq) Info() Info { return z.info }

// Tune only labels the samples: the stream carries neither rate nor frequency.
func (z *zmq) Tune(t Tuning) error {
	if err := z.Limits().Check(t); err != nil {
		return err
	}
	z.info.Rate, z.info.Freq, z.info.Start, z.changed = t.Rate, t.Freq, time.Now(), true
	return nil
}

func (z *zmq) Read(dst []byte) (Chunk, error) {
	size := CF32.Size()
	switch {
	case z.info.Rate == 0:
		return Chunk{}, errUntuned
	case len(dst) < size:
		return Chunk{}, io.ErrShortBuffer
	}
	for empty := 0; z.rest == 0; empty++ {
		if empty == zmqMaxEmptyReplies {
			return Chunk{}, errors.New("the server's replies hold no samples")
		}
		if err := z.ask(); err != nil {
			return Chunk{}, err
		}
	}
	n, err := io.ReadFull(z.in, dst[:min(z.rest, len(dst)/size*size)])
	z.rest -= n
	chunk := Chunk{Samples: n / size, Changed: z.changed}
	z.changed = false
	return chunk, err
}

func (z *zmq) Close() error { return z.conn.Close() }
