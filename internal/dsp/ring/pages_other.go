//go:build !linux

package ring

func newMemory(size int) []byte { return make([]byte, size) }
