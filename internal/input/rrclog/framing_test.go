package rrclog

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	nr "github.com/lte-warnmon/lte-warnmon/internal/nr/rrc"
	"github.com/lte-warnmon/lte-warnmon/internal/test/need"
)

func exported(name string, tags []uint16, payload []byte) []byte {
	padded := append([]byte(name), make([]byte, -len(name)&3)...)
	return encode(binary.BigEndian, []uint16{12, uint16(len(padded))}, padded, tags, uint32(0), payload)
}

func datagram(payload string) []byte {
	return encode(binary.BigEndian, []uint16{0xDEAD, 0xBEEF, uint16(8 + len(payload)), 0}, []byte(payload))
}

const (
	// The contexts that srsRAN writes: SFN 100, subframe 5, and for LTE a good CRC on carrier 0.
	lteContext = "\x02\xFF\xFF\x03\x00\x00\x04\x06\x45\x07\x01\x0A\x00\x0F\x00"
	nrContext  = "\x02\xFF\xFF\x03\x00\x00\x06\x00\x05\x00\x04\x06\x45"
	primary    = "\x00\x20\x11\x03\x30\x10\x07\x80"
	lteSI      = "\x01\x01\x04" + lteContext + "\x01" + primary
)

var nrPrimary = string(nr.EncodeSI(nr.Segment{SIB: 6, MessageID: 4355, Data: []byte{7, 0x80}}))

var framings = []struct {
	link   int
	packet []byte
	want   string // channel, PCI and SFN, or what is passed over
}{
	{linkMACLTE, []byte(lteSI), "0 -1 100"},
	{linkUDP, datagram("mac-lte" + lteSI), "0 -1 100"},
	{linkIPv4, udpPacket(linkIPv4, 5847, []byte("mac-lte"+lteSI)), "0 -1 100"},
	{linkUpperPDU, exported("mac-lte-framed", nil, []byte(lteSI)), "0 -1 100"},
	{linkUpperPDU, exported("mac-lte-framed", nil, []byte("\x01\x01\x04\x03\x03\xEF\x01"+primary)), "0 7 -1"},
	{linkMACLTE, []byte("\x02\x01\x01\x0B\x02\x00\x00\x08\x01" + primary), "1 -1 -1"},
	{linkMACLTE, []byte("\x01\x01\x04\x07\x00\x01" + primary), failedCRC},
	{linkMACLTE, []byte("\x01\x01\x04\x0F\x01\x01" + primary), narrowband},
	{linkMACLTE, []byte("\x01\x01\x03" + lteContext + "\x01" + primary), otherChannels},
	{linkMACLTE, []byte("\x01\x00\x04" + lteContext + "\x01" + primary), otherChannels},
	{linkMACLTE, []byte("\x01\x01\x04\x63\x01" + primary), otherTraffic},
	{linkMACLTE, []byte(primary), otherTraffic},

	{linkUDP, datagram("mac-nr\x01\x01\x04" + nrContext + "\x01" + nrPrimary), "2 -1 100"},
	{linkUpperPDU, exported("udp", nil, datagram("mac-nr\x01\x01\x04"+nrContext+"\x01"+nrPrimary)), "2 -1 100"},
	{linkMACNR, []byte("\x02\x01\x04\x07\x00\x64\x00\x13\x01" + nrPrimary), "2 -1 -1"},
	{linkMACNR, []byte("\x02\x01\x01\x01" + nrPrimary), otherChannels},

	{linkUpperPDU, exported("lte-rrc.bcch.dl.sch", nil, []byte(primary)), "0 -1 -1"},
	{linkUpperPDU, exported("lte_rrc.bcch_dl_sch_br", nil, []byte(primary)), "0 -1 -1"},
	{linkUpperPDU, exported("lte-rrc.pcch", nil, []byte(primary)), "1 -1 -1"},
	{linkUpperPDU, exported("lte-rrc.bcch.dl.sch.nb", nil, []byte(primary)), narrowband},
	{linkUpperPDU, exported("lte-rrc.dl.dcch", nil, []byte(primary)), otherChannels},
	{linkUpperPDU, exported("nr-rrc.bcch.dl.sch", []uint16{25, 4, 0, 1007}, []byte(nrPrimary)), "2 1007 -1"},
	{linkUpperPDU, exported("nr-rrc.bcch.dl.sch", []uint16{24, 4, 0, 3, 25, 4, 0, 53}, []byte(nrPrimary)), "2 -1 -1"},

	{linkRaw, udpPacket(linkRaw, gsmtapPort, gsmtap(9, 1, []byte(primary))), "0 -1 -1"},
	{linkRaw, udpPacket(linkRaw, gsmtapPort, gsmtap(20, 1, []byte(primary))), narrowband},
	{linkRaw, udpPacket(linkRaw, gsmtapPort, gsmtapV3(4, 600, 1, []byte(primary))), "0 -1 -1"},
	{linkRaw, udpPacket(linkRaw, gsmtapPort, scatNR(2, []byte(nrPrimary))), "2 900 -1"},
	{linkRaw, udpPacket(linkRaw, gsmtapPort, scatNR(6, []byte(nrPrimary))), otherChannels},
}

func scatNR(subtype uint16, data []byte) []byte {
	packet := gsmtapV3(subtype, 900, 620_000, data)
	packet[4] = 5
	return packet
}

func TestFramings(t *testing.T) {
	for i, c := range framings {
		f := unwrap(c.link, c.packet)
		got := f.Passed
		if got == "" {
			got = fmt.Sprint(f.Channel, f.PCI, f.SFN)
		}
		if got != c.want || f.Passed == "" && string(f.Data) != map[bool]string{false: primary, true: nrPrimary}[f.Channel.IsNR()] {
			t.Errorf("%d: got %q and %x, want %q", i, got, f.Data, c.want)
		}
	}
}

// Wireshark must find the same message in each of the MAC framings as we do.
func TestMACFramingsAreWiresharks(t *testing.T) {
	need.Program(t, "tshark")
	tshark := exec.CommandContext(t.Context(), "tshark", "-n", "-r", "-", "--enable-heuristic", "mac_lte_udp", "--enable-heuristic", "mac_nr_udp",
		"-T", "fields", "-e", "lte-rrc.messageIdentifier", "-e", "nr-rrc.messageIdentifier")
	tshark.Stdin = bytes.NewReader(pcapFile(binary.LittleEndian, linkUpperPDU, exported("udp", nil, framings[1].packet), framings[3].packet, framings[13].packet))
	if got, err := tshark.Output(); string(got) != "4355\t\n4355\t\n\t4355\n" {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestBareSIBsOfNR(t *testing.T) {
	f := unwrap(linkRaw, udpPacket(linkRaw, gsmtapPort, scatNR(0x020C, []byte{0x04, 0x40, 0xC0, 0x00, 0x01, 0xE0, 0x00})))
	if m, err := nr.DecodeBCCH(f.Data); err != nil || len(m.Segments) != 1 || m.Segments[0].SIB != 6 || m.Segments[0].MessageID != 4355 {
		t.Errorf("got %+v, %v", m, err)
	}
	if !nr.IsSIB1(unwrap(linkRaw, udpPacket(linkRaw, gsmtapPort, scatNR(0x0207, []byte{0}))).Data) {
		t.Error("a bare SIB1 is none")
	}
}

func TestLTEMHasItsOwnSchedule(t *testing.T) {
	var packets [][]byte
	for _, subtype := range []byte{5, 6, 9, 6, 5} {
		packets = append(packets, udpPacket(linkRaw, gsmtapPort, gsmtap(subtype, 1, []byte{0x10})))
	}
	messages, _, _ := readAll(pcapFile(binary.BigEndian, linkRaw, packets...))
	var carriers []int
	for _, m := range messages {
		carriers = append(carriers, m.Carrier)
	}
	if !slices.Equal(carriers, []int{0, 0, 1, 1, 0}) {
		t.Errorf("got %v", carriers)
	}
}

func TestClockWithoutADate(t *testing.T) {
	gps := time.Date(1980, 1, 6, 2, 0, 0, 0, time.UTC)
	var c clock
	for _, step := range []struct {
		at    time.Time
		want  float64
		dated bool
	}{
		{gps, 0, false}, {gps.Add(10 * time.Second), 10, false}, {time.Time{}, 10, false},
		{gps.Add(-time.Hour), 10, false}, {gps.Add(time.Second - time.Hour), 11, false}, // it was restarted
		{epoch, 11, true}, {epoch.Add(time.Second), 12, true},
	} {
		if got, date := c.read(step.at); got != step.want || date.Equal(step.at) != step.dated && !step.at.IsZero() {
			t.Errorf("%v: got %g and %v", step.at, got, date)
		}
	}
}

var foreignFiles = map[string]string{
	"\x0E\x00\xC0\xB0\x01\x02\x03\x04\x05\x06\x07\x08zz\x0C\x00\xC0\xB0\x02\x02\x03\x04\x05\x06\x07\x08\x0C\x00\xC0\xB0\x03\x02\x03\x04\x05\x06\x07\x08": "DLF",
	"\x00" + strings.Repeat("\x7F\x08\x00\x00\x05\x00abc\x7E", 2):                                                                                        "SDM",
	"PK\x03\x04\x00\x00": "unzip",
	"AT+CNMI=2,0,2\r\nOK\r\n+CBM: 88\r\n0020110330100780\r\n":                                      "+CBM",
	"<dm_log_packet><pair key=\"type_id\">\n":                                                      "MobileInsight",
	"{\"event\":\"cell\"}\n":                                                                       "JSON",
	"\x10\x00)\x00cut\x7E\x10\x00\x7D\x5E\x00\x6C\x6F\x67\x20\x70\x61\x63\x6B\x65\x74\x6B\x45\x7E": "QMDL",
}

func TestForeignFormatsAreNamed(t *testing.T) {
	for file, want := range foreignFiles {
		if got, _, err := readAll([]byte(file)); err == nil || !strings.Contains(err.Error(), want) || got != nil {
			t.Errorf("%q: got %v, want %q", file, err, want)
		}
	}
}

func FuzzPacket(f *testing.F) {
	for _, c := range framings {
		f.Add(uint16(c.link), c.packet)
	}
	f.Fuzz(func(t *testing.T, link uint16, packet []byte) {
		checkMessages(t, pcapFile(binary.LittleEndian, int(link), packet))
	})
}
