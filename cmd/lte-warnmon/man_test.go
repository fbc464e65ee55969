package main

import (
	"strings"
	"testing"

	"github.com/spf13/pflag"
)

func TestManualPageHasEveryCommandAndFlag(t *testing.T) {
	page := strings.ReplaceAll(execute(t, "", "man").stdout, `\-`, "-")
	root := newRootCommand()
	for _, cmd := range append(root.Commands(), root) {
		if !cmd.IsAvailableCommand() {
			continue
		}
		if !strings.Contains(page, ".B "+cmd.CommandPath()) {
			t.Errorf("%s is missing", cmd.CommandPath())
		}
		cmd.Flags().VisitAll(func(flag *pflag.Flag) {
			if !flag.Hidden && !strings.Contains(page, `\fB--`+flag.Name+`\fR`) {
				t.Errorf("--%s is missing", flag.Name)
			}
		})
	}
}

func TestRoffEscapesRequests(t *testing.T) {
	if got, want := roff(".zst\n'a\\b-c\n.gz"), `\&.zst`+"\n"+`\(aqa\eb\-c`+"\n"+`\&.gz`; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
