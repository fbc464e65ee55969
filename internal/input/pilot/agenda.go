package pilot

import (
	"cmp"
	"math"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/internal/input/stream"
)

// An urgency ranks the visits that cannot both be made.
type urgency int

const (
	spare    urgency = iota // a SIB1 that is not due yet
	learning                // a new cell's other SIBs
	checking                // a warning window that may bring a second message
	due                     // a SIB1, such a window after a long wait, or a turn of a search
	awaited                 // the window of a warning SIB that has just been listed
	wanting                 // the window of a message that lacks segments
	overdue                 // a SIB1 that must not wait even for those
)

// Times, in seconds.
const (
	// A SIB1 is due after dueS and overdue after overdueS, which leaves time for the rest of a round within a second.
	dueS, overdueS = 0.4, 0.7
	// The SIB1s of briskStops take half of overdueS. With more stops it grows, or they would leave no time for the messages.
	briskStops = 8
	// settleS before a broadcast gives the channel estimate its pilots. With
	// proofS the visit also holds a PBCH, without which the audit takes no evidence.
	settleS, proofS = 0.002, 0.011
	// A cell beneath others is read behindS after each of them, for up to maxBehind.
	behindS, maxBehind = 0.001, 3
	// tickS is how late a visit may end, since samples are decoded in whole ticks.
	tickS = 1.0 / rat.TicksPerSecond
	// A cell names its next broadcast to the subframe. Without this margin a visit that only just fits
	// before a more urgent one can put it off, again and again.
	subframeS = 0.001
	// learnS after a new SIB1 spans the longest SI period, of 5.12 s.
	learnS = 6
	// A visit of searchS finds a stop's cells. It comes every neighboursS, or every emptyS while there are none to follow.
	searchS, neighboursS, emptyS = 0.1, 5, 0.5
	// Once the band search has been round the common bands, it gets a turn every idleS.
	idleS = 2
	// Until then it would crowd out the checks for a second message, which are due after checkS.
	checkS = 1
)

const (
	// fadeTries at once ride out a fade. A cell that still gives no SIB1 is tried no more often than the others.
	fadeTries = 3
	// awaitedWindows is how long a newly listed SIB is urgent: some cells list the warning SIBs all the time.
	awaitedWindows = 4
	// wantingWindows in a row go to an unfinished message, enough for the segments of a long one.
	// It then takes ordinary turns for as many, so that one which never completes starves no other.
	wantingWindows = 32
)

// A visit is a time to be at a stop, or with no stop a turn of the band search.
type visit struct {
	stop     *stop
	from, to float64
	// linger is how long to stay unless an urgent visit follows.
	linger   float64
	urgency  urgency
	since    float64 // of two as urgent, the one that has waited longer goes first
	searches bool    // it may begin at any time
	serves   []purpose
}

type purpose struct {
	round  *round
	what   rat.Broadcast
	begins float64
}

// A round is what a patrol remembers of its visits to one cell.
type round struct {
	sib1Tried, windowTried float64
	windowAt               float64 // the start of that window
	sib1Read               float64
	sib1Tries              int // since one succeeded
	// sib1 is the latest event, and sib1Changed when it was first seen.
	sib1        *event.SIB1
	sib1Changed float64
	// state is awaited, wanting or checking. It began at stateSince, and windows have been served since.
	state      urgency
	stateSince float64
	windows    int
}

// choose books the visits that do not clash, most urgent first, and returns the earliest.
func (pt *patrol) choose() visit {
	wishes := pt.wishes()
	slices.SortStableFunc(wishes, func(a, b visit) int {
		return cmp.Or(cmp.Compare(b.urgency, a.urgency), cmp.Compare(a.since, b.since))
	})
	var booked []visit
	for _, v := range wishes {
		if !slices.ContainsFunc(booked, func(b visit) bool { return pt.clash(v, b) }) {
			booked = append(booked, v)
		}
	}
	if len(booked) == 0 {
		return visit{}
	}
	slices.SortStableFunc(booked, func(a, b visit) int { return cmp.Compare(a.from, b.from) })
	first := booked[0]
	// What begins there before the next decision would be missed by it.
	for _, v := range booked[1:] {
		switch {
		case v.stop == first.stop && v.from < max(first.to, first.linger)+tickS:
			first.to, first.linger, first.serves = max(first.to, v.to), max(first.linger, v.linger), append(first.serves, v.serves...)
			first.searches = first.searches || v.searches
		case v.stop != first.stop && v.urgency >= awaited:
			first.linger = min(first.linger, v.from-pt.lead-tickS)
		}
	}
	first.to = max(first.to, first.linger)
	return first
}

func (pt *patrol) clash(a, b visit) bool {
	gap := pt.lead + tickS + subframeS
	return a.stop != b.stop && a.from < b.to+gap && b.from < a.to+gap
}

// wishes lists the next visit for each purpose.
func (pt *patrol) wishes() (all []visit) {
	now := pt.stream.T()
	for _, s := range pt.stops {
		earliest := now + pt.lead
		if pt.at == s {
			earliest = now
		}
		followed := len(all)
		rounds := map[*rat.Record]*round{}
		for _, c := range s.Cells() {
			record := c.Record()
			if record.SIB1 != nil && !stream.Wanted(pt.plmns, record.SIB1.PLMNs) {
				continue
			}
			r := cmp.Or(s.rounds[record], new(round))
			rounds[record] = r
			all = pt.wishesFor(all, s, c, r, earliest)
		}
		s.rounds = rounds
		all = append(all, s.searchWish(now, earliest, len(all) > followed && !s.astray()))
		if all[len(all)-1].urgency == spare && len(all)-1 > followed {
			all = all[:len(all)-1]
		}
	}
	if v, ok := pt.bandSearchWish(now); ok {
		all = append(all, v)
	}
	return all
}

// searchWish is a visit long enough to find cells. settled says that those known are in step.
func (s *stop) searchWish(now, earliest float64, settled bool) visit {
	from := max(earliest, now)
	v := visit{stop: s, from: from, to: from + searchS, since: s.searched, searches: true}
	switch age := now - s.searched; {
	case !s.visited, !settled && age > 2*emptyS:
		v.urgency = overdue
	case age > neighboursS, !settled && age > emptyS:
		v.urgency = due
	}
	return v
}

func (pt *patrol) bandSearchWish(now float64) (visit, bool) {
	if pt.search == nil || len(pt.search.surveys) >= maxSurveys {
		return visit{}, false
	}
	from := now + pt.lead
	v := visit{from: from, to: from + pt.search.nextCaptureS(), urgency: due, since: pt.search.lastT}
	return v, pt.searchIsPressing() || now-v.since > idleS
}

// wishesFor appends the visits that one cell calls for.
func (pt *patrol) wishesFor(all []visit, s *stop, c rat.Cell, r *round, earliest float64) []visit {
	now, record := pt.stream.T(), c.Record()
	progress := record.Layer.Progress()
	beneath := behindS * float64(min(len(s.Cells())-1, maxBehind))
	wish := func(what rat.Broadcast, u urgency, since, ahead float64) {
		after := earliest + settleS
		if what != rat.SIB1 {
			after = earliest - settleS // a window is still worth it if only its start is missed
		}
		from, to, ok := s.Next(c, what, after)
		// SIB10, 11 and 12 may have windows side by side.
		for more := ok && what == rat.WarningWindow; more; {
			next, end, _ := s.Next(c, what, to-settleS)
			if more = next < to+tickS && end > to && end-from < searchS; more {
				to = end
			}
		}
		to += beneath
		v := visit{stop: s, from: max(from-ahead, earliest), to: to, linger: to, urgency: u, since: since, serves: []purpose{{r, what, from}}}
		if into := progress.SegmentT - r.windowAt; u == wanting && into > -settleS && into < to-from {
			// A cell tends to send at the same place in each window, and the rest may serve another.
			v.to = min(to, from+into+settleS)
		} else if u == awaited && r.windows == 0 {
			v.to = min(to, from+settleS) // and many send at its start
		}
		if ok {
			all = append(all, v)
		}
	}

	checked, u := progress.SIB1T, spare
	if checked != r.sib1Read {
		r.sib1Read, r.sib1Tries = checked, 0
	} else if r.sib1Tries > fadeTries {
		checked = r.sib1Tried
	}
	if now-checked > overdueS*max(1, float64(len(pt.stops))/briskStops) {
		u = overdue
	} else if now-checked > dueS {
		u = due
	}
	wish(rat.SIB1, u, max(progress.SIB1T, r.sib1Tried), settleS)

	if r.sib1 != record.SIB1 {
		r.sib1, r.sib1Changed = record.SIB1, now
	}
	if pt.search != nil && pt.searchIsPressing() {
		r.sib1Changed = now // its turn comes after the search
	}
	if now-r.sib1Changed < learnS {
		wish(rat.OtherWindow, learning, r.sib1Changed+pt.jitter.Float64()*learnS, settleS)
	}

	r.enter(progress.Incomplete, progress.Awaited, now)
	switch {
	case !progress.Listed:
	case r.state == wanting && r.windows/wantingWindows%2 == 0, r.state == awaited && r.windows < awaitedWindows:
		wish(rat.WarningWindow, r.state, r.stateSince, settleS)
	case now-r.windowTried > checkS:
		wish(rat.WarningWindow, due, r.windowTried, proofS)
	default:
		wish(rat.WarningWindow, checking, now-(now-r.windowTried)*math.Exp(pt.jitter.Float64()), proofS)
	}
	return all
}

func (r *round) enter(incomplete, isAwaited bool, now float64) {
	state := checking
	if incomplete {
		state = wanting
	} else if isAwaited {
		state = awaited
	}
	if state != r.state {
		r.state, r.stateSince, r.windows = state, now, 0
	}
}

// served notes that a visit has been made.
func (s *stop) served(v visit, now float64) {
	if v.searches {
		s.searched = now
	}
	for _, p := range v.serves {
		switch p.what {
		case rat.SIB1:
			p.round.sib1Tried, p.round.sib1Tries = now, p.round.sib1Tries+1
		case rat.WarningWindow:
			p.round.windowTried, p.round.windowAt, p.round.windows = now, p.begins, p.round.windows+1
		}
	}
}
