package main

import (
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"
)

func addVersion(root *cobra.Command) {
	info, ok := debug.ReadBuildInfo()
	if !ok {
		info = new(debug.BuildInfo)
	}
	root.Version = describeBuild(info)
	root.SetVersionTemplate("{{.Name}} {{.Version}}\n")
	root.Flags().Bool("version", false, "print the version and the commit")
}

// describeBuild reads what the go command stamps into a program. Built in a
// clone, that has the commit; fetched as a module, its version names the commit or a tag.
func describeBuild(info *debug.BuildInfo) string {
	settings := map[string]string{}
	for _, s := range info.Settings {
		settings[s.Key] = s.Value
	}
	version := info.Main.Version
	switch commit := settings["vcs.revision"]; {
	case commit != "":
		version += ", commit " + commit
	case version == "" || version == "(devel)":
		version = "of unknown commit (built outside git, or with -buildvcs=false)"
	}
	version = fmt.Sprintf("%s, %s %s/%s", version, info.GoVersion, runtime.GOOS, runtime.GOARCH)
	if settings["CGO_ENABLED"] == "0" {
		version += ", without cgo"
	}
	return version
}
