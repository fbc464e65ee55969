package fleet

import (
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/lte-warnmon/lte-warnmon/event"
)

func TestAWrongClockIsToldFromASlowLink(t *testing.T) {
	for name, c := range map[string]struct {
		aheadS []float64 // as each heartbeat makes it look
		topics string
		wantS  float64
	}{
		"right":             {[]float64{0, -0.3, 1.5, -1.9}, "", 0},
		"ahead":             {[]float64{90, 89.8, 90}, "clock-wrong ", 90},
		"an hour behind":    {[]float64{-3600}, "clock-wrong ", -3600},
		"a little behind":   {[]float64{-4, -4, -4}, "clock-wrong ", -4},
		"held up":           {[]float64{0, -20, 0, -5, -3, 0}, "", 0},
		"set right":         {[]float64{-90, 0, 0}, "clock-wrong clock-ok ", 0},
		"at the very limit": {[]float64{2.1, 1.9, 2.1, 1.9}, "clock-wrong ", 2.1},
	} {
		var hub clocks
		var ahead time.Duration
		topics, now := "", time.Now()
		for _, s := range c.aheadS {
			now = now.Add(beatInterval)
			r := reading{now.Add(time.Duration(s * float64(time.Second))), now, tolerance}
			ahead = hub.read("north", r, func(e event.Event) { topics += e.(*event.Advice).Topic + " " })
		}
		if topics != c.topics || ahead.Seconds() != c.wantS {
			t.Errorf("%s: got %q and %v", name, topics, ahead)
		}
	}
}

func TestAFlagOfAnEarlierRunIsCleared(t *testing.T) {
	var hub Hub
	hub.Recall(&event.Advice{Header: event.Header{Sensor: "north"}, Topic: topicClockWrong})
	topic, now := "", time.Now()
	hub.clocks.read("north", reading{now, now, tolerance}, func(e event.Event) { topic = e.(*event.Advice).Topic })
	if topic != topicClockRight {
		t.Errorf("got %q", topic)
	}
}

func TestTheHubCorrectsTheTimesOfAWrongClockButNotARecordings(t *testing.T) {
	emitted := make(chan event.Event, 100)
	url, shown := startHub(t, ServerOptions{}, func(h *Hub) { h.Emit = func(e event.Event) { emitted <- e } })
	conn, err := nats.Connect(url)
	check(t, err)
	defer conn.Close()
	for _, c := range []struct {
		uid, dated string
		wantAhead  time.Duration
	}{{"live", "", 0}, {"recorded", "true", time.Hour}} {
		now := time.Now()
		there := now.Add(time.Hour).Format(time.RFC3339Nano)
		check(t, conn.PublishMsg(&nats.Msg{
			Subject: eventSubject + "north", Data: []byte(`{"event":"warning","time":"` + there + `"}`),
			Header: nats.Header{uidHeader: {c.uid}, sentHeader: {there}, datedHeader: {c.dated}},
		}))
		head := (<-shown).Head()
		if off := head.Time.Sub(now) - c.wantAhead; off.Abs() > time.Minute || (head.ClockOffsetS > 3500) != (c.dated == "") {
			t.Errorf("%s: got %+v", c.uid, head)
		}
	}
	if advice := (<-emitted).(*event.Advice); advice.Topic != topicClockWrong || advice.Sensor != "north" {
		t.Errorf("got %+v", advice)
	}
}
