//go:build !cgo || !unix

package cgo

import (
	"strings"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/sdr"
)

func TestDriversSayWhyTheyAreUnavailable(t *testing.T) {
	for _, name := range []string{"hackrf", "bladerf", "uhd", "usrp", "soapy"} {
		if _, err := sdr.OpenRadio(name); err == nil || !strings.Contains(err.Error(), "CGO_ENABLED=1") {
			t.Errorf("%s: %v", name, err)
		}
	}
}
