package main

import (
	"context"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/lte-warnmon/lte-warnmon/internal/input/logdecode"
)

type decodeFlags struct {
	pci      string
	position positionFlag
	out      outputFlags
}

func newDecodeCommand() *cobra.Command {
	var f decodeFlags
	cmd := &cobra.Command{
		Use:   "decode [flags] FILE|-",
		Short: "Run the warning layer on logged RRC messages",
		Long: `Run the warning layer and its audit on logged RRC messages, without a radio.

FILE is a pcap or pcapng file from SCAT, QCSuper or --pcap, or text with a
message on each line:

    [t=SECONDS] [pci=N] [bcch|pcch] HEX

bcch (BCCH-DL-SCH) is the default, and # starts a comment. A bad line is
reported with its number and skipped.`,
		Example: `  lte-warnmon decode modem.pcap
  echo 0020110330100780 | lte-warnmon decode -`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 {
				return usageError("decode needs one file, or - for standard input")
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	cmd.Flags().StringVar(&f.pci, "pci", "", "read only the cell with this physical `identity`")
	f.position.register(cmd.Flags())
	f.out.register(cmd.Flags())
	return cmd
}

func (f *decodeFlags) run(cmd *cobra.Command, path string) error {
	pci, err := parsePCI(f.pci)
	if err != nil {
		return err
	}
	opt := logdecode.Options{Position: f.position.point, PCI: pci}
	log, name := cmd.InOrStdin(), "standard input"
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return err
		}
		defer func() { _ = file.Close() }() // it was only read
		log, name = file, path
	}
	ctx, stop := context.WithCancel(cmd.Context())
	defer stop()
	out, err := f.out.open(cmd, runInfo{position: opt.Position, stop: stop})
	if err != nil {
		return err
	}
	opt.Blocks = out.wantsBlocks()
	if err = logdecode.Run(ctx, log, opt, out.emit); err != nil {
		err = fmt.Errorf("%s: %w", name, err)
	}
	return worst(err, out.close())
}
