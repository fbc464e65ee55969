package main

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/term"
)

const (
	groupKey = "group" // of a flag's annotations
	// otherFlags is the title of the flags that are in no group.
	otherFlags = "Flags"
	helpWidth  = 100 // unless a terminal is narrower
)

// group puts the flags that add makes under a title, in --help and the manual page.
func group(fs *pflag.FlagSet, title string, add func()) {
	fs.SortFlags = false
	before := map[*pflag.Flag]bool{}
	fs.VisitAll(func(flag *pflag.Flag) { before[flag] = true })
	add()
	fs.VisitAll(func(flag *pflag.Flag) {
		if !before[flag] {
			_ = fs.SetAnnotation(flag.Name, groupKey, []string{title}) // the flag exists
		}
	})
}

type flagGroup struct {
	title string
	flags *pflag.FlagSet
}

// groupsOf sorts the flags that are shown into their groups, all in the order of making.
func groupsOf(sets ...*pflag.FlagSet) (groups []flagGroup) {
	add := func(flag *pflag.Flag) {
		if flag.Hidden {
			return
		}
		title := otherFlags
		if titles := flag.Annotations[groupKey]; titles != nil {
			title = titles[0]
		}
		i := slices.IndexFunc(groups, func(g flagGroup) bool { return g.title == title })
		if i < 0 {
			i, groups = len(groups), append(groups, flagGroup{title, pflag.NewFlagSet(title, pflag.ContinueOnError)})
			groups[i].flags.SortFlags = false
		}
		groups[i].flags.AddFlag(flag)
	}
	for _, set := range sets {
		set.VisitAll(add)
	}
	return groups
}

func addHelp(root *cobra.Command) {
	root.SetUsageFunc(func(cmd *cobra.Command) error {
		_, err := fmt.Fprint(cmd.OutOrStderr(), usage(cmd))
		return err
	})
}

func usage(cmd *cobra.Command) string {
	var text strings.Builder
	fmt.Fprintf(&text, "Usage:\n  %s\n", cmd.UseLine())
	if cmd.HasAvailableSubCommands() {
		fmt.Fprintf(&text, "  %s COMMAND [flags]\n\nCommands, each with its own --help:\n", cmd.CommandPath())
	}
	for _, sub := range cmd.Commands() {
		if sub.IsAvailableCommand() {
			fmt.Fprintf(&text, "  %-*s %s\n", sub.NamePadding(), sub.Name(), sub.Short)
		}
	}
	if cmd.HasExample() {
		fmt.Fprintf(&text, "\nExamples:\n%s\n", cmd.Example)
	}
	width := helpWidth
	if columns, _, err := term.GetSize(int(os.Stdout.Fd())); err == nil && columns > 0 {
		width = min(width, columns)
	}
	groups := groupsOf(cmd.LocalFlags(), cmd.InheritedFlags())
	for _, g := range groups {
		if g.title == otherFlags && len(groups) > 1 {
			g.title = "General"
		}
		fmt.Fprintf(&text, "\n%s:\n%s", g.title, g.flags.FlagUsagesWrapped(width))
	}
	return text.String()
}
