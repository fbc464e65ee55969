package warning

import "fmt"

// shortestEmptyS is the least that a cell is given to send what it has paged for.
const shortestEmptyS = 2

// startBound returns a time at which a new message was surely not on the air, or never.
// Merely not having heard it proves nothing, since its repeats may be an hour apart.
func (c *Cell) startBound(m *message) float64 {
	bound := c.info.unlistedAt[m.kind]
	for _, old := range c.messages {
		// The one that it replaces went round twice without it.
		since := old.lastAt - 2*old.repeats.longest()
		if m.replaces(old) && old.repeats.count > 2 && old.repeats.timed > 0 && c.watch.windowDoubt[m.kind] < since {
			bound = max(bound, since)
		}
	}
	return bound
}

// announced returns the run of paging that lies at m's start, or nil.
func (c *Cell) announced(m *message) *flag {
	f, grace := c.paging.flagFor(m.kind), graceCycles*c.pagingCycleS()
	if f.lastAt < max(m.firstAt-announcesS, m.startedAfter-grace) || f.firstAt > m.firstAt+grace {
		return nil
	}
	return f
}

// afterPaging needs the start of the warning as well as that of the run: a cell
// may set the flag on its ordinary paging for as long as a warning lasts.
func (c *Cell) afterPaging(m *message) *float64 {
	f := c.announced(m)
	if f == nil || !f.startSeen || c.now <= f.firstAt || m.currentSince-f.firstAt > announcesS || len(m.contents) != 1 {
		return nil
	}
	// In a cell that always lists the SIB, a long calm and then a flag in every occasion show the start.
	brokeCalm := f.firstAt-f.silentSince >= announcesS && f.gaps == 0 && m.firstAt >= f.firstAt
	reach := c.pagingCycleS()
	if !c.watch.onAir() {
		reach = loggedSIB1S
	}
	if !brokeCalm && !f.isFirstSince(m.startedAfter, reach) {
		return nil
	}
	return new(milliseconds(c.now - f.firstAt))
}

// judgePaging passes its verdicts on a message's start once the grace is over.
func (c *Cell) judgePaging(m *message) {
	f, grace := c.paging.flagFor(m.kind), graceCycles*c.pagingCycleS()
	if m.pagingJudged {
		c.judgeLateness(m)
		return
	}
	if f.counting {
		return
	}
	c.judgeGaps(m)
	if !c.watch.onAir() || c.watch.lastAt < m.firstAt+grace {
		return
	}
	m.pagingJudged = true
	if c.watch.knowsPaging && c.watch.pagingDoubt < m.startedAfter && f.lastAt < m.startedAfter-grace {
		m.awaitsFlag = true
		c.suspect(m, notPaged, fmt.Sprintf("went on the air, and no paging occasion in the next two cycles (%.2f s) carried %s, "+
			"so phones already on the cell had not been told to read it by then", grace, c.std.Flags[m.kind]))
	}
}

// judgeLateness waits for the warning to come again, since the flag may be for one that replaces it.
func (c *Cell) judgeLateness(m *message) {
	f := c.paging.flagFor(m.kind)
	if !m.awaitsFlag || !m.accused[notPaged] || f.firstAt < m.firstAt || m.lastAt < f.firstAt {
		return
	}
	m.awaitsFlag = false
	delay := fmt.Sprintf("%.2f s", f.firstAt-m.firstAt)
	if f.silentSince > m.firstAt {
		delay = "up to " + delay // an earlier flag may have been missed
	}
	c.accuse(m, pagedLate, fmt.Sprintf("was announced with %s only %s after it went on the air, so phones already on the cell were told late",
		c.std.Flags[m.kind], delay))
}

func (c *Cell) judgeGaps(m *message) {
	if f := c.announced(m); f != nil && f.forNew && f.gaps > 0 && !m.pagingJudged && !m.accused[pagingGaps] {
		c.suspect(m, pagingGaps, fmt.Sprintf("was announced without %s in %d of the %d paging occasions received in the first cycle, "+
			"so the phones that listen in those are told late or never", c.std.Flags[m.kind], f.gaps, f.occasions))
	}
}

// judgeEmptiness looks for a SIB that joined the schedule and was paged for, with nothing in
// its windows. Any SIB under the same flag clears the cell, since the flag does not say which it means.
func (c *Cell) judgeEmptiness(k Kind) {
	s := &c.info
	since := s.unlistedAt[k]
	if !s.lists(k) || s.emptyJudged[k] == since || c.paging.flagFor(k).lastAt < since {
		return
	}
	for other := range Kinds {
		if c.std.sharesFlag(k, other) && (s.segmentAt[other] >= since || s.lists(other) && (c.watch.windowDoubt[other] >= since || s.unlistedAt[other] == never)) {
			return
		}
	}
	wait := max(shortestEmptyS, graceCycles*c.pagingCycleS())
	for other := range Kinds {
		if c.std.sharesFlag(k, other) && s.lists(other) {
			wait = max(wait, silentRounds*c.periodS(other))
		}
	}
	if c.watch.lastAt < max(since, c.paging.flagFor(k).firstAt)+wait {
		return
	}
	for other := range Kinds {
		if c.std.sharesFlag(k, other) {
			s.emptyJudged[other] = s.unlistedAt[other]
		}
	}
	c.suspect(&message{key: key{kind: k}}, nothingSent, fmt.Sprintf("The cell paged with %s and scheduled SIB%d, but its SI windows stayed empty for %.2f s, "+
		"so phones looked for a warning and found none.", c.std.Flags[k], c.std.SIBs[k], wait))
}
