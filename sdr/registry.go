package sdr

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
)

// A Driver opens one kind of radio.
type Driver struct {
	Name    string // the first word of a spec, in lower case
	Alias   string // another name, or empty
	Summary string // a few words on what it drives
	// Keys lists the options that a spec may give. Others are refused, unless
	// AnyKey says that they mean something to the vendor's library.
	Keys   []string
	AnyKey bool
	// Open returns an untuned radio. It reports a bad option as a *SpecError.
	Open func(Args) (Radio, error)
	// Probe looks for attached radios. It is nil if there is nothing to look for.
	// The Inventory holds what was learnt even with an error.
	Probe func() (Inventory, error)
}

// Args is the options of a spec. Keys are in lower case.
type Args map[string]string

// Inventory is what a Driver finds on this machine.
type Inventory struct {
	Library string // the vendor's library and its version
	Radios  []Attached
}

// Attached is a radio that a Driver found.
type Attached struct {
	Spec  string // opens this radio
	Label string // the model, for people
}

// A SpecError says that a spec or a setting is wrong, so that trying again
// cannot help. Any other error from a radio is a failure of the device.
type SpecError struct {
	Reason string
}

func (e *SpecError) Error() string { return e.Reason }

func specErrorf(format string, args ...any) error {
	return &SpecError{fmt.Sprintf(format, args...)}
}

var registry struct {
	sync.Mutex
	drivers []Driver
}

// Register makes d known to OpenRadio. It panics if d has no name or no Open,
// or if one of its names is taken.
func Register(d Driver) {
	registry.Lock()
	defer registry.Unlock()
	if d.Name == "" || d.Open == nil {
		panic("sdr: a driver needs a Name and an Open")
	}
	for _, other := range registry.drivers {
		if other.isCalled(d.Name) || other.isCalled(d.Alias) {
			panic("sdr: a name of driver " + d.Name + " is registered already")
		}
	}
	registry.drivers = append(registry.drivers, d)
}

// Drivers returns the registered drivers in order of name.
func Drivers() []Driver {
	registry.Lock()
	defer registry.Unlock()
	return slices.SortedFunc(slices.Values(registry.drivers), func(a, b Driver) int {
		return strings.Compare(a.Name, b.Name)
	})
}

// OpenRadio opens the radio that spec names, as NAME[,key=value...].
// If the spec itself is wrong, the error wraps a *SpecError.
func OpenRadio(spec string) (Radio, error) {
	name, options, _ := strings.Cut(spec, ",")
	d, err := findDriver(strings.ToLower(strings.TrimSpace(name)))
	if err != nil {
		return nil, err
	}
	args, err := d.parseArgs(options)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", d.Name, err)
	}
	radio, err := d.Open(args)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", d.Name, err)
	}
	return radio, nil
}

func findDriver(name string) (Driver, error) {
	var names []string
	for _, d := range Drivers() {
		if d.isCalled(name) {
			return d, nil
		}
		names = append(names, d.Name)
	}
	return Driver{}, specErrorf("no driver is called %q; there are %s", name, strings.Join(names, ", "))
}

func (d Driver) isCalled(name string) bool {
	return name != "" && (name == d.Name || name == d.Alias)
}

func (d Driver) parseArgs(options string) (Args, error) {
	args := Args{}
	for option := range strings.SplitSeq(options, ",") {
		if strings.TrimSpace(option) == "" {
			continue
		}
		key, value, _ := strings.Cut(option, "=")
		key, value = strings.ToLower(strings.TrimSpace(key)), strings.TrimSpace(value)
		_, repeated := args[key]
		switch {
		case key == "" || value == "":
			return nil, specErrorf("option %q is not key=value", option)
		case repeated:
			return nil, specErrorf("option %s is given twice", key)
		case d.AnyKey || slices.Contains(d.Keys, key):
			args[key] = value
		case len(d.Keys) == 0:
			return nil, specErrorf("unknown option %s; this driver takes none", key)
		default:
			return nil, specErrorf("unknown option %s; this driver takes %s", key, strings.Join(d.Keys, ", "))
		}
	}
	return args, nil
}

// String returns the options as a spec spells them, in order of key.
func (a Args) String() string {
	var options []string
	for _, key := range slices.Sorted(maps.Keys(a)) {
		options = append(options, key+"="+a[key])
	}
	return strings.Join(options, ",")
}

// Bool reports whether option key is on. An option that is not given is off.
func (a Args) Bool(key string) (bool, error) {
	switch strings.ToLower(a[key]) {
	case "on", "1", "true", "yes":
		return true, nil
	case "", "off", "0", "false", "no":
		return false, nil
	}
	return false, specErrorf("%s=%s is neither on nor off", key, a[key])
}
