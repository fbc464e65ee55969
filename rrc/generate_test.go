package rrc_test

import (
	"math/bits"
	"math/rand/v2"

	"pgregory.net/rapid"

	"github.com/lte-warnmon/lte-warnmon/internal/lte/rrcenc"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/rrcspec"
	"github.com/lte-warnmon/lte-warnmon/internal/uper"
	"github.com/lte-warnmon/lte-warnmon/rrc"
)

func number(t *rapid.T, least, most int) int { return rapid.IntRange(least, most).Draw(t, "number") }
func flag(t *rapid.T) bool                   { return rapid.Bool().Draw(t, "flag") }

func oneOf[T any](t *rapid.T, values ...T) T { return rapid.SampledFrom(values).Draw(t, "one") }

func octets(t *rapid.T, least, most int) []byte {
	return append([]byte{}, rapid.SliceOfN(rapid.Byte(), least, most).Draw(t, "octets")...)
}

var anySIB1 = rapid.Custom(func(t *rapid.T) *rrc.SIB1 {
	s := &rrc.SIB1{
		TAC: number(t, 0, 1<<16-1), CellID: number(t, 0, 1<<28-1), Barred: flag(t), CSG: flag(t),
		Band: oneOf(t, 1, 20, 64, 65, 71, 256), SIWindowMS: oneOf(t, rrcspec.SIWindowsMS...), ValueTag: number(t, 0, 31),
	}
	for range number(t, 1, rrcspec.MaxPLMNs) {
		s.PLMNs = append(s.PLMNs, rrc.PLMN{oneOf(t, "001", "999"), oneOf(t, "01", "001", "987"), flag(t)})
	}
	for range number(t, 1, 6) {
		m := rrc.SchedulingInfo{PeriodFrames: 8 << number(t, 0, 6)}
		for range number(t, 0, 3) {
			m.SIBs = append(m.SIBs, oneOf(t, 3, 10, 11, 12, 18, 19, 24, 26, 27))
		}
		s.Schedule = append(s.Schedule, m)
	}
	if flag(t) {
		s.TDD = &rrc.TDDConfig{Assignment: number(t, 0, 6), SpecialPattern: number(t, 0, 8)}
	}
	return s
})

func drawBarring(t *rapid.T) rrc.Barring {
	config := func() *rrc.BarringConfig {
		return oneOf(t, nil, &rrc.BarringConfig{oneOf(t, rrcspec.BarringPercents...), number(t, 0, 31)})
	}
	return rrc.Barring{flag(t), config(), config()}
}

var anySIB2 = rapid.Custom(func(t *rapid.T) rrc.SIB2 {
	s := rrc.SIB2{Barring: drawBarring(t), ModificationCoeff: 2 << number(t, 0, 3), PagingCycle: 32 << number(t, 0, 3)}
	s.NB = 4 * s.PagingCycle >> number(t, 0, 7)
	for range number(t, 0, 3) {
		c := rrc.MBSFNConfig{PeriodFrames: 1 << number(t, 0, 5), Offset: number(t, 0, 7), FourFrames: flag(t)}
		c.Bitmap = number(t, 0, 1<<(6+18*bit(c.FourFrames))-1)
		s.MBSFN = append(s.MBSFN, c)
	}
	if flag(t) {
		s.PLMNBarring = map[int]rrc.Barring{number(t, 0, 2): drawBarring(t), number(t, 3, 5): drawBarring(t)}
	}
	return s
})

var anySegment = rapid.Custom(func(t *rapid.T) rrc.Segment {
	s := rrc.Segment{
		SIB: number(t, 11, 12), MessageID: number(t, 0, 65535), Serial: number(t, 0, 65535),
		Number: number(t, 0, 63), Last: flag(t), Data: oneOf(t, octets(t, 0, 20), octets(t, 126, 130)),
	}
	// Once tshark has an identifier's coding scheme and a last segment it reads the pages, and random ones stop it.
	if s.MessageID%2 == 1 {
		s.DCS, s.Last = new(number(t, 0, 255)), false
	}
	if s.SIB == 12 && flag(t) {
		s.Area = octets(t, 0, 30)
	}
	return s
})

// A filledSIB is one of SIB3 to SIB9 with random content.
type filledSIB struct{ number, seed int }

func (s filledSIB) write(w *uper.Writer) {
	rrcenc.Root(w, s.number)
	rng := rand.New(rand.NewPCG(uint64(s.seed), 0))
	// Lists of lists stay small if the low values are favoured.
	w.Fill(rrcspec.PassedSIBs[s.number], func(n int) int {
		if n > 2 && rng.IntN(8) > 0 {
			return rng.IntN(3)
		}
		return rng.IntN(n)
	})
}

// A laterSIB is an extension of sib-TypeAndInfo, numbered from SIB12.
type laterSIB struct {
	index   int
	content []byte
}

func (s laterSIB) write(w *uper.Writer) {
	w.Bool(true)
	w.Small(s.index)
	w.Octets(s.content)
}

type siMessage struct {
	sibs []rrcenc.SIB
	want rrc.BCCH
}

// anySI ends with a SIB10, which is found only if all before it is read rightly.
var anySI = rapid.Custom(func(t *rapid.T) (si siMessage) {
	if flag(t) {
		si.want.SIB2 = new(anySIB2.Draw(t, "SIB2"))
		si.sibs = append(si.sibs, rrcenc.SIB2(*si.want.SIB2))
	}
	for range number(t, 0, 3) {
		si.sibs = append(si.sibs, filledSIB{oneOf(t, 8, 7, 6, 5, 4, 3, 9), number(t, 0, 1<<30)}.write)
	}
	if flag(t) {
		si.sibs = append(si.sibs, laterSIB{4, []byte{0}}.write) // an empty SIB16
	}
	for range number(t, 0, 2) {
		s := anySegment.Draw(t, "segment")
		si.sibs, si.want.Segments = append(si.sibs, rrcenc.Segment(s)), append(si.want.Segments, s)
	}
	last := rrc.SIB10{number(t, 0, 65535), number(t, 0, 65535), number(t, 0, 65535), oneOf(t, nil, octets(t, rrcspec.SecurityOctets, rrcspec.SecurityOctets))}
	si.sibs, si.want.Primaries = append(si.sibs, rrcenc.SIB10(last)), []rrc.SIB10{last}
	return si
})

type pagingMessage struct {
	block []byte
	want  rrc.Paging
}

var anyPaging = rapid.Custom(func(t *rapid.T) pagingMessage {
	p := rrc.Paging{flag(t), flag(t), flag(t), number(t, 0, rrcspec.MaxPagingRecords)}
	return pagingMessage{rrcenc.PagingFilled(p, func(n int) int { return number(t, 0, n-1) }), p}
})

// overlappingBandSIB1 is of band 4, and also names 66 and 10.
func overlappingBandSIB1(preferThose bool) []byte {
	var late uper.Writer
	w := rrcenc.SIB1Root(plainSIB1(), true)
	late.Bits(2+3, 0b11_001)
	late.Int(1, rrcspec.MaxRootBand, 64)
	late.Int(1, rrcspec.MaxRootBand, 10)
	late.Bits(3+3+1, 0b010_001_1)
	late.Int(rrcspec.MaxRootBand+1, rrcspec.MaxBand, 66)
	late.Bool(false)
	w.Bool(true, true)
	w.Octets(late.Bytes())

	w.Bits(3+1+5+3, 0b111_1_00111_010) // the v920 IEs, in full
	w.Bits(3+1+5, 0b111_1_00011)       // and the v1130 IEs
	w.Bool(false, preferThose, false, false)
	return w.Bytes()
}

func plainSIB1() *rrc.SIB1 {
	return &rrc.SIB1{
		PLMNs: []rrc.PLMN{{MCC: "001", MNC: "01"}, {MCC: "999", MNC: "02", Reserved: true}}, Band: 4, SIWindowMS: 1,
		Schedule: []rrc.SchedulingInfo{{PeriodFrames: 8}, {PeriodFrames: 16, SIBs: []int{12}}},
	}
}

func log2(n int) int { return bits.Len(uint(n)) - 1 }
