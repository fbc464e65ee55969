package main

import (
	"runtime/debug"
	"strings"
	"testing"
)

func TestVersionNamesTheCommit(t *testing.T) {
	for _, c := range []struct{ version, revision, want string }{
		{"v1.2.0+dirty", "0123abcd", "v1.2.0+dirty, commit 0123abcd,"},
		{"v0.0.0-20260101000000-0123456789ab", "", "v0.0.0-20260101000000-0123456789ab,"},
		{"(devel)", "", "of unknown commit"},
	} {
		got := describeBuild(&debug.BuildInfo{
			Main:     debug.Module{Version: c.version},
			Settings: []debug.BuildSetting{{Key: "vcs.revision", Value: c.revision}},
		})
		if !strings.HasPrefix(got, c.want) {
			t.Errorf("got %q, want it to begin %q", got, c.want)
		}
	}
	if got := execute(t, "", "--version"); got.status != 0 || !strings.HasPrefix(got.stdout, "lte-warnmon ") {
		t.Errorf("got %+v", got)
	}
}
