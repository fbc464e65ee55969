package main

import (
	"database/sql"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/output/history"
)

var storedEvents = flag.Int("events", 30_000, "how many events the exports and the report are tried on")

// longHistory has six cells. Every second event is a warning, a new one for each five cells, and the rest are heard events with gaps.
const longHistory = `
WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i + 1 < ?1),
e AS (SELECT i, 1780000000 + i AS s, iif(i % 2, 'heard', 'warning') AS kind, iif(i % 2, i / 2 % 6, i / 2 % 5) AS pci FROM n)
INSERT INTO events (uid, time_us, event, sensor, pci, message_id, json)
SELECT printf('%026d', i), s * 1000000, kind, 's' || pci, pci, iif(i % 2, NULL, 4371), printf(
	'{"event":"%s","t":%d,"time":"%s","pci":%d,"freq_hz":796e6,"sensor":"s%d","plmns":["262-0%d"],"tac":7,"cell_id":9,"position":[50.7,7.1],%s}',
	kind, i, strftime('%Y-%m-%dT%H:%M:%SZ', s, 'unixepoch'), pci, pci, pci + 1, iif(i % 2, '"span_s":11,"share":1', printf(
		'"sib":12,"message_id":4371,"serial":%d,"text":"Flood number %d. Leave cellars and go to high ground.","areas":[{"polygon":[[50,7],[51,7],[51,8]]}]',
		i / 10 % 65536, i / 10)))
FROM e`

func TestExportsAndTheReportStayUnder200MB(t *testing.T) {
	if testing.Short() {
		t.Skip("takes several seconds")
	}
	path := filepath.Join(t.TempDir(), "long.db")
	if db, err := history.Create(path); err != nil || db.Close() != nil {
		t.Fatal(err)
	}
	db, err := sql.Open("sqlite", path)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := db.Exec(longHistory, *storedEvents); err != nil || db.Close() != nil {
		t.Fatal(err)
	}
	for _, args := range []string{"history", "history --json", "history --csv", "history --geojson", "history --cap", "report", "report --json", "report --csv"} {
		cmd := exec.Command(binary(t), append(strings.Fields(args), "--db", path)...)
		if err := cmd.Start(); err != nil {
			t.Fatal(err)
		}
		// The peak that Wait gives would count this process's memory too.
		var peakKiB int
		for alive := true; alive; time.Sleep(20 * time.Millisecond) {
			status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", cmd.Process.Pid))
			var peak string
			_, peak, alive = strings.Cut(string(status), "VmHWM:")
			_, _ = fmt.Sscan(peak, &peakKiB)
		}
		err := cmd.Wait()
		t.Logf("%s: %d MB, %.0f s of CPU", args, peakKiB*1024/1e6, (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds())
		limit := 200_000_000
		if strings.HasPrefix(args, "history") { // which holds nothing, so that a few events show if it does
			limit = 85_000_000
		}
		if err != nil || peakKiB == 0 || peakKiB*1024 > limit {
			t.Errorf("%s took %d KiB: %v", args, peakKiB, err)
		}
	}
}
