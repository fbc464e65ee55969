package nr

// TDD says which symbols are uplink (TS 38.213 11.1). A nil one has none.
type TDD struct {
	Reference Spacing // in which the patterns count
	Patterns  []TDDPattern
}

// A TDDPattern is downlink at its start and uplink at its end. Between them the cell may send.
type TDDPattern struct {
	Period                         Time
	DownlinkSlots, DownlinkSymbols int
	UplinkSlots, UplinkSymbols     int
}

// UplinkFrom returns a slot's first uplink symbol, or SymbolsPerSlot.
func (t *TDD) UplinkFrom(s Spacing, slot int) int {
	if t == nil || t.Reference > s {
		return SymbolsPerSlot
	}
	cycle := 0
	for _, p := range t.Patterns {
		cycle += int(p.Period / s.Slot())
	}
	slot = Mod(slot, max(cycle, 1))
	for _, p := range t.Patterns {
		slots := int(p.Period / s.Slot())
		if slot < slots {
			uplink := (p.UplinkSlots*SymbolsPerSlot + p.UplinkSymbols) << (s - t.Reference)
			return min(max((slots-slot)*SymbolsPerSlot-uplink, 0), SymbolsPerSlot)
		}
		slot -= slots
	}
	return SymbolsPerSlot
}
