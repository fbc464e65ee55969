package main

import "github.com/spf13/cobra"

func newRootCommand() *cobra.Command {
	root := newWatchCommand()
	root.SilenceUsage, root.SilenceErrors = true, true
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return usageError("%w (see %s --help)", err, cmd.CommandPath())
	})
	root.AddCommand(newScanCommand(), newDecodeCommand(), newDevicesCommand(), newHistoryCommand(), newReportCommand(), newHubCommand(), newBenchCommand())
	addConfig(root)
	addVersion(root)
	addMan(root)
	addHelp(root)
	for _, cmd := range root.Commands() {
		blameUsage(cmd)
	}
	return root
}

// blameUsage gives a command's complaints about its arguments the status of a usage error.
func blameUsage(cmd *cobra.Command) {
	check := cmd.Args
	if check == nil {
		return
	}
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		if err := check(cmd, args); err != nil {
			return exitError{statusUsage, err}
		}
		return nil
	}
}
