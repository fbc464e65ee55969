package rrclog

import (
	"bytes"
	"encoding/binary"
	"errors"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/lte-warnmon/lte-warnmon/internal/test/need"
)

var epoch = time.Date(2025, 3, 4, 5, 6, 7, 0, time.UTC)

// encode appends fixed-size values.
func encode(order binary.ByteOrder, values ...any) (b []byte) {
	for _, v := range values {
		b, _ = binary.Append(b, order, v)
	}
	return b
}

func gsmtap(subtype byte, arfcn uint16, data []byte) []byte {
	return encode(binary.BigEndian, []byte{2, 4, 13, 0}, arfcn, [6]byte{}, []byte{subtype, 0, 0, 0}, data)
}

func gsmtapV3(subtype, pci uint16, arfcn uint32, data []byte) []byte {
	return encode(binary.BigEndian, []uint16{0x0300, 7, 0x0403, subtype, 2, 4}, arfcn, []uint16{5, 2, pci, 0xFFFE}, data)
}

func udpPacket(link int, port uint16, payload []byte) []byte {
	udp := encode(binary.BigEndian, []uint16{13337, port, uint16(8 + len(payload)), 0}, payload)
	if link == linkIPv6 {
		return encode(binary.BigEndian, []uint16{0x6000, 0, uint16(len(udp)), 17 << 8}, [32]byte{}, udp)
	}
	header := make([]byte, linkHeaders[link])
	if link == linkEthernet {
		header[12] = 8
	}
	return encode(binary.BigEndian, header, []uint16{0x4500, uint16(20 + len(udp)), 0, 0x4000, 0x4011, 0, 0x7F00, 1, 0x7F00, 1}, udp)
}

// The files have a frame every quarter of a second.
func frameTime(i int) time.Time { return epoch.Add(time.Duration(i) * time.Second / 4) }

func pcapFile(order binary.ByteOrder, link int, frames ...[]byte) []byte {
	file := encode(order, uint32(pcapMicro), []uint16{2, 4}, []uint32{0, 0, 65535, uint32(link)})
	for i, f := range frames {
		at := frameTime(i)
		file = append(file, encode(order, []uint32{uint32(at.Unix()), uint32(at.Nanosecond() / 1000), uint32(len(f)), uint32(len(f))}, f)...)
	}
	return file
}

func pcapngFile(order binary.ByteOrder, link int, frames ...[]byte) (file []byte) {
	block := func(kind uint32, fields ...any) {
		body := encode(order, fields...)
		body = append(body, make([]byte, -len(body)&3)...)
		file = append(file, encode(order, kind, uint32(12+len(body)), body, uint32(12+len(body)))...)
	}
	block(sectionBlock, uint32(byteOrderMagic), []uint16{1, 0}, int64(-1))
	block(interfaceBlock, []uint16{147, 0, 0, 0})
	block(interfaceBlock, []uint16{uint16(link), 0, 0, 0, optionResolution, 1}, []byte{9, 0, 0, 0}, uint32(0))
	for i, f := range frames {
		ns := frameTime(i).UnixNano()
		block(enhancedPacketBlock, []uint32{1, uint32(ns >> 32), uint32(ns), uint32(len(f)), uint32(len(f))}, f)
	}
	return file
}

var anyCapture = rapid.Custom(func(t *rapid.T) (log sampleLog) {
	link := pick(t, slices.Sorted(maps.Keys(linkHeaders))...)
	var frames [][]byte
	for i := range rapid.IntRange(1, 4).Draw(t, "messages") {
		m := Message{Place: Place{Packet, 3*i + 3}, Channel: pick(t, BCCH, PCCH), Modem: true, PCI: pick(t, -1, 7), Carrier: i % 2, SFN: -1}
		m.Data, m.T, m.Time = rapid.SliceOfN(rapid.Byte(), 1, 50).Draw(t, "data"), float64(3*i+2)/4, frameTime(3*i+2)
		payload := gsmtap([]byte{5, 6}[m.Channel], uint16(6300+m.Carrier), m.Data)
		if m.PCI >= 0 {
			payload = gsmtapV3([]uint16{3, 7}[m.Channel], uint16(m.PCI), uint32(6300+m.Carrier), m.Data)
		}
		// Other traffic and a dedicated channel's message come first, and a frame may have a trailer.
		frames = append(frames, udpPacket(link, 53, payload), udpPacket(link, gsmtapPort, gsmtap(1, 0, m.Data)), append(udpPacket(link, gsmtapPort, payload), 0xEE))
		log.want = append(log.want, m)
	}
	log.file = pick(t, pcapFile, pcapngFile)(pick[binary.ByteOrder](t, binary.LittleEndian, binary.BigEndian), link, frames...)
	return log
})

func TestCaptureRoundTrip(t *testing.T) {
	for seed := range 300 {
		log := anyCapture.Example(seed)
		if got, skipped, err := readAll(log.file); !reflect.DeepEqual(got, log.want) || skipped != nil || err != nil {
			t.Fatalf("seed %d: got %+v, skipped %v, %v; want %+v", seed, got, skipped, err, log.want)
		}
		got, _, err := readAll(log.file[:len(log.file)-1])
		if len(got) != len(log.want)-1 || !errors.Is(err, errCut) {
			t.Fatalf("seed %d, cut short: got %+v, %v", seed, got, err)
		}
	}
}

func TestCaptureFaults(t *testing.T) {
	good := udpPacket(linkRaw, gsmtapPort, gsmtap(6, 0, []byte{0x0B, 0}))
	if got, skipped, err := readAll(pcapFile(binary.BigEndian, linkRaw, good[:len(good)-1], good)); len(got) != 1 || !slices.Equal(skipped, []int{1}) || err != nil {
		t.Errorf("a truncated packet: got %+v, skipped %v, %v", got, skipped, err)
	}
	for want, file := range map[string][]byte{
		"none of its 1 packets": pcapFile(binary.BigEndian, 105, good),
		"the limit is":          append(pcapFile(binary.BigEndian, linkRaw), bytes.Repeat([]byte{0x7F}, 16)...),
		"damaged":               append(pcapngFile(binary.BigEndian, linkRaw), make([]byte, 12)...),
	} {
		if _, _, err := readAll(file); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// TestAgainstTshark has tshark recognise our GSMTAP, and reads the pcapng that it writes.
func TestAgainstTshark(t *testing.T) {
	need.Program(t, "tshark")
	path := filepath.Join(t.TempDir(), "in.pcap")
	primary := []byte{0x00, 0x20, 0x11, 0x03, 0x30, 0x10, 0x07, 0x80}
	file := pcapFile(binary.LittleEndian, linkEthernet, udpPacket(linkEthernet, gsmtapPort, gsmtap(6, 1, []byte{0x10})), udpPacket(linkEthernet, gsmtapPort, gsmtap(5, 1, primary)))
	if err := os.WriteFile(path, file, 0o600); err != nil {
		t.Fatal(err)
	}
	converted, err := exec.CommandContext(t.Context(), "tshark", "-n", "-r", path, "-Y", "lte-rrc.etws_Indication || lte-rrc.messageIdentifier == 4355", "-F", "pcapng", "-w", "-").Output()
	if err != nil {
		t.Fatal(err)
	}
	want, _, _ := readAll(file)
	if got, _, err := readAll(converted); len(got) != 2 || !reflect.DeepEqual(got, want) || err != nil {
		t.Errorf("got %+v, %v; want %+v", got, err, want)
	}
}

func FuzzRead(f *testing.F) {
	for seed := range 6 {
		f.Add(anyCapture.Example(seed).file)
	}
	f.Add([]byte("t=1 pci=2 pcch 0x0b, 0x00 # note\r\n"))
	f.Add([]byte("\xFF\xFE1\x000\x00"))
	f.Add(pcapFile(binary.LittleEndian, linkUpperPDU, []byte("\x00\x0C\x00\x10mac-lte-framed\x00\x00\x00\x00\x00\x00\x01\x01\x01\x03\x00\x07\x04\x00\x19\x01\x10")))
	for file := range foreignFiles {
		f.Add([]byte(file))
	}
	f.Fuzz(checkMessages)
}

// checkMessages holds whatever is read from a file to what a Message promises.
func checkMessages(t *testing.T, file []byte) {
	messages, _, _ := readAll(file)
	for _, m := range messages {
		if _, err := m.Time.MarshalJSON(); err != nil || m.Data == nil || !(m.T >= 0 && m.T <= maxSeconds) || m.PCI > m.Channel.maxPCI() || m.SFN > 1023 || m.Subframe > 9 {
			t.Fatalf("got %+v", m)
		}
	}
}
