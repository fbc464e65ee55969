package main

import (
	"context"
	"errors"
	"fmt"
	"net"

	"github.com/nats-io/nats.go"
	"github.com/spf13/cobra"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/fleet"
	"github.com/lte-warnmon/lte-warnmon/internal/output/history"
	"github.com/lte-warnmon/lte-warnmon/internal/output/sink"
	"github.com/lte-warnmon/lte-warnmon/internal/output/web"
)

type hubFlags struct {
	db     string
	json   bool
	server fleet.ServerOptions
	link   linkFlags
	page   pageFlags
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
	fs.SortFlags = false
	fs.StringVar(&f.db, "db", "", "keep the events in this SQLite `file`")
	fs.StringVar(&f.server.Listen, "listen", "127.0.0.1:4222", "take sensors' connections at this `address`")
	fs.StringVar(&f.server.Cert, "tls-cert", "", "speak TLS to sensors, with the certificate in this PEM `file`")
	fs.StringVar(&f.server.Key, "tls-key", "", "the PEM `file` with that certificate's key")
	fs.StringVar(&f.server.ClientCA, "tls-client-ca", "", "admit only sensors with a certificate signed by this PEM `file`")
	f.link.register(fs, "join the NATS servers at these `URLs` instead of running one")
	f.page.register(fs)
	fs.BoolVar(&f.json, "json", false, "print JSON Lines")
	return cmd
}

func (f *hubFlags) run(cmd *cobra.Command, _ []string) (err error) {
	if err := f.check(); err != nil {
		return err
	}
	db, err := history.Create(f.db)
	if err != nil {
		return fmt.Errorf("--db: %w", err)
	}
	defer func() { err = worst(err, db.Close()) }()
	ctx, fail := context.WithCancelCause(cmd.Context())
	defer fail(nil)
	conn, url, disconnect, err := f.connect(ctx, fail)
	if err != nil {
		return err
	}
	defer disconnect()
	page, err := f.page.open(cmd, web.Options{Hub: true})
	if err != nil {
		return err
	}
	if err := restorePage(page, db); err != nil {
		cmd.PrintErrln("The page lacks past events:", err)
	}

	printed, shown := sink.Fanout{Live: true}, sink.Fanout{Live: true}
	printed.Add(newPrinter(cmd, f.json), false)
	if page != nil {
		shown.Add(page, false)
	}
	hub := fleet.Hub{
		DB: db,
		Show: func(e event.Event) {
			if shown.Put(e); !sink.Routine(e) {
				printed.Put(e)
			}
		},
		Say:   func(sentence string) { cmd.PrintErrln(sentence) },
		Ready: func() { cmd.PrintErrln("The hub takes sensors at", url()) },
	}
	if err = hub.Run(ctx, conn); err == nil && cmd.Context().Err() == nil {
		err = context.Cause(ctx)
	}
	return errors.Join(err, printed.Close(), shown.Close())
}

func (f *hubFlags) check() error {
	tls := f.server.Cert != "" || f.server.Key != "" || f.server.ClientCA != ""
	switch {
	case f.db == "":
		return usageError("the hub needs --db FILE")
	case tls && f.link.URL != "":
		return usageError("the --tls- flags are for the hub's own server, and with --nats it runs none")
	case tls && (f.server.Cert == "" || f.server.Key == ""):
		return usageError("TLS needs both --tls-cert and --tls-key")
	}
	return nil
}

// connect joins the cluster, or starts a server and joins that. If that server fails, it calls fail.
func (f *hubFlags) connect(ctx context.Context, fail func(error)) (conn *nats.Conn, url func() string, disconnect func(), err error) {
	link := f.link.link()
	if link.URL != "" {
		if conn, err = fleet.Join(link); err != nil {
			return nil, nil, nil, usageError("--nats: %w", err)
		}
		return conn, conn.ConnectedUrlRedacted, conn.Close, nil
	}
	f.server.Dir, f.server.Token = f.db+"-nats", link.Token
	server, err := fleet.Serve(f.server)
	_, badAddress := errors.AsType[*net.AddrError](err)
	switch {
	case errors.Is(err, fleet.ErrOpenAccess):
		return nil, nil, nil, usageError("--listen: %w; set %sTOKEN or give --tls-client-ca", err, envPrefix)
	case badAddress:
		return nil, nil, nil, usageError("--listen: %w; want HOST:PORT", err)
	case err != nil:
		return nil, nil, nil, fmt.Errorf("the NATS server cannot start: %w", err)
	}
	go func() {
		select {
		case err := <-server.Failed():
			fail(fmt.Errorf("the NATS server cannot go on, and events wait at the sensors: %w", err))
		case <-ctx.Done():
		}
	}()
	if conn, err = server.Connect(); err != nil {
		server.Close()
		return nil, nil, nil, err
	}
	return conn, server.URL, func() { conn.Close(); server.Close() }, nil
}
