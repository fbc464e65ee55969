package warning

// A suspicion is a verdict that rests on when things were heard. Whole frames
// can be lost with no trace until the next PBCH, so it waits for that.
type suspicion struct {
	message   *message
	rule      rule
	predicate string
}

// suspect accuses once the next frame has begun with no Gap. A log has no frames to wait for.
func (c *Cell) suspect(m *message, r rule, predicate string) {
	if c.suspicions = append(c.suspicions, suspicion{m, r, predicate}); !c.watch.onAir() {
		c.confirm()
	}
}

// confirm takes the time since the last PBCH to be unbroken.
func (c *Cell) confirm() {
	for _, s := range c.suspicions {
		c.accuse(s.message, s.rule, s.predicate)
	}
	c.suspicions = nil
	c.paging.etws.freshGaps, c.paging.cmas.freshGaps = 0, 0
}
