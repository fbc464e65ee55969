package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/internal/test/need"
)

var folders = map[string]string{"dsp": "..", "fec": "../fec"}

func committed(t *testing.T, pkg, name string) string {
	text, err := os.ReadFile(filepath.Join(folders[pkg], name))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestCommittedFilesAreCurrent(t *testing.T) {
	if testing.Short() {
		t.Skip("the generator is the same on every processor")
	}
	for pkg := range packages {
		for name, text := range generate(pkg) {
			if committed(t, pkg, name) != text {
				t.Errorf("%s of %s is out of date: run go generate", name, pkg)
			}
		}
	}
}

// Each NEON instruction is a word with its meaning in a comment, which LLVM must encode alike.
func TestNEONWordsAreWhatTheirCommentsSay(t *testing.T) {
	assembler := need.Program(t, "llvm-mc")
	for pkg := range packages {
		words := regexp.MustCompile(`WORD \$0x(\w+) // (.*)`).FindAllStringSubmatch(committed(t, pkg, "vector_arm64.s"), -1)
		var source strings.Builder
		for _, word := range words {
			fmt.Fprintln(&source, word[2])
		}
		cmd := exec.Command(assembler, "-triple=aarch64", "-show-encoding")
		cmd.Stdin = strings.NewReader(source.String())
		listing, err := cmd.CombinedOutput()
		encodings := regexp.MustCompile(`\[0x(..),0x(..),0x(..),0x(..)\]`).FindAllStringSubmatch(string(listing), -1)
		if err != nil || len(words) == 0 || len(encodings) != len(words) {
			t.Fatalf("%d encodings of %d words: %v\n%.500s", len(encodings), len(words), err, listing)
		}
		for i, b := range encodings {
			if want := b[4] + b[3] + b[2] + b[1]; words[i][1] != want {
				t.Errorf("%s is %s, want %s", words[i][2], words[i][1], want)
			}
		}
	}
}
