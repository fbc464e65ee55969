package clips

import (
	"cmp"
	"crypto/sha512"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/dustin/go-humanize"
)

const (
	dataSuffix = ".sigmf-data"
	metaSuffix = ".sigmf-meta"
)

var errLimit = errors.New("the limit is reached")

// write stores a clip whole or not at all, and returns the path of its metadata.
func (c *clip) write(opt Options) (string, error) {
	hash := sha512.New()
	var data [][]byte
	for _, s := range c.spans {
		hash.Write(s.raw)
		data = append(data, s.raw)
	}
	meta, err := c.describe(hash.Sum(nil), cmp.Or(c.warnings[0].Position, opt.Position))
	if err != nil {
		return "", err
	}
	if err := checkRoom(opt, c.bytes()+int64(len(meta))); err != nil {
		return "", err
	}
	name := filepath.Join(opt.Dir, c.name())
	stem := name
	for n := 2; ; n++ {
		if err = create(stem+dataSuffix, data...); !errors.Is(err, fs.ErrExist) {
			break
		}
		stem = fmt.Sprintf("%s-%d", name, n)
	}
	if err != nil {
		return "", err
	}
	// The metadata comes last, so a clip that has it is complete.
	if err := create(stem+metaSuffix, meta); err != nil {
		return "", errors.Join(err, os.Remove(stem+dataSuffix))
	}
	return stem + metaSuffix, nil
}

// name tells when the clip's first warning came, and what it was.
func (c *clip) name() string {
	w := c.warnings[0]
	name := w.Time.UTC().Format("20060102T150405Z")
	if w.Time.IsZero() {
		name = fmt.Sprintf("t%06.0f", w.T)
	}
	if w.PCI != nil {
		name += fmt.Sprintf("-pci%d", *w.PCI)
	}
	return fmt.Sprintf("%s-id%d-serial%d", name, w.MessageID, w.Serial)
}

// checkRoom counts the directory afresh, so that moving clips away makes room at once.
func checkRoom(opt Options, need int64) error {
	entries, err := os.ReadDir(opt.Dir)
	if err != nil {
		return err
	}
	var used int64
	for _, entry := range entries {
		suffix := filepath.Ext(entry.Name())
		if info, err := entry.Info(); err == nil && (suffix == dataSuffix || suffix == metaSuffix) {
			used += info.Size()
		}
	}
	if used+need > opt.Limit {
		return fmt.Errorf("%w (%s holds %s of %s, and the clip takes %s)", errLimit, opt.Dir,
			humanize.IBytes(uint64(used)), humanize.IBytes(uint64(opt.Limit)), humanize.IBytes(uint64(need)))
	}
	return nil
}

// create writes a new file that only its owner can read: raw samples hold all that was on the air.
func create(path string, parts ...[]byte) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	for _, part := range parts {
		if _, err = file.Write(part); err != nil {
			break
		}
	}
	if err == nil {
		err = file.Sync()
	}
	if err = errors.Join(err, file.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}
