package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
)

// binaryDir holds the program that binary builds.
var binaryDir string

func TestMain(m *testing.M) {
	var err error
	if binaryDir, err = os.MkdirTemp("", "lte-warnmon-test"); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	status := m.Run()
	_ = os.RemoveAll(binaryDir)
	os.Exit(status)
}

// packageDir is taken before any test changes the working directory.
var packageDir, _ = os.Getwd()

var build = sync.OnceValues(func() ([]byte, error) {
	cmd := exec.Command("go", "build", "-o", binaryDir, ".")
	cmd.Dir = packageDir
	// Under emulation the kernel can start only a program built for the host.
	cmd.Env = append(os.Environ(), "GOARCH=", "GOOS=")
	return cmd.CombinedOutput()
})

// binary returns the path of the program, built once for all tests.
func binary(t testing.TB) string {
	t.Helper()
	if out, err := build(); err != nil {
		t.Fatalf("go build: %v\n%s", err, out)
	}
	return filepath.Join(binaryDir, "lte-warnmon")
}

// An outcome is what one command line did.
type outcome struct {
	status         int
	stdout, stderr string
}

// execute runs a command line in this process.
func execute(t testing.TB, stdin string, args ...string) outcome {
	t.Helper()
	var stdout, stderr lockedBuffer
	status := run(t.Context(), args, strings.NewReader(stdin), &stdout, &stderr)
	return outcome{status, stdout.String(), stderr.String()}
}

// A lockedBuffer collects output that is read while it is being written.
type lockedBuffer struct {
	mu   sync.Mutex
	text strings.Builder
}

func (b *lockedBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(p)
}

func (b *lockedBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.String()
}

func TestUnknownFlagIsAUsageError(t *testing.T) {
	got := execute(t, "", "--no-such-flag")
	if got.status != statusUsage || !strings.Contains(got.stderr, "--no-such-flag") {
		t.Errorf("got %+v", got)
	}
}
