package rrclog

import (
	"bytes"
	"encoding/binary"
	"errors"
	"strings"
)

// refuseBinary names a file that is neither text nor a capture, from its first bytes.
func refuseBinary(start []byte) error {
	switch {
	case hasDiagFrame(start) || opensDiagLog(start):
		return errors.New("it is a Qualcomm diagnostic log (QMDL, or MobileInsight's mi2log); SCAT converts it: scat -t qc -d FILE.qmdl -F OUT.pcap")
	case isDLF(start):
		return errors.New("it is a Qualcomm DLF log; QCSuper converts it: qcsuper --dlf-read FILE --pcap-dump OUT.pcap")
	case hasSDMFrame(start):
		return errors.New("it is a Samsung SDM log; SCAT converts it: scat -t sec -d FILE.sdm -F OUT.pcap")
	}
	for magic, tool := range map[string]string{"PK\x03\x04": "unzip", "\xFD7zXZ": "xz -d", "\x28\xB5\x2F\xFD": "zstd -d", "BZh": "bzip2 -d", "7z\xBC\xAF": "7z x"} {
		if bytes.HasPrefix(start, []byte(magic)) {
			return errors.New("it is compressed; unpack it first with " + tool)
		}
	}
	return errors.New("it is neither text nor a pcap or pcapng file; an IQ recording is read without \"decode\"")
}

// refuseLine names a text format that is not read, if a line in lower case shows one.
func refuseLine(line string) error {
	switch line = strings.TrimSpace(line); {
	case strings.Contains(line, "+cbm:"):
		return errors.New("it holds a modem's +CBM pages, which are not RRC messages; Wireshark reads such pages as gsm_cbs, " +
			"and SCAT or QCSuper logs the same modem's RRC as a pcap")
	case strings.Contains(line, "<dm_log_packet") || strings.Contains(line, "<pair key=\"type_id\">") || strings.Contains(line, "\"type_id\":"):
		return errors.New("it is MobileInsight's XML or JSON; SCAT converts the mi2log that it came from: scat -t qc -d FILE.qmdl -F OUT.pcap")
	case strings.HasPrefix(line, "<pdml") || strings.HasPrefix(line, "\"_index\": \"packets-"):
		return errors.New("it is a dissection exported from Wireshark; save the packets themselves as pcapng")
	case strings.HasPrefix(line, "{\"event\":"):
		return errors.New("it holds this program's JSON events; --pcap writes a file that decode reads")
	}
	return nil
}

// hasDiagFrame looks for an HDLC frame whose CRC-16 (ISO 3309) is right.
func hasDiagFrame(b []byte) bool {
	const flag, escape, shortest, residue = 0x7E, 0x7D, 12, 0xF0B8
	crc, length, mask := uint16(0xFFFF), 0, byte(0)
	for _, octet := range b {
		switch octet {
		case flag:
			if length >= shortest && crc == residue {
				return true
			}
			crc, length, mask = 0xFFFF, 0, 0
		case escape:
			mask = 0x20
		default:
			crc, length, mask = crc^uint16(octet^mask), length+1, 0
			for range 8 {
				crc = crc>>1 ^ crc&1*0x8408
			}
		}
	}
	return false
}

// opensDiagLog looks for a log packet's command and its length given twice, for tools that save no CRCs.
func opensDiagLog(b []byte) bool {
	const header = 12
	b = bytes.TrimPrefix(b, []byte{0x7E})
	return len(b) >= 6 && b[0] == 0x10 && b[1] == 0 && bytes.Equal(b[2:4], b[4:6]) && binary.LittleEndian.Uint16(b[2:]) > header
}

// isDLF follows records that each open with their length, a code and a timestamp whose top moves slowly.
func isDLF(b []byte) bool {
	const header, enough = 12, 3
	first := b
	for range enough {
		if len(b) < header || !bytes.Equal(b[10:header], first[10:header]) {
			return false
		}
		length := int(binary.LittleEndian.Uint16(b))
		if length < header || length > len(b) {
			return false
		}
		b = b[length:]
	}
	return true
}

// hasSDMFrame looks for two frames in a row that open with 0x7F, give their length twice, and close with 0x7E.
func hasSDMFrame(b []byte) bool {
	end := func(at int) int {
		if at < 0 || at+6 > len(b) || b[at] != 0x7F {
			return -1
		}
		length := int(binary.LittleEndian.Uint16(b[at+1:]))
		if length != int(binary.LittleEndian.Uint16(b[at+4:]))+3 || at+length+1 >= len(b) || b[at+length+1] != 0x7E {
			return -1
		}
		return at + length + 2
	}
	for at := range b {
		if end(end(at)) >= 0 {
			return true
		}
	}
	return false
}
