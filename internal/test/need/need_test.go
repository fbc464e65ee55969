package need

import (
	"runtime"
	"testing"
)

type outcome struct {
	testing.TB
	ended string
}

func (o *outcome) Fatal(...any) { o.ended = "failed"; runtime.Goexit() }
func (o *outcome) Skip(...any)  { o.ended = "skipped"; runtime.Goexit() }

func TestMissingProgramFailsOnlyUnderCI(t *testing.T) {
	for ci, want := range map[string]string{"": "skipped", "true": "failed"} {
		t.Setenv("CI", ci)
		o, done := &outcome{TB: t}, make(chan struct{})
		go func() {
			defer close(done)
			Program(o, "no-such-program")
		}()
		if <-done; o.ended != want {
			t.Errorf("with CI=%q the test %s, want %s", ci, o.ended, want)
		}
	}
}
