package web

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/test/browser"
)

// fitsPhone holds if nothing makes a phone scroll sideways.
const fitsPhone = `innerWidth === 390 && document.documentElement.scrollWidth <= innerWidth &&
	$$(".scroll").every((table) => table.scrollWidth <= table.clientWidth)`

// keepBeating stands in for the events of a live input, so that a slow test does not find it silent.
func keepBeating(t *testing.T, s *Server, sensors ...string) {
	go func() {
		for t.Context().Err() == nil {
			for _, sensor := range sensors {
				_ = s.Write(&event.Radio{Header: event.Header{Sensor: sensor}, State: "tuned"})
			}
			time.Sleep(time.Second)
		}
	}()
}

func TestStationPage(t *testing.T) {
	tab := browser.Open(t)
	s := serve(t, Options{Token: "s3cret", Position: &event.Point{33.98, -6.8}})
	keepBeating(t, s, "")
	tab.Visit(strings.Replace(s.URL(), "//", "//me:s3cret@", 1))
	tab.Await(`text("#state") === "Receiving" && text("#message").includes("No warning yet") && $("#map .land")`)

	const markup = `<img src=x onerror="document.title='owned'"></p><script>1</script>`
	write(t, s,
		&event.Cell{Header: header("", 7, 0), Duplex: "fdd", PRB: 50, Ports: 2, SNRdB: 14},
		&event.SIB1{Header: header("", 7, 0), PLMNs: []string{"001-01"}, Band: 13},
		&event.Access{Header: header("", 7, 0), PublicReceivesWarnings: true, PriorityClasses: []int{12, 14}},
		&event.Warning{Header: header("", 7, 1), SIB: 12, MessageID: 4380, Category: "monthly-test", Text: new(markup + "\x1b")},
		&event.Finding{Header: header("", 7, 2), Rule: "incomplete", Detail: markup, Text: new(markup)})
	tab.Await(fmt.Sprintf(`text(".phone .broadcast") === %q && text("#findings").includes(%q) && !$(".columns img, .columns script")`, markup+"␛", markup))
	tab.Await(`text("#cells").includes("only classes 12, 14 may connect") && text("#cells").includes("10 MHz wide")`)
	tab.Await(`/\d\d:\d\d:\d\d [A-Z]{3}/.test(text(".phone time")) && $("#report").hidden`)

	write(t, s, &event.WarningEnded{Header: header("", 7, 3), SIB: 12, MessageID: 4380}, &event.Warning{
		Header: header("", 7, 5), SIB: 12, MessageID: 4371, Category: "extreme", Scope: "plmn", Language: "ar", Title: "Red alert", Display: "opt-in", Inside: new(true),
		Text: new("اختبار فقط. تحذير من فيضان، لا يلزم اتخاذ أي إجراء."), AfterPagingS: new(1.5), SegmentT: []float64{4.36, 4.68, 5},
		Areas: []event.Area{
			{Circle: &event.Point{34.02, -6.84}, RadiusM: new(10e3)},
			{Polygon: []event.Point{{33.85, -6.95}, {33.85, -6.65}, {33.7, -6.75}}},
		},
	})
	tab.Await(`$(".phone .broadcast").matches(":dir(rtl)") && $$(".alert").length === 2 && text("#alerts").includes("Earlier")`)
	tab.Await(`text(".phone h2") === "Red alert" && text("#message").includes("only once it is switched on")`)
	tab.Await(`$$("#timelines .segment").length === 3 && text("#timelines").includes("whole 1.5 s after paging")`)
	// Measured with the scale bar, the circle is 20 km across.
	tab.Await(`Math.abs($("#map > .area").getBBox().width / $(".scale path").getBBox().width * parseFloat(text(".scale")) - 20) < 0.2`)
	// The receiver is on land and in the circle, and the sea lies to the west.
	tab.Await(`((at, sea) => $("#map > .area").isPointInFill(at) && $$("#map > .land").some((l) => l.isPointInFill(at)) &&
		!$$("#map > .land").some((l) => l.isPointInFill(sea)))(
		new DOMPoint().matrixTransform($(".receiver").transform.baseVal[0].matrix), new DOMPoint(5, 100))`)
	// Nothing of the page's own needs more than a Latin font.
	tab.Await(`text("#message").includes("whole network") && ![document.title, text("header"), text(".phone h2"), text("#timelines"), text(".zoom")]
		.some((words) => /[^\n -\xff]/.test(words))`)
	tab.Shoot("station")

	tab.Resize(390, 844)
	tab.Await(fitsPhone)
	tab.Click(".alert:last-child")
	tab.Await(`text(".phone").includes("Not on the air") && ` + fitsPhone)

	if err := s.Close(); err != nil {
		t.Fatal(err)
	}
	tab.Await(`text("#state").startsWith("No connection since")`)
}

func TestMapCrossesTheDateLineOnTiles(t *testing.T) {
	tab := browser.Open(t)
	asked := make(chan string, 1)
	tiles := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		if strings.HasPrefix(r.URL.Path, "/8/0/") {
			select {
			case asked <- r.URL.Path:
			default:
			}
		}
	}))
	defer tiles.Close()
	s := serve(t, Options{Tiles: tiles.URL + "/{z}/{x}/{y}.png"})
	write(t, s, &event.Warning{Areas: []event.Area{{Polygon: []event.Point{{-16.4, 179.5}, {-16.4, -179.5}, {-17.3, 179.9}}}}})
	tab.Visit(s.URL())
	tab.Await(`text(".scale") === "50 km" && $$("#map image").some((tile) => tile.href.baseVal.endsWith("/8/255/139.png"))`)
	select {
	case <-asked:
	case <-time.After(time.Minute):
		t.Error("no tile east of the line was fetched")
	}
}

func TestHubPageWithAThousandSensors(t *testing.T) {
	tab := browser.Open(t)
	s := serve(t, Options{Hub: true})
	tab.Visit(s.URL())
	tab.Await(`text("#mosaic").includes("No sensor")`)
	var alive []string
	testDay(1000, time.Now().Add(-time.Minute), func(e event.Event, fresh bool) {
		if err := s.take(e, time.Now(), fresh); err != nil {
			t.Fatal(err)
		}
		if fresh && e.Kind() == "cell" && e.Head().FreqHz == 796e6 {
			alive = append(alive, e.Head().Sensor)
		}
	})
	keepBeating(t, s, alive...)
	tab.Await(`$$(".squares a").length === 1000 && $$(".squares .silent").length === 10 && $$(".squares .not-carried").length === 5`)
	tab.Await(`text("#state").includes("10 silent") && $$("#operators tbody tr").length === 3 && text("#wordings mark") === "A"`)
	tab.Await(`$$("#rows tbody tr").length === 25 && text("#rows tbody tr").startsWith("site-0009Text BTest network (001-02)")`)
	tab.Await(`$$("#map .receiver").length === 990 && $$("#map .receiver.not-carried").length === 5 && text(".alert .badge") === "Not carried by 39 cells"`)
	write(t, s, &event.Advice{Header: event.Header{Sensor: "site-0001"}, Topic: "clock-wrong"}, &event.Advice{Topic: "storage-failed", Detail: "The disk is full."})
	tab.Await(`text("#mosaic").includes("Wrong clock, which the hub corrects: site-0001") && text("#faults") === "The disk is full."`)
	tab.Shoot("hub")

	tab.Type("#find", "site-0999 001-03")
	tab.Await(`$$("#rows tbody tr").length === 1 && text("#rows tbody").includes("+5.96 s")`)
	tab.Click("#rows a")
	tab.Await(`text("#site-title").startsWith("site-0999") && $$("#cells tbody tr").length === 3`)
	tab.Resize(390, 844)
	tab.Await(fitsPhone)
	tab.Shoot("hub-phone")
}
