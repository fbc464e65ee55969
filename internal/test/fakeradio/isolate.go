package fakeradio

import (
	"bytes"
	"net"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"testing"
)

const isolatedVariable = "STANDIN_ISOLATED_TEST"

// Isolated lets a test use the real libraries, which send on the network when
// they look for radios. It runs the top-level test t again, in a process with an
// empty network namespace, and returns true only there. The test is skipped if
// no namespace can be made.
func Isolated(t *testing.T) bool {
	t.Helper()
	if os.Getenv(isolatedVariable) == t.Name() {
		if interfaces, err := net.Interfaces(); err != nil || slices.ContainsFunc(interfaces, isUp) {
			t.Fatalf("the network namespace is not empty: %v, %v", interfaces, err)
		}
		return true
	}
	if !cgoEnabled {
		t.Skip("the real libraries need cgo")
	}
	run := func(pattern string) ([]byte, error) {
		cmd := exec.Command("unshare", "--map-root-user", "--net", os.Args[0], "-test.v", "-test.run="+pattern)
		cmd.Env = append(os.Environ(), isolatedVariable+"="+t.Name())
		return cmd.CombinedOutput()
	}
	if out, err := run("^$"); err != nil {
		t.Skipf("cannot run in an empty network namespace: %v %s", err, out)
	}
	out, err := run("^" + regexp.QuoteMeta(t.Name()) + "$")
	switch {
	case err != nil:
		t.Fatalf("%v\n%s", err, out)
	case !bytes.Contains(out, []byte("--- PASS: "+t.Name()+" ")):
		t.Skipf("%s", out)
	}
	t.Logf("%s", out)
	return false
}

func isUp(i net.Interface) bool { return i.Flags&net.FlagUp != 0 }
