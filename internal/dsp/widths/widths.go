// Package widths runs a package's tests at each width of vector that the processor has.
package widths

import (
	"flag"
	"testing"
)

// Run runs the tests, and if they used AVX-512, runs them again without it.
// Benchmarks and fuzzing run once.
func Run(m *testing.M, hasAVX512 *bool) (status int) {
	given := func(name string) bool { return flag.Lookup(name).Value.String() != "" }
	if status = m.Run(); status != 0 || !*hasAVX512 || given("test.bench") || given("test.fuzz") {
		return status
	}
	*hasAVX512 = false
	return m.Run()
}
