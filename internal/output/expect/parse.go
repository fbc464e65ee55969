// Package expect judges a run against what a test says must be heard, and
// reports the verdict in sentences and as JUnit XML.
package expect

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
)

const noFindings = "no-findings"

// An Expectation asks for one warning that meets all its conditions, or for no findings.
type Expectation struct {
	source     string
	conditions []condition
}

// A condition tests one field of a warning, spelled as in its JSON.
type condition struct {
	field string
	holds func(value string) bool
}

type kind int

const (
	number kind = iota
	word
	truth
)

// keys are the fields of a warning event that a condition may name, beside within.
var keys = map[string]kind{
	"message_id": number, "serial": number, "sib": number, "pci": number, "freq_hz": number,
	"message_code": number, "update": number, "segments": number, "dcs": number,
	"text": word, "language": word, "category": word, "scope": word, "eu_alert": word,
	"severity": word, "urgency": word, "certainty": word, "input": word, "etws.type": word,
	"inside": truth, "etws.user_alert": truth, "etws.popup": truth,
}

var (
	keyNames = append(slices.Sorted(maps.Keys(keys)), "within")
	// A text may hold commas and spaces, so they separate only before a key. After
	// a comma any word counts as one, so that a misspelt key is refused.
	separator = regexp.MustCompile(`,\s*([\w.]+[=~])|\s+((?:` + strings.Join(keyNames, "|") + `)[=~])`)
)

// Parse reads "no-findings", or conditions such as "message_id=4375,text~flood,within=4s".
func Parse(source string) (Expectation, error) {
	x := Expectation{source: source}
	if source == noFindings {
		return x, nil
	}
	for term := range strings.SplitSeq(separator.ReplaceAllString(source, "\x00$1$2"), "\x00") {
		c, err := parseCondition(term)
		if err != nil {
			return x, fmt.Errorf("%q: %w", term, err)
		}
		x.conditions = append(x.conditions, c)
	}
	return x, nil
}

func parseCondition(term string) (condition, error) {
	at := strings.IndexAny(term, "=~")
	if at < 0 {
		return condition{}, errors.New("want KEY=VALUE, KEY~REGEXP or " + noFindings)
	}
	key, pattern, want := strings.TrimSpace(term[:at]), term[at] == '~', term[at+1:]
	if key == "within" {
		return parseWithin(want)
	}
	kind, known := keys[key]
	switch {
	case !known:
		return condition{}, fmt.Errorf("unknown key; the keys are %s", strings.Join(keyNames, ", "))
	case pattern:
		re, err := regexp.Compile(want)
		return condition{key, re.MatchString}, err
	case kind == number:
		n, err := parseNumber(want)
		if err != nil {
			return condition{}, errors.New("want a whole number, such as 4375 or 0x1117")
		}
		want = strconv.FormatUint(n, 10)
	case kind == truth && want != "true" && want != "false":
		return condition{}, errors.New("want true or false")
	}
	return condition{key, func(value string) bool { return value == want }}, nil
}

// parseNumber reads decimal or hexadecimal. A leading zero does not mean octal.
func parseNumber(s string) (uint64, error) {
	if digits, ok := strings.CutPrefix(strings.ToLower(s), "0x"); ok {
		return strconv.ParseUint(digits, 16, 64)
	}
	return strconv.ParseUint(s, 10, 64)
}

func parseWithin(want string) (condition, error) {
	limit, err := time.ParseDuration(want)
	if err != nil || limit < 0 {
		return condition{}, errors.New("want a time after paging, such as 4s or 500ms")
	}
	return condition{"after_paging_s", func(value string) bool {
		s, err := strconv.ParseFloat(value, 64)
		return err == nil && s <= limit.Seconds()
	}}, nil
}

// objections says how a warning's fields fall short of x. With none, x is met.
func (x Expectation) objections(fields map[string]string) []string {
	var reasons []string
	for _, c := range x.conditions {
		switch value, ok := fields[c.field]; {
		case !ok:
			reasons = append(reasons, "it has no "+c.field)
		case c.holds(value):
		case keys[c.field] == word:
			reasons = append(reasons, fmt.Sprintf("its %s is %q", c.field, value))
		default:
			reasons = append(reasons, fmt.Sprintf("its %s is %s", c.field, value))
		}
	}
	return reasons
}

// fieldsOf spells out a warning's JSON fields, so that a key means what --json shows.
func fieldsOf(w *event.Warning) (map[string]string, error) {
	data, err := json.Marshal(w)
	if err != nil {
		return nil, err
	}
	fields := map[string]string{}
	flatten(fields, "", data)
	return fields, nil
}

func flatten(dst map[string]string, name string, data json.RawMessage) {
	var (
		object map[string]json.RawMessage
		text   string
	)
	switch {
	case json.Unmarshal(data, &object) == nil:
		for key, value := range object {
			flatten(dst, strings.TrimPrefix(name+"."+key, "."), value)
		}
	case json.Unmarshal(data, &text) == nil:
		dst[name] = text
	default:
		dst[name] = string(data)
	}
}
