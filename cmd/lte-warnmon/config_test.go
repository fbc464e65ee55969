package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

// configured runs a small program with a configuration file, and returns the flags that it saw.
func configured(t *testing.T, file string, args ...string) (string, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "config.toml")
	if err := os.WriteFile(path, []byte(file), 0o600); err != nil {
		t.Fatal(err)
	}
	t.Setenv("LTE_WARNMON_CONFIG", path)
	var seen string
	command := func(name string) *cobra.Command {
		cmd := &cobra.Command{Use: name, SilenceErrors: true, SilenceUsage: true}
		rate, json := cmd.Flags().String("sample-rate", "", ""), cmd.Flags().Bool("json", false, "")
		devices := cmd.Flags().StringArray("device", nil, "")
		cmd.Run = func(*cobra.Command, []string) { seen = fmt.Sprintf("%s %t %s", *rate, *json, *devices) }
		return cmd
	}
	root := command("main")
	root.AddCommand(command("hub"))
	addConfig(root)
	root.SetArgs(append([]string{}, args...))
	err := root.Execute()
	return seen, err
}

func TestSettingsPrecedence(t *testing.T) {
	const file = "sample-rate = 19.2e6\njson = true\ndevice = ['a,x=1', 'b']\n[hub]\nsample-rate = 7"
	for _, c := range []struct{ env, args, want string }{
		{"", "", "19200000 true [a,x=1 b]"},
		{"", "hub", "7 false []"},
		{"", "--json=false --device c", "19200000 false [c]"},
		{"SAMPLE_RATE=5M DEVICE=d,y=2 DEVICE_2=e", "", "5M true [d,y=2 e]"},
		{"SAMPLE_RATE=5M JSON=1", "hub --sample-rate 6M", "6M true []"},
		{"SAMPLE_RATE= HELP=1", "", "19200000 true [a,x=1 b]"},
	} {
		t.Run(c.env+" "+c.args, func(t *testing.T) {
			for pair := range strings.FieldsSeq(c.env) {
				name, value, _ := strings.Cut(pair, "=")
				t.Setenv(envPrefix+name, value)
			}
			if got, err := configured(t, file, strings.Fields(c.args)...); got != c.want || err != nil {
				t.Errorf("got %q, %v; want %q", got, err, c.want)
			}
		})
	}
}

func TestBadConfigurationIsAUsageError(t *testing.T) {
	for file, want := range map[string]string{
		"jsno = true":                                  `"jsno" is not a setting of main`,
		"[hub]\njsno = true":                           `"jsno" is not a setting of main hub`,
		"[hbu]\njson = true":                           `"hbu" is not a setting`,
		"config = 'other'":                             `"config" is not a setting`,
		"json = 'perhaps'":                             `invalid argument "perhaps" for "--json"`,
		"json = [true, false]":                         "--json takes one value",
		"device = [['a']]":                             "device: want a string",
		"\ndevice = hackrf":                            "line 2",
		strings.Repeat("#", maxConfigBytes+1):          "larger than 1 MiB",
		strings.Repeat("a.", maxConfigMarks) + "a = 1": "far more than the settings need",
	} {
		_, err := configured(t, file)
		exit, _ := errors.AsType[exitError](err)
		if exit.status != statusUsage || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "config.toml") {
			t.Errorf("%.30q: got %v, want %q", file, err, want)
		}
	}
}

func TestBadVariableIsNamed(t *testing.T) {
	t.Setenv("LTE_WARNMON_JSON", "perhaps")
	if got := execute(t, "", "-"); got.status != statusUsage || !strings.Contains(got.stderr, "LTE_WARNMON_JSON") {
		t.Errorf("got %+v", got)
	}
}

func TestPackagedConfigurationNamesRealFlags(t *testing.T) {
	text, err := os.ReadFile(filepath.Join(packageDir, "../../packaging/config.toml"))
	if err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "config.toml")
	uncommented := strings.NewReplacer("\n# ", "\n# ", "\n#", "\n").Replace(string(text))
	if err := os.WriteFile(path, []byte(uncommented), 0o600); err != nil {
		t.Fatal(err)
	}
	root := newRootCommand()
	settings, err := readConfig(path, root)
	if err != nil || len(settings["device"].values) != 1 {
		t.Fatalf("got %v, %v", settings, err)
	}
	if err := applySettings(root.Flags(), settings); err != nil {
		t.Error(err)
	}
}
