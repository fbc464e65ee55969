package sdr

import (
	"testing"
	"time"
)

// ShortenNetworkTimeout makes the servers that a test opens from now on stall sooner.
func ShortenNetworkTimeout(t *testing.T, timeout time.Duration) {
	old := networkTimeout
	networkTimeout = timeout
	t.Cleanup(func() { networkTimeout = old })
}
