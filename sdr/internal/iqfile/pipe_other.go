//go:build !linux

package iqfile

import "io"

func widenPipe(io.Reader) {}
