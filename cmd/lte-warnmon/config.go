package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/BurntSushi/toml"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const (
	envPrefix      = "LTE_WARNMON_"
	maxConfigBytes = 1 << 20
	// maxConfigMarks bounds the dots, brackets and equals signs in a file, wherever they
	// stand: the TOML parser's memory grows with the square of a key's depth.
	maxConfigMarks = 2000
)

// A setting is the values for one flag from outside the command line.
type setting struct {
	origin string // for error messages
	values []string
}

// addConfig lets the environment, and after it a file, give the flags that the command line leaves out.
func addConfig(root *cobra.Command) {
	root.PersistentFlags().String("config", "",
		"read flags from this TOML `file`; any flag can also be set as "+envPrefix+"NAME")
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		settings, err := readConfig(configPath(cmd), cmd)
		if err == nil {
			err = applySettings(cmd.Flags(), settings)
		}
		if err != nil {
			return exitError{statusUsage, err}
		}
		return nil
	}
}

func configPath(cmd *cobra.Command) string {
	return cmp.Or(cmd.Flag("config").Value.String(), os.Getenv(envPrefix+"CONFIG"))
}

// configurable reports whether a flag is a setting, and not an action.
func configurable(name string) bool {
	return !slices.Contains([]string{"config", "help", "version", "backup", "drop-before"}, name)
}

func applySettings(flags *pflag.FlagSet, file map[string]setting) error {
	var failed error
	flags.VisitAll(func(flag *pflag.Flag) {
		if flag.Changed || !configurable(flag.Name) {
			return
		}
		s := environmentSetting(flag.Name)
		if s.values == nil {
			s = file[flag.Name]
		}
		if len(s.values) > 1 && !repeatable(flag) {
			failed = cmp.Or(failed, fmt.Errorf("%s: --%s takes one value", s.origin, flag.Name))
		}
		for _, value := range s.values {
			if err := flags.Set(flag.Name, value); err != nil {
				failed = cmp.Or(failed, fmt.Errorf("%s: %w", s.origin, err))
			}
		}
	})
	return failed
}

func repeatable(flag *pflag.Flag) bool {
	_, ok := flag.Value.(pflag.SliceValue)
	return ok
}

// environmentSetting reads LTE_WARNMON_NAME and, to repeat a flag, LTE_WARNMON_NAME_2 and so on.
func environmentSetting(flag string) setting {
	s := setting{origin: envPrefix + strings.ToUpper(strings.ReplaceAll(flag, "-", "_"))}
	for value := os.Getenv(s.origin); value != ""; value = os.Getenv(fmt.Sprint(s.origin, "_", len(s.values)+1)) {
		s.values = append(s.values, value)
	}
	return s
}

// readConfig checks a whole file and returns its settings for cmd. The keys
// at the top are the main command's; any other has a table of its name.
func readConfig(path string, cmd *cobra.Command) (map[string]setting, error) {
	if path == "" {
		return nil, nil
	}
	top, err := readTOML(path)
	if err != nil {
		return nil, fmt.Errorf("configuration file: %w", err)
	}
	tables := map[*cobra.Command]map[string]any{cmd.Root(): top}
	for _, sub := range cmd.Root().Commands() {
		if table, ok := top[sub.Name()].(map[string]any); ok {
			tables[sub] = table
			delete(top, sub.Name())
		}
	}
	settings := map[string]setting{}
	for _, owner := range append([]*cobra.Command{cmd.Root()}, cmd.Root().Commands()...) {
		for _, key := range slices.Sorted(maps.Keys(tables[owner])) {
			if owner.Flag(key) == nil || !configurable(key) {
				return nil, fmt.Errorf("%s: %q is not a setting of %s", path, key, owner.CommandPath())
			}
			values, err := flagValues(tables[owner][key])
			if err != nil {
				return nil, fmt.Errorf("%s: %s: %w", path, key, err)
			}
			if owner == cmd {
				settings[key] = setting{path, values}
			}
		}
	}
	return settings, nil
}

func readTOML(path string) (map[string]any, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	text, err := io.ReadAll(io.LimitReader(transform.NewReader(file, unicode.BOMOverride(transform.Nop)), maxConfigBytes+1))
	if err != nil {
		return nil, err
	}
	if len(text) > maxConfigBytes {
		return nil, fmt.Errorf("%s is larger than %d MiB", path, maxConfigBytes>>20)
	}
	marks := 0
	for _, mark := range []byte(".=[{") {
		marks += bytes.Count(text, []byte{mark})
	}
	if marks > maxConfigMarks {
		return nil, fmt.Errorf("%s has over %d dots, brackets and equals signs, far more than the settings need", path, maxConfigMarks)
	}
	var table map[string]any
	if err := toml.Unmarshal(text, &table); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return table, nil
}

// flagValues spells a TOML value as the command line would.
func flagValues(value any) ([]string, error) {
	list, ok := value.([]any)
	if !ok {
		list = []any{value}
	}
	var values []string
	for _, item := range list {
		switch item := item.(type) {
		case string, bool, int64:
			values = append(values, fmt.Sprint(item))
		case float64:
			values = append(values, strconv.FormatFloat(item, 'f', -1, 64))
		case time.Time:
			values = append(values, item.Format(time.RFC3339Nano))
		default:
			return nil, errors.New("want a string, a number, true, false or a list of them")
		}
	}
	return values, nil
}
