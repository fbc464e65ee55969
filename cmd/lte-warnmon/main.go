// Command lte-warnmon reports the public warnings that LTE and 5G NR cells broadcast.
package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/lte-warnmon/lte-warnmon/internal/output/pipeline"
	"github.com/lte-warnmon/lte-warnmon/internal/output/sink"
)

// The exit statuses other than success.
const (
	statusFailed = 1 // the input or a device failed
	statusUsage  = 2 // wrong or missing flags
	statusNoCell = 3 // no cell was found
	statusUnmet  = 4 // an --expect was not met
)

// An exitError is an error with its own exit status. Any other gives statusFailed.
type exitError struct {
	status int
	err    error
}

func (e exitError) Error() string { return e.err.Error() }
func (e exitError) Unwrap() error { return e.err }

// usageError reports wrong or missing flags.
func usageError(format string, args ...any) error {
	return exitError{statusUsage, fmt.Errorf(format, args...)}
}

func main() {
	signals := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signals = append(signals, syscall.SIGHUP)
	}
	ctx, stop := signal.NotifyContext(context.Background(), signals...)
	// The first signal winds the run down; a second one kills it. A terminal that closes hangs up twice.
	context.AfterFunc(ctx, func() {
		signal.Ignore(syscall.SIGHUP)
		stop()
	})
	os.Exit(run(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

// run executes one command line and returns its exit status.
func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := newRootCommand()
	root.SetArgs(rejoin(args))
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	err := root.ExecuteContext(ctx)
	if err == nil {
		return 0
	}
	sink.Patiently(ctx, func() { _, _ = fmt.Fprintln(stderr, "lte-warnmon:", err) })
	return exitStatus(err)
}

func exitStatus(err error) int {
	if exit, ok := errors.AsType[exitError](err); ok {
		return exit.status
	}
	if _, ok := errors.AsType[pipeline.OptionError](err); ok {
		return statusUsage
	}
	if _, ok := errors.AsType[pipeline.UnmetError](err); ok {
		return statusUnmet
	}
	return statusFailed
}

// worst joins the errors of a run and of its outputs. The first one's status stands.
func worst(first, second error) error {
	if first == nil || second == nil {
		return cmp.Or(first, second)
	}
	return exitError{exitStatus(first), errors.Join(first, second)}
}
