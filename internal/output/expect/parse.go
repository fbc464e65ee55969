// Package expect judges a run against what a test says must be heard, and
// reports the verdict in sentences and as JUnit XML.
package expect

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
)

const (
	noFindings = "no-findings"
	noWarnings = "no-warnings"
)

// An Expectation asks for a warning or a finding that meets all its conditions, or for none.
type Expectation struct {
	source     string
	kind       string // of the event: "warning" or "finding"
	none       bool
	conditions []condition
}

// Parse reads conditions such as "message_id=4375,text~flood,within=4s" or
// "finding=not-paged". They may follow "no-warnings" or "no-findings", which also stand alone.
func Parse(source string) (Expectation, error) {
	x := Expectation{source: source, kind: "warning"}
	terms := split(source)
	switch strings.ToLower(strings.TrimSpace(terms[0])) {
	case noFindings, "no-finding":
		x.kind, x.none, terms = "finding", true, terms[1:]
	case noWarnings, "no-warning":
		x.none, terms = true, terms[1:]
	}
	for _, term := range terms {
		c, err := parseCondition(term)
		if err != nil {
			return x, fmt.Errorf("%q: %w", term, err)
		}
		if x.conditions = append(x.conditions, c); c.scope == ofFinding && !x.none {
			x.kind = "finding"
		}
	}
	// A condition that no event could meet would make a test of none pass whatever came.
	for i, c := range x.conditions {
		if x.kind == "finding" && c.scope >= ofWarning || x.none && (c.scope == ofFinding || c.scope >= ofRepeats) {
			return x, fmt.Errorf("%q: it does not go with %s", terms[i], x.subject())
		}
	}
	return x, nil
}

func (x *Expectation) subject() string {
	if x.none {
		return "no-" + x.kind + "s"
	}
	return x.kind + "="
}

func keyNames() []string { return slices.Sorted(maps.Keys(keys)) }

// split parts the conditions. A text may hold commas and spaces, so they separate only
// before a key. After a comma any word counts as one, so that a misspelt key is refused.
func split(source string) []string {
	separator := regexp.MustCompile(`,\s*([\w.]+[=~])|[\s,]+((?:` + strings.Join(keyNames(), "|") + `)[=~<>])`)
	return strings.Split(separator.ReplaceAllString(source, "\x00$1$2"), "\x00")
}

func parseCondition(term string) (c condition, err error) {
	at := strings.IndexAny(term, "=~<>")
	if at < 0 {
		return c, errors.New("want KEY=VALUE, KEY~REGEXP, " + noWarnings + " or " + noFindings)
	}
	name, operator := strings.ToLower(strings.TrimSpace(term[:at])), term[at:at+1]
	if strings.HasPrefix(term[at:], "<=") || strings.HasPrefix(term[at:], ">=") {
		operator += "="
	}
	key, known := keys[name]
	if !known {
		return c, fmt.Errorf("unknown key; the keys are %s", strings.Join(keyNames(), ", "))
	}
	if c.key = key; key.field == "" {
		c.field = name
	}
	c.holds, err = key.kind.test(operator, term[at+len(operator):])
	return c, err
}
