package pipeline

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// junitMarks are what a JUnit report holds near its start.
var junitMarks = []string{"<testsuite"}

// checkFiles refuses an output that would destroy a file with another use, as a slip of the hand can.
func (p *Pipeline) checkFiles() error {
	opt := &p.opt
	for _, output := range []struct {
		flag, path, otherFlag, other string
		marks                        []string
	}{{"pcap", opt.Pcap, "junit", opt.JUnit, captureMarks}, {"junit", opt.JUnit, "pcap", opt.Pcap, junitMarks}} {
		var err error
		switch path := output.path; {
		case path == "":
		case opt.Input != "-" && samePlace(path, opt.Input):
			err = fmt.Errorf("%s is the input", path)
		case strings.Contains(filepath.Base(path), ".sigmf-"): // such as the other half of the input
			err = fmt.Errorf("%s names a recording", path)
		case opt.DB != "" && (samePlace(path, opt.DB) || samePlace(path, opt.DB+"-wal") || samePlace(path, opt.DB+"-shm")):
			err = fmt.Errorf("%s is also given to --db", path)
		case samePlace(path, opt.Config):
			err = fmt.Errorf("%s is also given to --config", path)
		case samePlace(path, output.other):
			err = fmt.Errorf("%s is also given to --%s", path, output.otherFlag)
		default:
			err = CheckOverwrite(path, output.marks...)
		}
		if err != nil {
			return wrong("--%s: %w", output.flag, err)
		}
	}
	return nil
}

// samePlace reports whether two paths lead to one regular file, or would once it is made.
func samePlace(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	if errA == nil && errB == nil {
		return first.Mode().IsRegular() && os.SameFile(first, second)
	}
	absoluteA, errA := filepath.Abs(a)
	absoluteB, errB := filepath.Abs(b)
	return b != "" && errA == nil && errB == nil && absoluteA == absoluteB
}

// holdsData reports whether path is a regular file that is not empty.
func holdsData(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular() && info.Size() > 0
}

// CheckOverwrite refuses a file that holds something other than an earlier
// output of the same kind, which has one of the marks in its first KiB.
func CheckOverwrite(path string, marks ...string) error {
	if !holdsData(path) {
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	start, err := io.ReadAll(io.LimitReader(file, 1<<10))
	if err = errors.Join(err, file.Close()); err != nil {
		return err
	}
	if !slices.ContainsFunc(marks, func(mark string) bool { return bytes.Contains(start, []byte(mark)) }) {
		return fmt.Errorf("%s holds something else, and is left as it is; remove it, or give another name", path)
	}
	return nil
}

// ReplaceFile leaves an earlier file as it is unless the new one is whole.
func ReplaceFile(path string, write func(io.Writer) error) error {
	draft := path
	if info, err := os.Lstat(path); err == nil && info.Mode().IsRegular() {
		draft += "." + rand.Text()[:8]
	} else if err == nil { // a link, a device or a pipe
		return writeFile(path, write)
	}
	err := writeFile(draft, write)
	if err == nil {
		err = os.Rename(draft, path)
	}
	if err != nil {
		_ = os.Remove(draft) // it may never have been made
	}
	return err
}

func writeFile(path string, write func(io.Writer) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o666)
	if err != nil {
		return err
	}
	return cmp.Or(write(file), file.Close())
}
