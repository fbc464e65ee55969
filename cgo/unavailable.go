//go:build !cgo || !unix

package cgo

import (
	"errors"

	"github.com/lte-warnmon/lte-warnmon/sdr"
)

var errUnavailable = errors.New("this build cannot load radio libraries; " +
	"build on Linux or macOS with a C compiler and CGO_ENABLED=1")

func open(string, sdr.Args) (sdr.Radio, error) { return nil, errUnavailable }

func probe(string) (sdr.Inventory, error) { return sdr.Inventory{}, errUnavailable }
