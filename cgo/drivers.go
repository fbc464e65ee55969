package cgo

import "github.com/lte-warnmon/lte-warnmon/sdr"

func init() {
	register(sdr.Driver{
		Name: "hackrf", Summary: "HackRF One and Pro",
		Keys: []string{"serial", "amp", "bias"},
	})
	register(sdr.Driver{
		Name: "bladerf", Summary: "bladeRF 1 and 2.0 micro",
		Keys: []string{"serial", "bias"},
	})
	register(sdr.Driver{
		Name: "uhd", Alias: "usrp", Summary: "Ettus USRPs",
		Keys: []string{"serial", "antenna", "channel"}, AnyKey: true,
	})
	register(sdr.Driver{
		Name: "soapy", Summary: "any radio with a SoapySDR module",
		Keys: []string{"driver", "antenna", "channel"}, AnyKey: true,
	})
}

func register(d sdr.Driver) {
	d.Open = func(args sdr.Args) (sdr.Radio, error) { return open(d.Name, args) }
	d.Probe = func() (sdr.Inventory, error) { return probe(d.Name) }
	sdr.Register(d)
}
