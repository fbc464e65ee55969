// Package operator names the network behind a PLMN identity.
package operator

import (
	_ "embed" // the table
	"strings"
	"sync"
)

//go:embed names.txt
var table string

var names = sync.OnceValue(func() map[string]string {
	byPLMN := map[string]string{}
	for line := range strings.Lines(table) {
		if plmn, name, ok := strings.Cut(strings.TrimSpace(line), " "); ok && plmn != "#" {
			byPLMN[plmn] = name
		}
	}
	return byPLMN
})

// Name returns the name of the network with a PLMN identity such as "262-01", or "" if it is not known.
func Name(plmn string) string {
	switch {
	case strings.HasPrefix(plmn, "001-"):
		return "Test network"
	case strings.HasPrefix(plmn, "999-"): // ITU-T E.212 Appendix III
		return "Private network"
	}
	return names()[plmn]
}

// Label returns "Telekom (262-01)", or the identity alone. Names change hands, so the identity is always shown.
func Label(plmn string) string {
	if name := Name(plmn); name != "" {
		return name + " (" + plmn + ")"
	}
	return plmn
}
