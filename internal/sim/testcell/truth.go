package testcell

import "time"

// A Block is a transport block that a cell sends.
type Block struct {
	T             time.Duration // of its subframe, from the radio's start
	SFN, Subframe int
	Channel       string // "sib1", "si" or "paging"
	Data          []byte // padded to the block's size
	RV            int
	CodeRate      float64
	// Completes is the warning whose last segment this is, if any.
	Completes *Warning
}

// Blocks returns what the cell sends in whole subframes while a radio listens
// for d. It computes no samples, so it is also a quick check of the settings.
func (c Config) Blocks(d time.Duration) ([]Block, error) {
	s, err := newScheduler(c)
	if err != nil {
		return nil, err
	}
	var blocks []Block
	for t := -c.Path.Skip; t+time.Millisecond <= d; t += time.Millisecond {
		sf, err := s.next()
		if err != nil {
			return nil, err
		}
		for _, sent := range sf.sent {
			if t >= 0 {
				blocks = append(blocks, Block{
					t, sf.sfn, sf.number, sent.channel, sent.padded(), sent.rv, sent.codeRate(), sent.completes,
				})
			}
		}
	}
	return blocks, nil
}

func (t *transmission) padded() []byte {
	block := make([]byte, t.size.bits/8)
	copy(block, t.data)
	return block
}
