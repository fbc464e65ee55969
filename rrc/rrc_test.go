package rrc_test

import (
	"encoding/hex"
	"errors"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/lte-warnmon/lte-warnmon/internal/lte/rrcenc"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/rrcspec"
	"github.com/lte-warnmon/lte-warnmon/internal/uper"
	"github.com/lte-warnmon/lte-warnmon/rrc"
)

func unhex(t testing.TB, s string) []byte {
	t.Helper()
	b, err := hex.DecodeString(s)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

// seeded checks a property on the same values in every run.
func seeded[T any](t *testing.T, values *rapid.Generator[T], property func(T) (got, want any, err error)) {
	t.Helper()
	for seed := range 500 {
		if got, want, err := property(values.Example(seed)); err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("seed %d: got %+v, %v; want %+v", seed, got, err, want)
		}
	}
}

func TestSIB1RoundTrip(t *testing.T) {
	seeded(t, anySIB1, func(s *rrc.SIB1) (any, any, error) {
		m, err := rrc.DecodeBCCH(rrcenc.SIB1(s))
		return m.SIB1, s, err
	})
}

func TestSIRoundTrip(t *testing.T) {
	seeded(t, anySI, func(si siMessage) (any, any, error) {
		m, err := rrc.DecodeBCCH(append(rrcenc.SI(si.sibs...), 0xA5, 0x5A)) // padding need not be zero
		m.Carriers = nil                                                    // those of a random SIB5
		return m, si.want, err
	})
}

func TestPagingRoundTrip(t *testing.T) {
	seeded(t, anyPaging, func(p pagingMessage) (any, any, error) {
		got, err := rrc.DecodePCCH(p.block)
		return got, p.want, err
	})
}

func TestKnownPaging(t *testing.T) {
	for text, want := range map[string]rrc.Paging{"10": {ETWS: true}, "0b00": {CMAS: true}, "1b00": {ETWS: true, CMAS: true}, "20": {SIChange: true}} {
		if got, err := rrc.DecodePCCH(unhex(t, text)); got != want || err != nil || hex.EncodeToString(rrcenc.Paging(want)) != text {
			t.Errorf("%s decodes as %+v, %v; %+v encodes as %x", text, got, err, want, rrcenc.Paging(want))
		}
	}
}

func TestFlagBehindLaterIdentities(t *testing.T) {
	var w uper.Writer
	w.Bool(false, true, false, false, true)
	w.Int(1, rrcspec.MaxPagingRecords, 1)
	w.Bool(true, true) // an extended record, with an extended identity
	w.Small(0)
	w.Octets(make([]byte, 6))
	w.Bool(false)
	w.Additions([]byte{0x80})
	w.Bool(true, true)
	w.Octets([]byte{1, 2})
	w.Bool(true, false)
	if got, err := rrc.DecodePCCH(w.Bytes()); got != (rrc.Paging{CMAS: true, Records: 1}) || err != nil {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestCutMessageKeepsWhatCameBefore(t *testing.T) {
	primary := rrc.SIB10{MessageID: 4352, Serial: 1, WarningType: 0x180}
	block := rrcenc.SI(rrcenc.SIB10(primary), rrcenc.Segment(rrc.Segment{SIB: 12, MessageID: 4370, Data: make([]byte, 20)}))
	for n := len(rrcenc.SI(rrcenc.SIB10(primary))); n < len(block); n++ {
		m, err := rrc.DecodeBCCH(block[:n])
		if !errors.Is(err, uper.ErrShort) || !reflect.DeepEqual(m, rrc.BCCH{Primaries: []rrc.SIB10{primary}}) {
			t.Fatalf("cut at %d: got %+v, %v", n, m, err)
		}
	}
}

func TestBrokenSIB12DoesNotCostTheNext(t *testing.T) {
	m, err := rrc.DecodeBCCH(rrcenc.SI(laterSIB{0, []byte{0, 1}}.write, rrcenc.SIB10(rrc.SIB10{MessageID: 4353})))
	if err == nil || len(m.Segments) != 0 || len(m.Primaries) != 1 {
		t.Errorf("got %+v, %v", m, err)
	}
}

// The area stands behind lateNonCriticalExtension, which no release has yet filled.
func TestAreaBehindALateExtension(t *testing.T) {
	want := rrc.Segment{SIB: 12, MessageID: 4370, Serial: 0x4010, Last: true, Data: []byte{1, 2}, Area: []byte{0x10, 0x0C, 30}}
	var sib, group uper.Writer
	sib.Bool(true, false, true) // extended, with no coding scheme, and with the late extension
	sib.Bits(16, want.MessageID)
	sib.Bits(16, want.Serial)
	sib.Bits(1+6, 0b1_000000)
	sib.Octets(want.Data)
	sib.Octets([]byte{0xFF, 0xFF})
	group.Bool(true)
	group.Octets(want.Area)
	sib.Additions(group.Bytes())
	if m, err := rrc.DecodeBCCH(rrcenc.SI(laterSIB{0, sib.Bytes()}.write)); err != nil || !reflect.DeepEqual(m.Segments, []rrc.Segment{want}) {
		t.Errorf("got %+v, %v", m, err)
	}
}

func TestSplitLosesNothing(t *testing.T) {
	seeded(t, anySegment, func(s rrc.Segment) (any, any, error) {
		var data, area []byte
		for _, part := range rrcenc.Split(s, 1+s.Number) {
			data, area = append(data, part.Data...), append(area, part.Area...)
		}
		return string(data) + "|" + string(area), string(s.Data) + "|" + string(s.Area), nil
	})
}

// subframesWhere lists, as 10 x SFN + subframe, those of the first frames for which is holds.
func subframesWhere(frames int, is func(sfn, subframe int, tdd bool) bool, tdd bool) (found []int) {
	for n := range 10 * frames {
		if is(n/10, n%10, tdd) {
			found = append(found, n)
		}
	}
	return found
}

func TestPagingOccasions(t *testing.T) {
	for _, c := range []struct {
		nB   int
		tdd  bool
		want []int
	}{
		{128, false, []int{0, 4, 5, 9, 10, 14, 15, 19, 20, 24, 25, 29}},
		{128, true, []int{0, 1, 5, 6, 10, 11, 15, 16, 20, 21, 25, 26}},
		{64, false, []int{4, 9, 14, 19, 24, 29}},
		{64, true, []int{0, 5, 10, 15, 20, 25}},
		{16, false, []int{9, 29}},
		{1, true, []int{0}},
	} {
		s := rrc.SIB2{PagingCycle: 32, NB: c.nB}
		if got := subframesWhere(3, s.IsPagingOccasion, c.tdd); !slices.Equal(got, c.want) {
			t.Errorf("nB %d, TDD %t: got %v, want %v", c.nB, c.tdd, got, c.want)
		}
	}
}

func TestMBSFNSubframes(t *testing.T) {
	for _, c := range []struct {
		config rrc.MBSFNConfig
		tdd    bool
		want   []int
	}{
		{rrc.MBSFNConfig{PeriodFrames: 4, Offset: 1, Bitmap: 0b100001}, false, []int{11, 18, 51, 58}},
		{rrc.MBSFNConfig{PeriodFrames: 8, Bitmap: 0b100011}, true, []int{3, 9}},
		{rrc.MBSFNConfig{PeriodFrames: 8, Offset: 2, FourFrames: true, Bitmap: 0b100000_000000_010000_000001}, false, []int{21, 42, 58}},
	} {
		s := rrc.SIB2{MBSFN: []rrc.MBSFNConfig{c.config}}
		if got := subframesWhere(8, s.IsMBSFN, c.tdd); !slices.Equal(got, c.want) {
			t.Errorf("%+v: got %v, want %v", c.config, got, c.want)
		}
	}
}

// FuzzMessages also checks that whatever decodes survives being encoded again.
func FuzzMessages(f *testing.F) {
	for seed := range 8 {
		f.Add(rrcenc.SIB1(anySIB1.Example(seed)))
		f.Add(rrcenc.SI(anySI.Example(seed).sibs...))
		f.Add(anyPaging.Example(seed).block)
	}
	f.Add(overlappingBandSIB1(true))
	f.Add(laterAccess())
	f.Add(extendedSIB1(15))
	f.Add(rrcenc.SI(rrcenc.SIB5(6200, 66786)))
	f.Fuzz(func(t *testing.T, block []byte) {
		if p, err := rrc.DecodePCCH(block); err == nil {
			if again, err := rrc.DecodePCCH(rrcenc.Paging(p)); again != p || err != nil {
				t.Errorf("%+v came back as %+v, %v", p, again, err)
			}
		}
		m, _ := rrc.DecodeBCCH(block)
		if m.SIB1 != nil && (len(m.SIB1.PLMNs) == 0 || len(m.SIB1.Schedule) == 0) {
			t.Errorf("SIB1 lacks a mandatory list: %+v", m.SIB1)
		}
		var sibs []rrcenc.SIB
		if m.SIB1, m.Carriers = nil, nil; m.SIB2 != nil {
			m.SIB2.IsMBSFN(1023, 8, false)
			m.SIB2.IsPagingOccasion(1023, 9, false)
			sibs = append(sibs, rrcenc.SIB2(*m.SIB2))
		}
		for _, s := range m.Primaries {
			sibs = append(sibs, rrcenc.SIB10(s))
		}
		for _, s := range m.Segments {
			sibs = append(sibs, rrcenc.Segment(s))
		}
		if len(sibs) == 0 {
			return
		}
		if again, err := rrc.DecodeBCCH(rrcenc.SI(sibs...)); err != nil || !reflect.DeepEqual(again, m) {
			t.Errorf("%+v came back as %+v, %v", m, again, err)
		}
	})
}
