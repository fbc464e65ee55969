package receiver_test

import (
	"slices"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/rrc"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/nrcell"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
)

func TestAudit(t *testing.T) {
	fault := func(f nrcell.Fault) func(*nrcell.Config) { return func(c *nrcell.Config) { c.Fault = f } }
	for name, test := range map[string]struct {
		change func(*nrcell.Config)
		snrDB  float64
		rule   string
	}{
		"sound":                  {fault(nrcell.NoFault), 15, ""},
		"unpaged":                {fault(nrcell.Unpaged), 15, "not-paged"},
		"unpaged, but too faint": {fault(nrcell.Unpaged), 1, ""},
		"half paged":             {fault(nrcell.HalfPaged), 15, "paging-gaps"},
		"unlisted":               {fault(nrcell.Unlisted), 15, "not-scheduled"},
		"unsent":                 {fault(nrcell.Unsent), 15, "nothing-sent"},
		"reserved":               {func(c *nrcell.Config) { c.Reserved = true }, 15, "unreachable"},
		"always listed":          {func(c *nrcell.Config) { c.AlwaysListed = []int{6, 7, 8} }, 15, ""},
		"in search space 0":      {func(c *nrcell.Config) { c.Control.SpaceZero = true }, 15, ""},
		"half paged in space 0":  {func(c *nrcell.Config) { c.Control.SpaceZero, c.Fault = true, nrcell.HalfPaged }, 15, "paging-gaps"},
		"flat fading":            {func(c *nrcell.Config) { c.Path.Fading, c.Path.DopplerHz = testcell.EPA, 70 }, 8, ""},
		"other beams unheard": {func(c *nrcell.Config) {
			c.Beams, c.Filler = []nrcell.Beam{{Index: 0, GainDB: -40}, {Index: 2}, {Index: 3, GainDB: -40}}, true
			c.Paging = rrc.Paging{FrameStep: 4, FrameOffset: 3, Occasions: 2, First: []int{5, 21}}
		}, 15, ""},
		"half paged on a later beam": {func(c *nrcell.Config) {
			c.Beams, c.Fault = []nrcell.Beam{{Index: 0, GainDB: -40}, {Index: 3}}, nrcell.HalfPaged
		}, 15, "paging-gaps"},
	} {
		t.Run(name, func(t *testing.T) {
			if testing.Short() && name != "unpaged" {
				t.Skip()
			}
			c := plain(message(8, 700*ms))
			c.MIB.SearchSpace0 = 4
			test.change(&c)
			length := 1700 * ms
			if c.Fault == nrcell.Unsent {
				length = 3000 * ms
			}
			var rules []string
			for _, f := range only[*event.Finding](newBench(narrow(test.snrDB), ssbHz, onlyNR, c).listen(length).end()) {
				rules = append(rules, f.Rule)
			}
			if want := slices.DeleteFunc([]string{test.rule}, func(rule string) bool { return rule == "" }); !slices.Equal(rules, want) {
				t.Errorf("found %v, want %v", rules, want)
			}
		})
	}
}
