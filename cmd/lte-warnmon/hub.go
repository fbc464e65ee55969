package main

import (
	"github.com/spf13/cobra"

	"github.com/lte-warnmon/lte-warnmon/internal/output/fleet"
	"github.com/lte-warnmon/lte-warnmon/internal/output/pipeline"
)

type hubFlags struct {
	out    outputFlags
	server fleet.ServerOptions
}

func newHubCommand() *cobra.Command {
	var f hubFlags
	cmd := &cobra.Command{
		Use:   "hub --db FILE",
		Short: "Collect the events of many sensors",
		Long: `Collect the events of sensors started with --nats and --sensor, keep them, and
compare them on one page. The hub runs a NATS server of its own unless --nats
names another. Sensors and browsers must know the token in ` + envPrefix + `TOKEN.`,
		Example: "  lte-warnmon hub --listen 0.0.0.0:4222 --db fleet.db --http :8080",
		Args:    cobra.NoArgs,
		RunE:    f.run,
	}
	fs := cmd.Flags()
	group(fs, "Sensors", func() {
		fs.StringVar(&f.server.Listen, "listen", "127.0.0.1:4222", "take sensors' connections at this `address`")
		fs.StringVar(&f.server.Cert, "tls-cert", "", "speak TLS to sensors, with the certificate in this PEM `file`")
		fs.StringVar(&f.server.Key, "tls-key", "", "the PEM `file` with that certificate's key")
		fs.StringVar(&f.server.ClientCA, "tls-client-ca", "", "admit only sensors with a certificate signed by this PEM `file`")
		f.out.registerLink(fs, "join the NATS servers at these `URLs` instead of running one")
	})
	group(fs, "Keeping and showing", func() {
		fs.StringVar(&f.out.opt.DB, "db", "", "keep the events in this SQLite `file`")
		fs.BoolVar(&f.out.opt.JSON, "json", false, "print JSON Lines")
		f.out.registerPage(fs)
	})
	group(fs, "Sending", func() { f.out.registerAlerts(fs) })
	return cmd
}

func (f *hubFlags) run(cmd *cobra.Command, _ []string) error {
	tls := f.server.Cert != "" || f.server.Key != "" || f.server.ClientCA != ""
	switch {
	case f.out.opt.DB == "":
		return usageError("the hub needs --db FILE")
	case tls && f.out.opt.Link.URL != "":
		return usageError("the --tls- flags are for the hub's own server, and with --nats it runs none")
	case tls && (f.server.Cert == "" || f.server.Key == ""):
		return usageError("TLS needs both --tls-cert and --tls-key")
	}
	return pipeline.RunHub(cmd.Context(), f.out.options(cmd), f.server)
}
