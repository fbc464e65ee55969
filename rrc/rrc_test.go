package rrc

import (
	"encoding/hex"
	"errors"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/lte-warnmon/lte-warnmon/internal/uper"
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
	seeded(t, anySIB1, func(s *SIB1) (any, any, error) {
		m, err := DecodeBCCH(s.Encode())
		return m.SIB1, s, err
	})
}

func TestSIRoundTrip(t *testing.T) {
	seeded(t, anySI, func(si siMessage) (any, any, error) {
		m, err := DecodeBCCH(append(EncodeSI(si.sibs...), 0xA5, 0x5A)) // padding need not be zero
		return m, si.want, err
	})
}

func TestPagingRoundTrip(t *testing.T) {
	seeded(t, anyPaging, func(p pagingMessage) (any, any, error) {
		got, err := DecodePCCH(p.block)
		return got, p.want, err
	})
}

func TestKnownPaging(t *testing.T) {
	for text, want := range map[string]Paging{"10": {ETWS: true}, "0b00": {CMAS: true}, "1b00": {ETWS: true, CMAS: true}, "20": {SIChange: true}} {
		if got, err := DecodePCCH(unhex(t, text)); got != want || err != nil || hex.EncodeToString(want.Encode()) != text {
			t.Errorf("%s decodes as %+v, %v; %+v encodes as %x", text, got, err, want, want.Encode())
		}
	}
}

func TestFlagBehindLaterIdentities(t *testing.T) {
	var w uper.Writer
	w.Bool(false, true, false, false, true)
	w.Int(1, maxPagingRecords, 1)
	w.Bool(true, true) // an extended record, with an extended identity
	w.Small(0)
	w.Octets(make([]byte, 6))
	w.Bool(false)
	w.Additions([]byte{0x80})
	w.Bool(true, true)
	w.Octets([]byte{1, 2})
	w.Bool(true, false)
	if got, err := DecodePCCH(w.Bytes()); got != (Paging{CMAS: true, Records: 1}) || err != nil {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestCutMessageKeepsWhatCameBefore(t *testing.T) {
	primary := SIB10{MessageID: 4352, Serial: 1, WarningType: 0x180}
	block := EncodeSI(primary, Segment{SIB: 12, MessageID: 4370, Data: make([]byte, 20)})
	for n := len(EncodeSI(primary)); n < len(block); n++ {
		m, err := DecodeBCCH(block[:n])
		if !errors.Is(err, uper.ErrShort) || !reflect.DeepEqual(m, BCCH{Primaries: []SIB10{primary}}) {
			t.Fatalf("cut at %d: got %+v, %v", n, m, err)
		}
	}
}

func TestBrokenSIB12DoesNotCostTheNext(t *testing.T) {
	m, err := DecodeBCCH(EncodeSI(laterSIB{0, []byte{0, 1}}, SIB10{MessageID: 4353}))
	if err == nil || len(m.Segments) != 0 || len(m.Primaries) != 1 {
		t.Errorf("got %+v, %v", m, err)
	}
}

func TestSplitLosesNothing(t *testing.T) {
	seeded(t, anySegment, func(s Segment) (any, any, error) {
		var data, area []byte
		for _, part := range s.Split(1 + s.Number) {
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
		s := SIB2{PagingCycle: 32, NB: c.nB}
		if got := subframesWhere(3, s.IsPagingOccasion, c.tdd); !slices.Equal(got, c.want) {
			t.Errorf("nB %d, TDD %t: got %v, want %v", c.nB, c.tdd, got, c.want)
		}
	}
}

func TestMBSFNSubframes(t *testing.T) {
	for _, c := range []struct {
		config MBSFNConfig
		tdd    bool
		want   []int
	}{
		{MBSFNConfig{PeriodFrames: 4, Offset: 1, Bitmap: 0b100001}, false, []int{11, 18, 51, 58}},
		{MBSFNConfig{PeriodFrames: 8, Bitmap: 0b100011}, true, []int{3, 9}},
		{MBSFNConfig{PeriodFrames: 8, Offset: 2, FourFrames: true, Bitmap: 0b100000_000000_010000_000001}, false, []int{21, 42, 58}},
	} {
		s := SIB2{MBSFN: []MBSFNConfig{c.config}}
		if got := subframesWhere(8, s.IsMBSFN, c.tdd); !slices.Equal(got, c.want) {
			t.Errorf("%+v: got %v, want %v", c.config, got, c.want)
		}
	}
}

// FuzzMessages also checks that whatever decodes survives being encoded again.
func FuzzMessages(f *testing.F) {
	for seed := range 8 {
		f.Add(anySIB1.Example(seed).Encode())
		f.Add(EncodeSI(anySI.Example(seed).sibs...))
		f.Add(anyPaging.Example(seed).block)
	}
	f.Add(overlappingBandSIB1(true))
	f.Fuzz(func(t *testing.T, block []byte) {
		if p, err := DecodePCCH(block); err == nil {
			if again, err := DecodePCCH(p.Encode()); again != p || err != nil {
				t.Errorf("%+v came back as %+v, %v", p, again, err)
			}
		}
		m, _ := DecodeBCCH(block)
		if m.SIB1 != nil && (len(m.SIB1.PLMNs) == 0 || len(m.SIB1.Schedule) == 0) {
			t.Errorf("SIB1 lacks a mandatory list: %+v", m.SIB1)
		}
		var sibs []SIB
		if m.SIB1 = nil; m.SIB2 != nil {
			m.SIB2.IsMBSFN(1023, 8, false)
			m.SIB2.IsPagingOccasion(1023, 9, false)
			sibs = append(sibs, *m.SIB2)
		}
		for _, s := range m.Primaries {
			sibs = append(sibs, s)
		}
		for _, s := range m.Segments {
			sibs = append(sibs, s)
		}
		if len(sibs) == 0 {
			return
		}
		if again, err := DecodeBCCH(EncodeSI(sibs...)); err != nil || !reflect.DeepEqual(again, m) {
			t.Errorf("%+v came back as %+v, %v", m, again, err)
		}
	})
}
