package country

import (
	_ "embed"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"
)

//go:embed countries.txt
var tableText string

// table holds the sections by MCC or PLMN.
var table = sync.OnceValue(func() map[string]*section {
	sections, err := parse(tableText)
	if err != nil {
		panic(err) // the text is part of the program, and a test reads it
	}
	return sections
})

// A section is what one country or network changes.
type section struct {
	window  time.Duration
	euAlert bool
	classes []class
}

// A class is a run of identifiers that are treated alike.
type class struct {
	first, last    int
	display, title string
}

var displays = map[string]string{"on": Shown, "off": OptIn, "no": Ignored}

func parse(text string) (map[string]*section, error) {
	sections := map[string]*section{}
	var open []string
	for line := range strings.Lines(text) {
		fields := strings.Fields(line)
		if len(fields) == 0 || line[0] == '#' {
			continue
		}
		if names, _, ok := strings.Cut(line, "]"); ok && line[0] == '[' {
			open = strings.Fields(names[1:])
			continue
		}
		for _, name := range open {
			if sections[name] == nil {
				sections[name] = new(section)
			}
			if err := sections[name].add(fields); err != nil {
				return nil, fmt.Errorf("countries.txt: %q: %w", line, err)
			}
		}
	}
	return sections, nil
}

func (s *section) add(fields []string) (err error) {
	switch {
	case slices.Equal(fields, []string{"eu-alert"}):
		s.euAlert = true
		return nil
	case len(fields) == 2 && fields[0] == "window":
		s.window, err = time.ParseDuration(fields[1])
		return err
	case len(fields) < 2 || displays[fields[0]] == "":
		return strconv.ErrSyntax
	}
	for run := range strings.SplitSeq(fields[1], ",") {
		c, ends := class{display: displays[fields[0]], title: strings.Join(fields[2:], " ")}, strings.Split(run, "-")
		if c.first, err = strconv.Atoi(ends[0]); err != nil {
			return err
		}
		if c.last, err = strconv.Atoi(ends[len(ends)-1]); err != nil {
			return err
		}
		s.classes = append(s.classes, c)
	}
	return nil
}
