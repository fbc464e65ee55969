package rrc

import (
	"math/rand/v2"

	"pgregory.net/rapid"

	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/uper"
)

func number(t *rapid.T, least, most int) int { return rapid.IntRange(least, most).Draw(t, "number") }
func flag(t *rapid.T) bool                   { return rapid.Bool().Draw(t, "flag") }

func oneOf[T any](t *rapid.T, values ...T) T { return rapid.SampledFrom(values).Draw(t, "one") }

func octets(t *rapid.T, least, most int) []byte {
	return append([]byte{}, rapid.SliceOfN(rapid.Byte(), least, most).Draw(t, "octets")...)
}

var anySIB1 = rapid.Custom(func(t *rapid.T) *SIB1 {
	s := &SIB1{
		TAC: number(t, 0, 1<<16-1), CellID: number(t, 0, 1<<28-1), Barred: flag(t), CSG: flag(t),
		Band: oneOf(t, 1, 20, 64, 65, 71, 256), SIWindowMS: oneOf(t, siWindowsMS...), ValueTag: number(t, 0, 31),
	}
	for range number(t, 1, maxPLMNs) {
		s.PLMNs = append(s.PLMNs, PLMN{oneOf(t, "001", "999"), oneOf(t, "01", "001", "987"), flag(t)})
	}
	for range number(t, 1, 6) {
		m := SchedulingInfo{PeriodFrames: 8 << number(t, 0, 6)}
		for range number(t, 0, 3) {
			m.SIBs = append(m.SIBs, oneOf(t, 3, 10, 11, 12, 18, 19, 24, 26, 27))
		}
		s.Schedule = append(s.Schedule, m)
	}
	if flag(t) {
		s.TDD = &lte.TDDConfig{Assignment: number(t, 0, 6), SpecialPattern: number(t, 0, 8)}
	}
	return s
})

func drawBarring(t *rapid.T) Barring {
	config := func() *BarringConfig {
		return oneOf(t, nil, &BarringConfig{oneOf(t, barringPercents...), number(t, 0, 31)})
	}
	return Barring{flag(t), config(), config()}
}

var anySIB2 = rapid.Custom(func(t *rapid.T) SIB2 {
	s := SIB2{Barring: drawBarring(t), ModificationCoeff: 2 << number(t, 0, 3), PagingCycle: 32 << number(t, 0, 3)}
	s.NB = 4 * s.PagingCycle >> number(t, 0, 7)
	for range number(t, 0, 3) {
		c := MBSFNConfig{PeriodFrames: 1 << number(t, 0, 5), Offset: number(t, 0, 7), FourFrames: flag(t)}
		c.Bitmap = number(t, 0, 1<<(6*c.frames())-1)
		s.MBSFN = append(s.MBSFN, c)
	}
	if flag(t) {
		s.PLMNBarring = map[int]Barring{number(t, 0, 2): drawBarring(t), number(t, 3, 5): drawBarring(t)}
	}
	return s
})

var anySegment = rapid.Custom(func(t *rapid.T) Segment {
	s := Segment{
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
	writeRootChoice(w, s.number)
	rng := rand.New(rand.NewPCG(uint64(s.seed), 0))
	// Lists of lists stay small if the low values are favoured.
	w.Fill(passedSIBs[s.number], func(n int) int {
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
	sibs []SIB
	want BCCH
}

// anySI ends with a SIB10, which is found only if all before it is read rightly.
var anySI = rapid.Custom(func(t *rapid.T) (si siMessage) {
	if flag(t) {
		si.want.SIB2 = new(anySIB2.Draw(t, "SIB2"))
		si.sibs = append(si.sibs, *si.want.SIB2)
	}
	for range number(t, 0, 3) {
		si.sibs = append(si.sibs, filledSIB{oneOf(t, 8, 7, 6, 5, 4, 3, 9), number(t, 0, 1<<30)})
	}
	if flag(t) {
		si.sibs = append(si.sibs, laterSIB{4, []byte{0}}) // an empty SIB16
	}
	for range number(t, 0, 2) {
		s := anySegment.Draw(t, "segment")
		si.sibs, si.want.Segments = append(si.sibs, s), append(si.want.Segments, s)
	}
	last := SIB10{number(t, 0, 65535), number(t, 0, 65535), number(t, 0, 65535), oneOf(t, nil, octets(t, securityOctets, securityOctets))}
	si.sibs, si.want.Primaries = append(si.sibs, last), []SIB10{last}
	return si
})

type pagingMessage struct {
	block []byte
	want  Paging
}

var anyPaging = rapid.Custom(func(t *rapid.T) pagingMessage {
	p := Paging{flag(t), flag(t), flag(t), number(t, 0, maxPagingRecords)}
	return pagingMessage{p.encode(func(n int) int { return number(t, 0, n-1) }), p}
})

// overlappingBandSIB1 is of band 4, and also names 66 and 10.
func overlappingBandSIB1(preferThose bool) []byte {
	var w, late uper.Writer
	w.Bits(5, 0b01_001) // a SIB1 with extensions
	(&SIB1{PLMNs: []PLMN{{MCC: "001", MNC: "01"}}}).writeAccessInfo(&w)
	w.Fill(cellSelectionInfo, least)
	w.Int(1, maxRootBand, 4)
	w.Int(1, maxSIMessages, 1)
	SchedulingInfo{PeriodFrames: 8}.write(&w)
	w.Bits(3+5, 0)

	late.Bits(2+3, 0b11_001)
	late.Int(1, maxRootBand, 64)
	late.Int(1, maxRootBand, 10)
	late.Bits(3+3+1, 0b010_001_1)
	late.Int(maxRootBand+1, maxBand, 66)
	late.Bool(false)
	w.Bool(true, true)
	w.Octets(late.Bytes())

	w.Bits(3+1+5+3, 0b111_1_00111_010) // the v920 IEs, in full
	w.Bits(3+1+5, 0b111_1_00011)       // and the v1130 IEs
	w.Bool(false, preferThose, false, false)
	return w.Bytes()
}
