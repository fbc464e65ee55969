package cgo

import "github.com/lte-warnmon/lte-warnmon/sdr"

func init() {
	sdr.Register(sdr.Driver{
		Name: "hackrf", Summary: "HackRF One and Pro",
		Keys: []string{"serial", "amp", "bias"},
		Open: openHackRF, Probe: probeHackRF,
	})
	sdr.Register(sdr.Driver{
		Name: "bladerf", Summary: "bladeRF 1 and 2.0 micro",
		Keys: []string{"serial", "bias"},
		Open: openBladeRF, Probe: probeBladeRF,
	})
	sdr.Register(sdr.Driver{
		Name: "uhd", Alias: "usrp", Summary: "Ettus USRPs",
		Keys: []string{"serial", "antenna", "channel"}, AnyKey: true,
		Open: openUHD, Probe: probeUHD,
	})
	sdr.Register(sdr.Driver{
		Name: "soapy", Summary: "any radio with a SoapySDR module",
		Keys: []string{"driver", "antenna", "channel"}, AnyKey: true,
		Open: openSoapy, Probe: probeSoapy,
	})
}
