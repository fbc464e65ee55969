package web

import (
	"net/http"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/coverage"
)

const (
	prefix = "lte_warnmon_"
	// maxLabels bounds the series that a sensor's words can make. Any more count as "other".
	maxLabels = 64
)

func describe(name, help string, labels ...string) *prometheus.Desc {
	return prometheus.NewDesc(prefix+name, help, labels, nil)
}

var (
	upMetric      = describe("up", "Whether the site is receiving.", "sensor")
	onAirMetric   = describe("warnings_on_air", "Warnings that some cell is sending now.")
	cellsMetric   = describe("cells", "Cells that are being followed.", "sensor")
	levelMetric   = describe("level_dbfs", "The input's level.", "sensor", "input")
	clippedMetric = describe("clipped_ratio", "The share of recent samples at full scale.", "sensor", "input")
	blocksMetric  = describe("blocks_total", "Transport blocks decoded.", "sensor", "input")
	failedMetric  = describe("blocks_failed_total", "Transport blocks that failed their CRC.", "sensor", "input")
	lostMetric    = describe("samples_lost_total", "Samples lost.", "sensor", "input")
	snrMetric     = describe("cell_snr_db", "A followed cell's SNR.", "sensor", "input", "pci", "carrier", "freq_hz")
)

// metrics counts events as they come, and reads the rest from the board when asked.
type metrics struct {
	server                     *Server
	handler                    http.Handler
	events, warnings, findings tally
}

// A tally is a counter with one label.
type tally struct {
	desc   *prometheus.Desc
	counts map[string]float64
}

func newMetrics(s *Server) *metrics {
	m := &metrics{
		server: s,
		// These two are there from the start, so that a rate shows the first of each.
		events:   tally{describe("events_total", "Events of each kind.", "event"), map[string]float64{"warning": 0, "finding": 0}},
		warnings: tally{describe("warnings_total", "Warnings, once for each cell.", "category"), map[string]float64{}},
		findings: tally{describe("findings_total", "Findings, once for each cell.", "rule"), map[string]float64{}},
	}
	registry := prometheus.NewRegistry()
	registry.MustRegister(m, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	m.handler = promhttp.HandlerFor(registry, promhttp.HandlerOpts{ErrorHandling: promhttp.ContinueOnError})
	return m
}

func (t tally) add(label string) {
	if _, known := t.counts[label]; !known && len(t.counts) >= maxLabels {
		label = "other"
	}
	t.counts[label]++
}

// count is called with the server's lock held.
func (m *metrics) count(e event.Event) {
	m.events.add(e.Kind())
	switch e := e.(type) {
	case *event.Warning:
		m.warnings.add(e.Category)
	case *event.Finding:
		m.findings.add(e.Rule)
	}
}

// Describe sends nothing, which tells the registry that the series come and go.
func (m *metrics) Describe(chan<- *prometheus.Desc) {}

// Collect sends every series.
func (m *metrics) Collect(out chan<- prometheus.Metric) {
	for _, metric := range m.read(time.Now()) {
		out <- metric
	}
}

type series []prometheus.Metric

func (s *series) add(desc *prometheus.Desc, kind prometheus.ValueType, value float64, labels ...string) {
	if metric, err := prometheus.NewConstMetric(desc, kind, value, labels...); err == nil { // a label may not be UTF-8
		*s = append(*s, metric)
	}
}

func (m *metrics) read(now time.Time) (all series) {
	m.server.mu.Lock()
	defer m.server.mu.Unlock()
	for _, t := range []tally{m.events, m.warnings, m.findings} {
		for label, n := range t.counts {
			all.add(t.desc, prometheus.CounterValue, n, label)
		}
	}
	states := m.server.board.states(now)
	for s, state := range states {
		all.addSite(s, state, m.server.board.cellsOf(s))
	}
	var onAir float64
	for _, a := range m.server.board.model.Messages() {
		if m.server.board.onAir(a, states) {
			onAir++
		}
	}
	all.add(onAirMetric, prometheus.GaugeValue, onAir)
	return all
}

func (s *series) addSite(site *site, state state, known []*coverage.Cell) {
	var up, cells float64
	if state == live || state == notStoring {
		up = 1
	}
	for _, c := range known {
		if c.Followed() && state.speaking() {
			cells++
		}
	}
	s.add(upMetric, prometheus.GaugeValue, up, site.name)
	s.add(cellsMetric, prometheus.GaugeValue, cells, site.name)
	for _, in := range site.inputs {
		if in.Status != nil && state.speaking() {
			s.addStatus(site.name, in.Status)
		}
	}
}

func (s *series) addStatus(sensor string, st *event.Status) {
	s.add(levelMetric, prometheus.GaugeValue, st.LevelDBFS, sensor, st.Input)
	s.add(clippedMetric, prometheus.GaugeValue, st.Clipped, sensor, st.Input)
	s.add(blocksMetric, prometheus.CounterValue, float64(st.Blocks), sensor, st.Input)
	s.add(failedMetric, prometheus.CounterValue, float64(st.BlocksFailed), sensor, st.Input)
	s.add(lostMetric, prometheus.CounterValue, float64(st.SamplesLost), sensor, st.Input)
	for _, c := range st.Cells {
		s.add(snrMetric, prometheus.GaugeValue, c.SNRdB,
			sensor, st.Input, strconv.Itoa(c.PCI), strconv.Itoa(c.Carrier), strconv.FormatFloat(c.FreqHz, 'f', 0, 64))
	}
}
