package main

import (
	"cmp"
	"context"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/lte-warnmon/lte-warnmon/internal/input/position"
	"github.com/lte-warnmon/lte-warnmon/internal/output/expect"
	"github.com/lte-warnmon/lte-warnmon/internal/output/pipeline"
)

// outputFlags say where a run's events go.
type outputFlags struct {
	opt    pipeline.Options
	expect []string
}

// register adds the flags of a station. One that reads no samples does not show those of --evidence.
func (f *outputFlags) register(fs *pflag.FlagSet, samples bool) {
	opt := &f.opt
	group(fs, "Who and where", func() {
		fs.StringVar(&opt.Sensor, "sensor", "", "this site's `name`, in its events and at a hub")
		fs.Var(positionFlag{&opt.Position}, "position", "where the receiver stands, to tell whether a warning's area covers it")
		fs.StringVar(&opt.GPS, "gps", "", "follow a receiver that moves, from this `source`: gpsd's HOST:PORT, or a file of NMEA")
	})
	group(fs, "Showing", func() {
		fs.BoolVar(&opt.JSON, "json", false, "print JSON Lines")
		fs.BoolVar(&opt.Blocks, "blocks", false, "also print each decoded transport block")
		f.registerPage(fs)
		fs.BoolVar(&opt.Stay, "stay", false, "keep serving the page after the input ends, until interrupted")
	})
	group(fs, "Keeping", func() {
		fs.StringVar(&opt.DB, "db", "", "keep the events in this SQLite `file`")
		fs.StringVar(&opt.Pcap, "pcap", "", "write the decoded blocks to this `file`, for Wireshark")
		opt.Evidence.Limit, opt.Evidence.Memory = 4<<30, 512<<20
		fs.StringVar(&opt.Evidence.Dir, "evidence", "", "save the raw samples around each warning in this `directory`, as SigMF")
		fs.Var((*sizeFlag)(&opt.Evidence.Limit), "evidence-limit", "save no clip that would take the directory past this size")
		fs.Var((*sizeFlag)(&opt.Evidence.Memory), "evidence-memory", "hold this much of each input's latest samples for clips")
		for _, name := range []string{"evidence", "evidence-limit", "evidence-memory"} {
			fs.Lookup(name).Hidden = !samples
		}
	})
	group(fs, "Sending", func() {
		f.registerAlerts(fs)
		f.registerLink(fs, "send the events to the hub at this `URL`, such as nats://hub:4222")
	})
	group(fs, "Testing", func() {
		fs.StringArrayVar(&f.expect, "expect", nil,
			"exit 4 unless these `conditions` are met, such as message_id=4375,text~flood,within=4s or no-findings; repeatable")
		fs.StringVar(&opt.JUnit, "junit", "", "report each --expect in this JUnit XML `file`")
	})
}

func (f *outputFlags) registerPage(fs *pflag.FlagSet) {
	fs.StringVar(&f.opt.HTTP, "http", "", "serve a live page, the events, /metrics and /healthz at this `address`, such as :8080")
	fs.StringVar(&f.opt.Tiles, "tiles", "", "draw the page's map on street tiles from this `URL`, with {z}, {x} and {y}")
}

func (f *outputFlags) registerAlerts(fs *pflag.FlagSet) {
	fs.StringArrayVar(&f.opt.Notify, "notify", nil,
		"send a sentence for each message, and for a radio or disk that fails, to this `URL`: ntfy's https://HOST/TOPIC or mqtt://HOST/TOPIC; repeatable")
	fs.StringVar(&f.opt.Webhook, "webhook", "", "post each warning and finding to this `URL`, signed with "+envPrefix+"WEBHOOK_SECRET")
}

func (f *outputFlags) registerLink(fs *pflag.FlagSet, usage string) {
	link := &f.opt.Link
	fs.StringVar(&link.URL, "nats", "", usage)
	fs.StringVar(&link.Credentials, "nats-creds", "", "log in to NATS with this credentials `file`")
	fs.StringVar(&link.CA, "nats-ca", "", "trust NATS servers signed by this PEM `file`")
	fs.StringVar(&link.Cert, "nats-cert", "", "show NATS the client certificate in this PEM `file`")
	fs.StringVar(&link.Key, "nats-key", "", "the PEM `file` with that certificate's key")
}

// options completes the flags with what the command and the environment give.
func (f *outputFlags) options(cmd *cobra.Command) pipeline.Options {
	// A pipe that is closed then gives an error, and does not end the program before it has stored its events.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	opt := f.opt
	opt.Stdout, opt.Stderr, opt.Input, opt.Config = cmd.OutOrStdout(), cmd.ErrOrStderr(), cmd.Flags().Arg(0), configPath(cmd)
	opt.Token, opt.NotifyToken = os.Getenv(envPrefix+"TOKEN"), os.Getenv(envPrefix+"NOTIFY_TOKEN")
	opt.WebhookSecret = cmp.Or(os.Getenv(envPrefix+"WEBHOOK_SECRET"), opt.Token)
	return opt
}

// open starts a station's outputs, and returns the context of its input, which they may end early.
func (f *outputFlags) open(cmd *cobra.Command, source pipeline.Source, devices []string) (context.Context, *pipeline.Pipeline, error) {
	opt := f.options(cmd)
	for _, text := range f.expect {
		x, err := expect.Parse(text)
		if err != nil {
			return nil, nil, usageError("--expect %w", err)
		}
		opt.Expect = append(opt.Expect, x)
	}
	opt.Source, opt.GPSUse = source, gpsUse(devices)
	ctx, stop := context.WithCancel(cmd.Context())
	opt.Stop = stop
	out, err := pipeline.Open(cmd.Context(), opt)
	return ctx, out, err
}

// gpsUse says how a file of NMEA belongs to a run with these radios.
func gpsUse(devices []string) position.Use {
	switch {
	case len(devices) == 0:
		return position.Recorded
	case slices.ContainsFunc(devices, func(spec string) bool { return !strings.HasPrefix(strings.ToLower(spec), "demo") }):
		return position.Growing
	}
	return position.Replayed
}
