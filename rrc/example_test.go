package rrc_test

import (
	"fmt"

	"github.com/lte-warnmon/lte-warnmon/rrc"
)

// A transport block from the SI-RNTI becomes a message.
func ExampleDecodeBCCH() {
	block := []byte{0x00, 0x20, 0x11, 0x03, 0x30, 0x10, 0x07, 0x80}
	m, err := rrc.DecodeBCCH(block)
	if err != nil {
		fmt.Println(err)
	}
	for _, p := range m.Primaries {
		fmt.Printf("ETWS message %d, serial number %#x\n", p.MessageID, p.Serial)
	}
	// Output: ETWS message 4355, serial number 0x3010
}

// A paging block gives its flags, and never the subscribers that it names.
func ExampleDecodePCCH() {
	fmt.Println(rrc.DecodePCCH([]byte{0x0B, 0x00}))
	// Output: {false true false 0} <nil>
}
