//go:build cgo

package standin

const cgoEnabled = true
