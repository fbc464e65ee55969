package rrclog

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math/rand/v2"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/internal/lte/rrcenc"
	"github.com/lte-warnmon/lte-warnmon/internal/test/need"
	"github.com/lte-warnmon/lte-warnmon/rrc"
)

// dumpOf prints rows of 16 octets, with their text if the format has a place for it.
func dumpOf(data []byte, format string, group int) (dump string) {
	for at := 0; at < len(data); at += 16 {
		octets := data[at:min(at+16, len(data))]
		var groups []string
		for g := range slices.Chunk(octets, group) {
			groups = append(groups, hex.EncodeToString(g))
		}
		text := bytes.Clone(octets)
		for i, c := range text {
			if c < ' ' || c > '~' {
				text[i] = '.'
			}
		}
		dump += fmt.Sprintf(format+"\n", at, strings.Join(groups, " "), text)
	}
	return dump
}

// awkward returns octets whose text looks like more hex, or like a comment, and whose rows repeat.
func awkward(rng *rand.Rand) []byte {
	alphabet := []string{"\x00", "\x00\x00\x00\x00\x80", "ab 01#|-"}[rng.IntN(3)]
	data := make([]byte, 2+rng.IntN(100))
	for i := range data {
		data[i] = alphabet[rng.IntN(len(alphabet))]
	}
	return data
}

func TestDumpsAreOneMessage(t *testing.T) {
	printers := map[string]func([]byte) string{
		"srsRAN":    func(b []byte) string { return dumpOf(b, "    %04x: %s%.0s", 1) },
		"Wireshark": func(b []byte) string { return dumpOf(b, "%04X   %-47s   %s", 1) },
		"xxd":       func(b []byte) string { return dumpOf(b, "%08x: %-39s  %s", 2) },
		"xxd -g1":   func(b []byte) string { return dumpOf(b, "%08x: %-47s  %s", 1) },
		"tcpdump":   func(b []byte) string { return dumpOf(b, "\t0x%04x:  %-39s  %s", 2) },
		"Go":        hex.Dump,

		"xxd -d":     func(b []byte) string { return dumpOf(b, "%08d: %-39s  %s", 2) },
		"PowerShell": func(b []byte) string { return dumpOf(b, "%016X %-47s  %s", 1) },
		"short":      func(b []byte) string { return dumpOf(b, "%#x: %s%.0s", 1) },
		"brackets":   func(b []byte) string { return dumpOf(b, "[%03x] %s%.0s", 1) },
		"bars":       func(b []byte) string { return dumpOf(b, "%04x | %-47s | %s", 1) },
		"quoted":     func(b []byte) string { return dumpOf(b, "> %08xh: %-47s ; %s", 1) },
	}
	for name, print := range printers {
		for seed := range uint64(100) {
			rng := rand.New(rand.NewPCG(seed, 0))
			first, second := awkward(rng), awkward(rng)
			log := print(first) + print(second) + "10\n"
			got, skipped, err := readAll([]byte(log))
			if len(got) != 3 || !bytes.Equal(got[0].Data, first) || !bytes.Equal(got[1].Data, second) || skipped != nil || err != nil {
				t.Fatalf("%s: got %+v, skipped %v, %v, from\n%s", name, got, skipped, err, log)
			}
		}
	}
}

func TestDumpsOfOd(t *testing.T) {
	need.Program(t, "od")
	for _, args := range []string{"-Ax -tx1z", "-tx1 -v", "-Ad -tx1 -v", "-x -v", "-Ax -tx2z"} {
		for seed := range uint64(8) {
			data := awkward(rand.New(rand.NewPCG(seed, 0)))
			od := exec.CommandContext(t.Context(), "od", strings.Fields(args)...)
			od.Stdin = bytes.NewReader(data)
			dump, _ := od.Output()
			if got, skipped, err := readAll(dump); len(got) != 1 || !bytes.Equal(got[0].Data, data) || skipped != nil {
				t.Fatalf("od %s: got %+v, skipped %v, %v, from\n%s", args, got, skipped, err, dump)
			}
		}
	}
}

// Wireshark follows a packet with dumps of the fields that it has unpacked, which are no messages.
func TestDumpOfWholePacketsByTshark(t *testing.T) {
	need.Program(t, "tshark")
	primary := []byte{0x00, 0x20, 0x11, 0x03, 0x30, 0x10, 0x07, 0x80}
	si := rrcenc.SI(rrcenc.Segment(rrc.Segment{SIB: 12, MessageID: 4380, DCS: new(1), Data: primary}))
	var packets [][]byte
	for _, payload := range [][]byte{gsmtap(1, 1, si), gsmtap(6, 1, []byte{0x10}), gsmtap(5, 1, si)} {
		packets = append(packets, udpPacket(linkEthernet, gsmtapPort, payload))
	}
	foreign := udpPacket(linkEthernet, 9, si)
	copy(foreign, primary) // its addresses would parse as a warning
	for _, flags := range []string{"-x", "-xPV"} {
		tshark := exec.CommandContext(t.Context(), "tshark", "-n", "-r", "-", flags)
		tshark.Stdin = bytes.NewReader(pcapFile(binary.LittleEndian, linkEthernet, append(packets, foreign)...))
		dump, _ := tshark.Output()
		if got, skipped, err := readAll(dump); len(got) != 2 || got[0].Channel != PCCH || !bytes.Equal(got[1].Data, si) || skipped != nil {
			t.Errorf("%s: got %+v, skipped %v, %v, from\n%s", flags, got, skipped, err, dump)
		}
	}
}

func TestDumpOfAMACPacketIsUnwrapped(t *testing.T) {
	const summary = "    1   0.000000    →    MAC-LTE 15 PCH PDU\n\n"
	got, skipped, err := readAll([]byte(summary + "0000  01 01 01 02 ff fe 03 00 00 04 00 19 01 0b 00\n"))
	if len(got) != 1 || got[0].Channel != PCCH || !bytes.Equal(got[0].Data, []byte{0x0B, 0}) || skipped != nil || err != nil {
		t.Errorf("got %+v, skipped %v, %v", got, skipped, err)
	}
}

func TestCaptionsNameTheChannel(t *testing.T) {
	const dump = "\n    0000: 0b 00\n"
	for caption, want := range map[string]string{
		"Frame (2 bytes):" + dump:    "0 at 0 s of -1",
		"t=3 pci=4 pcch" + dump:      "1 at 3 s of 4",
		"t=3 pci=900 nr-bcch" + dump: "2 at 3 s of 900",
		"pcch 0000: 0b 00\n":         "1 at 0 s of -1",
		"DL-DCCH" + dump:             "",
		"NR paging" + dump:           "",
		"2024-05-06T07:08:09.250000 [MAC    ] [I] Starting\n" +
			"2024-05-06T07:08:10.000000 [RLC    ] [I] Tx SDU" + dump +
			"2024-05-06T07:08:11.500000 [RRC    ] [D] SIB payload - Tx systemInformation (2 B)" + dump: "0 at 2.25 s of -1",
	} {
		messages, skipped, err := readAll([]byte(caption))
		var got string
		for _, m := range messages {
			got += fmt.Sprintf("%d at %g s of %d", m.Channel, m.T, m.PCI)
		}
		if got != want || skipped != nil || err != nil {
			t.Errorf("%q: got %q, skipped %v, %v", caption, got, skipped, err)
		}
	}
}

// srsUE dumps a message only at the level at which it also lists the fields.
func TestFieldsUnderALoggedMessageArePassedOver(t *testing.T) {
	const log = `2024-05-06T07:08:09.250000 [RRC    ] [D] PCCH - Rx paging (2 B)
    0000: 0b 00
2024-05-06T07:08:09.250100 [RRC    ] [D] Content:
[
  {
    "mcc": [
      10,
      1
    ]
  }
]
20
text
`
	got, skipped, err := readAll([]byte(log))
	if len(got) != 2 || got[0].Channel != PCCH || !bytes.Equal(got[1].Data, []byte{0x20}) || !slices.Equal(skipped, []int{13}) || err != nil {
		t.Errorf("got %+v, skipped %v, %v", got, skipped, err)
	}
}

func TestBrokenDumpGivesNoMessage(t *testing.T) {
	rows := strings.SplitAfter(dumpOf(make([]byte, 80), "%04x: %s%.0s", 1), "\n")
	for name, dump := range map[string]string{
		"no start": strings.Join(rows[1:], ""), "a hole": rows[0] + rows[3] + rows[4], "endless": rows[0] + "*\nffffff0f: 00\n",
		"32 or 64 octets": "0000000" + rows[0][5:] + "*\n0000040 01\n",
	} {
		if got, skipped, _ := readAll([]byte(dump + "10\n")); len(got) != 1 || len(skipped) != 1 {
			t.Errorf("%s: got %+v, skipped %v", name, got, skipped)
		}
	}
	for _, line := range []string{"0000 0040 2e21", "00 00 00 40 2e 21", "00:00:00:40:2e:21", "0000-00-40-2e-21", "0x00 0x00 0x00 0x40 0x2e 0x21"} {
		if got, _, _ := readAll([]byte(line)); len(got) != 1 || len(got[0].Data) != 6 {
			t.Errorf("%s was taken for a dump: %+v", line, got)
		}
	}
}

func FuzzText(f *testing.F) {
	data := []byte("\x00\x40 a text of more than one row")
	f.Add(hex.Dump(data))
	f.Add("12:00:00.5 [RRC] [I] SIB1\n" + dumpOf(data, "  %04x: %s%.0s", 1) + "t=2 nr-bcch 00\n")
	f.Add("0000000 4000 212e 4000 212e 4000 212e 4000 212e\n*\n0000040 0001\n0000041\n+CBM: 88\n")
	f.Fuzz(func(t *testing.T, text string) { checkMessages(t, []byte(text)) })
}
