package sdr_test

import (
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// This driver fails with the options that it was given.
func init() {
	sdr.Register(sdr.Driver{
		Name: "echo", Alias: "parrot", Keys: []string{"a", "b"},
		Open: func(args sdr.Args) (sdr.Radio, error) { return nil, errors.New(args.String()) },
	})
}

// wantFailure checks the text of err, and whether it blames the spec.
func wantFailure(t *testing.T, err error, text string, blamesSpec bool) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) || errors.As(err, new(*sdr.SpecError)) != blamesSpec || errors.Is(err, io.EOF) {
		t.Errorf("got error %v (%[1]T), want one with %q; SpecError: %v", err, text, blamesSpec)
	}
}

func openRadio(t *testing.T, spec string, tuning sdr.Tuning) sdr.Radio {
	t.Helper()
	r, err := sdr.OpenRadio(spec)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := r.Close(); err != nil {
			t.Error(err)
		}
	})
	if err := r.Tune(tuning); err != nil {
		t.Fatal(err)
	}
	return r
}

// drainRadio returns the error that ends the stream within a minute of samples.
func drainRadio(r sdr.Radio) error {
	buf := make([]byte, 1<<16)
	for n := 0; float64(n) < 60*r.Info().Rate; {
		chunk, err := r.Read(buf)
		if err != nil {
			return err
		}
		n += chunk.Samples
	}
	return nil
}

func TestSpecReachesTheDriver(t *testing.T) {
	for spec, want := range map[string]string{
		"echo":                   "echo: ",
		" Parrot, B = x=Y ,a=1,": "echo: a=1,b=x=Y",
	} {
		_, err := sdr.OpenRadio(spec)
		if wantFailure(t, err, want, false); err.Error() != want {
			t.Errorf("%q gave %q, want %q", spec, err, want)
		}
	}
}

func TestBadSpecs(t *testing.T) {
	for spec, text := range map[string]string{
		"":                          `no driver is called ""`,
		"hackfr":                    "rtltcp, zmq",
		"echo,a":                    `"a" is not key=value`,
		"echo,=1":                   "is not key=value",
		"echo,a=1,A=2":              "a is given twice",
		"echo,c=1":                  "unknown option c; this driver takes a, b",
		"rtltcp":                    "as in addr=localhost:1234",
		"rtltcp,addr=127.0.0.1":     "not a host and a port",
		"rtltcp,addr=127.0.0.1:1e6": "not a host and a port",
		"rtltcp,ppm=1.5":            "not a whole number",
		"rtltcp,bias=2":             "neither on nor off",
		"zmq":                       "as in addr=tcp://localhost:2000",
		"zmq,addr=tcp://*:2000":     "not a host and a port",
		"zmq,addr=ipc://enb":        "not a host and a port",
	} {
		_, err := sdr.OpenRadio(spec)
		wantFailure(t, err, text, true)
	}
}

func TestDriversAreSorted(t *testing.T) {
	var names []string
	for _, d := range sdr.Drivers() {
		names = append(names, d.Name)
	}
	if !slices.IsSorted(names) || !slices.Contains(names, "echo") {
		t.Errorf("the drivers are %v", names)
	}
}

func TestRegisterRefusesMistakes(t *testing.T) {
	open := func(sdr.Args) (sdr.Radio, error) { return nil, io.EOF }
	for _, d := range []sdr.Driver{{Open: open}, {Name: "new"}, {Name: "parrot", Open: open}, {Name: "new", Alias: "zmq", Open: open}} {
		func() {
			defer func() {
				if recover() == nil {
					t.Errorf("%+v was registered", d)
				}
			}()
			sdr.Register(d)
		}()
	}
}
