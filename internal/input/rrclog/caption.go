package rrclog

import "time"

// What the lines around a dump may be. They are in lower case.
var (
	// loggerLine opens a line of srsRAN's log: a time, a layer and a level.
	loggerLine = pattern(`^(?:(\d{4}-\d\d-\d\d)t)?(\d\d:\d\d:\d\d\.\d+) \[[^\]]+\] +(?:\[[diwe]\]|debug|info|warning|error)`)
	// dissection opens what Wireshark prints above a packet's octets: column titles, a summary or the tree of fields.
	dissection = pattern(`^(?:no\. +time | *\d+ +\d+\.\d{6,9} |frame \d+: )`)
	// Wireshark follows a packet with each part that it has unpacked, and gives them all captions of one form.
	namesPacket = pattern(`^(?:frame|packet) \(\d+ bytes?\):`)
	namesPart   = pattern(`^[^=]* \(\d+ bytes?\): *$`)

	namesOther  = pattern(`dcch|ccch|mcch|bcch.bch|\bmib\b|s1ap|ngap|\bnas\b`)
	namesPaging = pattern(`pcch|paging`)
	namesSI     = pattern(`bcch|\bsib\d*\b|system_?info|sys_info`)
	namesNR     = pattern(`\bnr\b`)
)

// dumpFrame finds the message in a dump, which may be of a whole packet, and otherwise is what its caption says.
func dumpFrame(data []byte, caption string) *frame {
	for _, link := range [...]int{linkUpperPDU, linkEthernet, linkRaw, linkSLL, linkSLL2, linkNull, linkUDP} {
		if f := unwrap(link, data); f.Passed != otherTraffic {
			return f
		}
	}
	if hasMACContext(data) {
		return unwrap(linkMACLTE, data)
	}
	f := &frame{Message: Message{PCI: -1, SFN: -1, Passed: otherChannels, Modem: loggerLine().MatchString(caption)}}
	switch isNR := namesNR().MatchString(caption); {
	case isIPPacket(data):
		f.Passed = otherTraffic
	case namesOther().MatchString(caption):
	case namesPaging().MatchString(caption):
		if !isNR {
			f.take(PCCH, data)
		}
	case f.Modem && !namesSI().MatchString(caption):
	case isNR:
		f.take(NRBCCH, data)
	default:
		f.take(BCCH, data)
	}
	return f
}

// loggedAt returns the time on a line of srsRAN's log. It has no zone, so it is never taken for a date.
func loggedAt(line string) (at time.Time, ok bool) {
	fields := loggerLine().FindStringSubmatch(line)
	if fields == nil {
		return at, false
	}
	if fields[1] == "" {
		fields[1] = "1980-01-06"
	}
	at, _ = time.Parse(time.DateTime, fields[1]+" "+fields[2]) // the zero time leaves the clock as it is
	return at, true
}
