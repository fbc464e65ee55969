package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/lte-warnmon/lte-warnmon/internal/input/logdecode"
	"github.com/lte-warnmon/lte-warnmon/internal/output/pipeline"
)

type decodeFlags struct {
	pci string
	out outputFlags
}

func newDecodeCommand() *cobra.Command {
	var f decodeFlags
	cmd := &cobra.Command{
		Use:   "decode [flags] FILE|-",
		Short: "Run the warning layer on logged RRC messages",
		Long: `Run the warning layer and its audit on logged RRC messages, without a radio.

FILE is a pcap or pcapng file from SCAT, QCSuper, srsRAN, Wireshark or --pcap,
or text with hex dumps or a message on each line:

    [t=SECONDS] [pci=N] [bcch|pcch|nr-bcch] HEX

bcch (LTE's BCCH-DL-SCH) is the default, nr-bcch is that of 5G NR, and # starts
a comment. A bad line is reported with its number and skipped.`,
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
	fs := cmd.Flags()
	group(fs, "Input", func() { fs.StringVar(&f.pci, "pci", "", "read only the cell with this physical `identity`") })
	f.out.register(fs, false)
	return cmd
}

func (f *decodeFlags) run(cmd *cobra.Command, path string) error {
	pci, err := parsePCI(f.pci)
	if err != nil {
		return err
	}
	opt := logdecode.Options{Position: f.out.opt.Position, PCI: pci}
	log, name := cmd.InOrStdin(), "standard input"
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return err
		}
		defer func() { _ = file.Close() }() // it was only read
		log, name = file, path
	}
	ctx, out, err := f.out.open(cmd, pipeline.Log, nil)
	if err != nil {
		return err
	}
	opt.Blocks = out.WantsBlocks()
	if err = logdecode.Run(ctx, log, opt, out.Emit); err != nil {
		err = fmt.Errorf("%s: %w", name, err)
	}
	return worst(err, out.Close())
}
