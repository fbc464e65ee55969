package pilot

import "slices"

// A lap is the search's place on a route. Radios with the same route share one. The team's lock guards it.
type lap struct {
	route
	next int
	// owed is the windows still to be looked at before the common bands count as searched.
	owed int
	// rounds counts the times that it has come to the end.
	rounds int
}

func (l *lap) restart() { l.owed = l.common }

// lapOf returns the team's lap for a route.
func (p *post) lapOf(r route) *lap {
	t := p.team
	t.mu.Lock()
	defer t.mu.Unlock()
	if i := slices.IndexFunc(t.laps, func(l *lap) bool { return slices.Equal(l.windows, r.windows) }); i >= 0 {
		return t.laps[i]
	}
	t.laps = append(t.laps, &lap{route: r, owed: r.common})
	return t.laps[len(t.laps)-1]
}

// owes reports whether the common bands have yet to be searched.
func (p *post) owes(l *lap) bool {
	p.team.mu.Lock()
	defer p.team.mu.Unlock()
	return l.owed > 0
}

// nextWindow takes the lap's next window, and says in which round and whether
// nothing has been found. Only then does it go on into the bands that are seldom used.
func (p *post) nextWindow(l *lap) (w window, round int, nothing bool) {
	p.team.mu.Lock()
	defer p.team.mu.Unlock()
	nothing = len(p.team.found) == 0
	if l.next == len(l.windows) || l.next >= l.common && !nothing {
		l.next, l.rounds = 0, l.rounds+1
	}
	l.next, l.owed = l.next+1, l.owed-1
	return l.windows[l.next-1], l.rounds, nothing
}
