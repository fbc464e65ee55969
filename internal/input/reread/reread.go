// Package reread lets the stream go back in a recording, without making that a part of package sdr's API.
package reread

import "io"

// From returns an sdr.Source's samples again, from the first of its last Read on, so that a reader
// need not keep them. It returns nil unless they are the bytes of a regular file. Package sdr sets it.
var From func(source any) io.ReaderAt
