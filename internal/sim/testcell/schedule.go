package testcell

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/lte"
)

// maxCodeRate keeps every redundancy version decodable by itself.
const maxCodeRate = 0.5

// A subframe is the plan for one millisecond.
type subframe struct {
	index       int // from the start of the cell
	sfn, number int
	symbols     int // that carry the cell's own signal
	mbsfn       bool
	shape       controlShape
	control     *controlRegion
	sent        []*transmission
}

// A transmission is one transport block and its grant.
type transmission struct {
	message
	allocation
	size     blockSize
	rv       int
	cce      int
	grant    fields
	elements []element
}

func (t *transmission) codeRate() float64 {
	return float64(t.size.bits+24) / float64(2*len(t.elements))
}

// A scheduler decides what goes where in each subframe.
type scheduler struct {
	Config
	rng      *rand.Rand
	content  *broadcast
	blocks   blockMap
	regions  map[controlShape]*controlRegion
	upcoming int // the index of the next subframe
}

func newScheduler(c Config) (*scheduler, error) {
	c = c.withDefaults()
	if err := c.validate(); err != nil {
		return nil, err
	}
	rng := rand.New(rand.NewPCG(c.Seed, 1))
	return &scheduler{
		Config: c, rng: rng, content: newBroadcast(c, rng),
		blocks: newBlockMap(c.Cell.PRB, c.Grants), regions: map[controlShape]*controlRegion{},
	}, nil
}

func (s *scheduler) next() (*subframe, error) {
	sf := s.outline(s.upcoming)
	s.upcoming++
	if err := s.fill(sf); err != nil {
		return nil, fmt.Errorf("frame %d, subframe %d: %w", sf.sfn, sf.number, err)
	}
	return sf, nil
}

func (s *scheduler) outline(index int) *subframe {
	sf := &subframe{
		index: index, sfn: (s.StartSFN + index/10) % 1024, number: index % 10,
		symbols: s.Cell.Symbols(), shape: controlShape{phichFactor: 1},
	}
	if s.Cell.TDD {
		sf.symbols = s.Frame.DownlinkSymbols(s.Cell, sf.number)
		sf.shape.phichFactor = s.Frame.PHICHFactor(sf.number)
	}
	sf.mbsfn = s.isMBSFN(sf.number)
	sf.shape.short = sf.mbsfn || s.Cell.TDD && sf.number%5 == 1
	return sf
}

// mbsfnCandidates lists the subframes of a frame that may be MBSFN subframes (TS 36.331 6.3.7).
func (c Config) mbsfnCandidates() []int {
	if c.Cell.TDD {
		return []int{3, 4, 7, 8, 9}
	}
	return []int{1, 2, 3, 6, 7, 8}
}

func (c Config) isMBSFN(number int) bool {
	return c.MBSFN && slices.Contains(c.mbsfnCandidates(), number) &&
		(!c.Cell.TDD || c.Frame.DownlinkSymbols(c.Cell, number) > 0)
}

// fill places all that is due. If that is too much, it leaves out what can wait.
func (s *scheduler) fill(sf *subframe) error {
	due, err := s.content.due(sf)
	due = slices.DeleteFunc(due, func(m message) bool { return s.NeverPages && m.rnti == lte.PRNTI })
	if err != nil || sf.symbols == 0 {
		return err
	}
	for {
		placed, err := s.place(sf, due)
		if err != nil {
			return err
		}
		if placed {
			s.content.sent(due)
			return nil
		}
		last := due[len(due)-1]
		if !last.canWait {
			return fmt.Errorf("%w for %s", ErrNoRoom, last.channel)
		}
		due = due[:len(due)-1]
	}
}

// place reports whether the subframe can hold the messages, and if so plans it.
func (s *scheduler) place(sf *subframe, due []message) (bool, error) {
	sf.sent = nil
	if ok, err := s.chooseControl(sf, len(due)); !ok {
		return false, err
	}
	// Neither an MBSFN subframe nor a DwPTS of three symbols has a PDSCH (TS 36.213 7.1.7).
	if len(due) > 0 && (sf.mbsfn || sf.symbols <= 3) {
		return false, nil
	}
	candidates := s.rng.Perm(min(sf.control.cces(), 16) / s.Grants.Aggregation)
	step := s.allocationStep()
	free := len(s.blocks) / step * step
	for i, m := range due {
		size, ok := smallestBlock(len(m.data), s.Grants.Compact)
		if !ok {
			return false, fmt.Errorf("%w in a transport block for %d octets", ErrNoRoom, len(m.data))
		}
		t := &transmission{message: m, size: size, cce: candidates[i] * s.Grants.Aggregation}
		t.length = min(s.blocksFor(sf, size), free/step/(len(due)-i)*step)
		free -= t.length
		sf.sent = append(sf.sent, t)
	}
	start := s.rng.IntN(free/step+1) * step
	for _, t := range sf.sent {
		t.start, start = start, start+t.length
		if s.grant(sf, t); t.codeRate() > maxCodeRate {
			return false, nil
		}
	}
	return true, nil
}

// blocksFor returns about how many blocks give the wanted code rate.
func (s *scheduler) blocksFor(sf *subframe, size blockSize) int {
	bitsPerBlock := 2 * len(dataElements(nil, s.Cell, sf, blockMap{{0, 0}}))
	step := s.allocationStep()
	return ceilDiv(int(float64(size.bits+24)/s.Grants.CodeRate), bitsPerBlock*step) * step
}

// grant completes a transmission that has its allocation.
func (s *scheduler) grant(sf *subframe, t *transmission) {
	t.elements = dataElements(nil, s.Cell, sf, s.blocks[t.start:][:t.length])
	if s.Grants.Compact || !s.Grants.ZeroRV {
		t.rv = ceilDiv(3*(t.turn%4), 2) % 4 // TS 36.321 5.3.1
	}
	if s.Grants.Compact {
		t.grant = s.dci1C(t, len(s.blocks))
	} else {
		t.grant = s.dci1A(t, s.rng.Int())
	}
}

// chooseControl takes the configured control region, or the next larger one that holds the grants.
func (s *scheduler) chooseControl(sf *subframe, grants int) (ok bool, err error) {
	least, most := spanLimits(s.Cell, sf)
	cfi := s.CFI
	if cfi == 0 {
		cfi = 1 + s.rng.IntN(3)
	}
	for sf.shape.span = min(max(cfi+extraSymbol(s.Cell), least), most); sf.shape.span <= most; sf.shape.span++ {
		if s.regions[sf.shape] == nil {
			if s.regions[sf.shape], err = newControlRegion(s.Cell, sf.shape); err != nil {
				return false, err
			}
		}
		if sf.control = s.regions[sf.shape]; sf.control.cces() >= grants*s.Grants.Aggregation {
			return true, nil
		}
	}
	return false, nil
}

// extraSymbol returns how much longer the control region is than its CFI (TS 36.212 5.3.4).
func extraSymbol(c lte.Cell) int {
	if c.PRB <= 10 {
		return 1
	}
	return 0
}

// spanLimits follows TS 36.211 tables 6.7-1 and 6.9.3-1.
func spanLimits(c lte.Cell, sf *subframe) (least, most int) {
	least, most = 1+extraSymbol(c), 3+extraSymbol(c)
	if sf.shape.short {
		most = 2
	}
	if c.ExtendedPHICH || sf.mbsfn && c.Ports == 4 {
		least = min(3, most)
	}
	return least, most
}
