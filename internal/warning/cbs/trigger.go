package cbs

import (
	"fmt"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/uper"
)

// TriggerID is the identifier of a geo-fencing trigger. Its one page is binary, whatever the coding scheme says.
const TriggerID = 4400

// A Trigger asks phones to check their position again for earlier warnings.
type Trigger struct {
	RefersTo []event.Reference
	// SharedArea says that each of the warnings applies in the areas of them all.
	SharedArea bool
}

// DecodeTrigger reads a trigger's CB data. With an error it still returns the references that are whole.
func DecodeTrigger(data []byte) (t Trigger, err error) {
	const sharedAreaType, referenceOctets = 2, 4
	r := uper.NewReader(data)
	r.Skip(8) // the page count
	t.SharedArea = r.Bits(4) == sharedAreaType
	length := r.Bits(7)
	r.Skip(5)
	for range (length - headerOctets) / referenceOctets {
		if ref := (event.Reference{MessageID: r.Bits(16), Serial: r.Bits(16)}); r.Err() == nil {
			t.RefersTo = append(t.RefersTo, ref)
		}
	}
	if r.Err() != nil || length%referenceOctets != headerOctets {
		err = fmt.Errorf("the trigger's length of %d gives no whole list of warnings in %d octets", length, len(data))
	}
	return t, err
}
