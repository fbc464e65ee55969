//go:build cgo

package fakeradio

const cgoEnabled = true
