package main

import (
	"fmt"
	"runtime"
	"time"

	"github.com/spf13/cobra"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/bench"
)

// maxBenchSignal keeps the samples of one case, which are held in memory, near 400 MB.
const maxBenchSignal = 10 * time.Second

func newBenchCommand() *cobra.Command {
	var signal time.Duration
	cmd := &cobra.Command{
		Use: "bench", Short: "Measure how much of a core the receiver takes on this machine", Args: cobra.NoArgs,
		Long: "Decodes simulated cells from memory, and prints the share of one core that keeping up with each takes.\n" +
			"It needs no radio. A real radio's USB transfers and driver add to the figures.",
		RunE: func(cmd *cobra.Command, _ []string) error {
			if signal < time.Second/2 || signal > maxBenchSignal {
				return usageError("--signal must be from 500ms to %v", maxBenchSignal)
			}
			out := cmd.OutOrStdout()
			_, err := fmt.Fprintf(out, "%s/%s, %s kernels, %v of signal for each case\n", runtime.GOOS, runtime.GOARCH, dsp.Instructions(), signal)
			for _, c := range bench.Cases {
				if err != nil {
					break
				}
				var load float64
				if load, err = c.Load(cmd.Context(), signal); err == nil {
					_, err = fmt.Fprintf(out, "%-16s %5g Msps %6.1f%% of one core\n", c.Name, c.Rate/1e6, 100*load)
				}
			}
			return err
		},
	}
	fs := cmd.Flags()
	group(fs, "Measuring", func() {
		fs.DurationVar(&signal, "signal", 2560*time.Millisecond, "how much signal to decode for each case")
	})
	return cmd
}
