package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// addMan adds the command that packages take their manual page from, so that it cannot drift from --help.
func addMan(root *cobra.Command) {
	root.AddCommand(&cobra.Command{
		Use: "man", Short: "Print the manual page", Args: cobra.NoArgs, Hidden: true,
		RunE: func(cmd *cobra.Command, _ []string) error {
			_, err := io.WriteString(cmd.OutOrStdout(), manPage(root))
			return err
		},
	})
}

const manEnd = `.SH ENVIRONMENT
.TP
.BI LTE_WARNMON_ NAME
Gives the flag
.BI \-\- name
unless the command line does, and overrides the configuration file.
Add _2, _3 and so on to repeat a flag.
.TP
.B LTE_WARNMON_TOKEN
The secret that a hub shares with its sensors.
.TP
.B LTE_WARNMON_WEBHOOK_SECRET
The key that signs webhook posts.
.TP
.B LTE_WARNMON_NOTIFY_TOKEN
The access token for ntfy, or the password of the user in the URL of
.BR \-\-notify .
.SH FILES
.TP
.I /etc/lte\-warnmon/config.toml
The configuration of the systemd services.
Its keys are the names of flags; those of a command go in a table such as [hub].
.TP
.I /usr/share/doc/lte\-warnmon/
The full manual.
`

// manPage returns one page, in roff, for the program and all its commands.
func manPage(root *cobra.Command) string {
	var page strings.Builder
	fmt.Fprintf(&page, ".TH LTE\\-WARNMON 1\n.nh\n.ad l\n.SH NAME\n%s \\- %s\n.SH DESCRIPTION\n", roff(root.Name()), roff(root.Short))
	manSection(&page, root)
	page.WriteString(".SH COMMANDS\n")
	for _, cmd := range root.Commands() {
		if cmd.IsAvailableCommand() {
			fmt.Fprintf(&page, ".SS %s\n", roff(cmd.Name()))
			manSection(&page, cmd)
		}
	}
	return page.String() + manEnd
}

func manSection(page *strings.Builder, cmd *cobra.Command) {
	fmt.Fprintf(page, ".B %s\n", roff(cmd.UseLine()))
	if cmd.Long == "" {
		manText(page, cmd.Short+".")
	}
	manText(page, cmd.Long)
	manText(page, cmd.Example)
	for _, g := range groupsOf(cmd.LocalFlags()) {
		if g.title != otherFlags {
			fmt.Fprintf(page, ".PP\n.B %s\n", roff(g.title))
		}
		manFlags(page, g.flags)
	}
}

func manFlags(page *strings.Builder, flags *pflag.FlagSet) {
	flags.VisitAll(func(flag *pflag.Flag) {
		if flag.Name == "help" {
			return
		}
		value, usage := pflag.UnquoteUsage(flag)
		switch flag.DefValue {
		case "", "0", "0s", "false", "[]":
		default:
			usage += " (default " + flag.DefValue + ")"
		}
		fmt.Fprintf(page, ".TP\n\\fB%s\\fR \\fI%s\\fR\n%s\n", roff("--"+flag.Name), roff(value), roff(usage))
	})
}

// manText writes paragraphs. Those with indented lines keep their layout.
func manText(page *strings.Builder, text string) {
	for paragraph := range strings.SplitSeq(strings.Trim(text, "\n"), "\n\n") {
		switch {
		case strings.Contains("\n"+paragraph, "\n "):
			fmt.Fprintf(page, ".PP\n.nf\n%s\n.fi\n", roff(paragraph))
		case paragraph != "":
			fmt.Fprintf(page, ".PP\n%s\n", roff(paragraph))
		}
	}
}

// roff escapes text, so that no line of it reads as a request.
func roff(text string) string {
	return strings.NewReplacer(`\`, `\e`, "-", `\-`, "'", `\(aq`, "\n.", "\n\\&.").Replace("\n" + text)[1:]
}
