// A module for the real libSoapySDR: a radio whose stream has timestamps, and
// whose own format is one that the driver must ask to have converted.
#include "air.h"

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Registry.hpp>
#include <stdexcept>

namespace {

using SoapySDR::Kwargs;
using SoapySDR::Range;
using SoapySDR::RangeList;
using SoapySDR::Stream;

class Radio : public SoapySDR::Device {
public:
	Radio() {
		if (!air_open(36))
			throw std::runtime_error("the radio is unplugged");
	}
	~Radio() override { note("close\n"); }

	size_t getNumChannels(int direction) const override { return direction == SOAPY_SDR_RX; }
	std::string getNativeStreamFormat(int, size_t, double &fullScale) const override {
		fullScale = 2048;
		return SOAPY_SDR_CS12;
	}

	RangeList getFrequencyRange(int, size_t) const override { return {Range(70e6, 3.8e9)}; }
	void setFrequency(int, size_t, double hz, const Kwargs &) override { air_tune(hz); }
	double getFrequency(int, size_t) const override { return air.freq; }

	RangeList getSampleRateRange(int, size_t) const override { return {Range(10e6, 10e6), Range(2.5e6, 2.5e6)}; }
	void setSampleRate(int, size_t, double rate) override { air.rate = rate < 5e6 ? 2.5e6 : 10e6; }
	double getSampleRate(int, size_t) const override { return air.rate; }

	Range getGainRange(int, size_t) const override { return Range(0, 60); }
	void setGain(int, size_t, double db) override {
		air.gain = db;
		air_changed();
	}
	void setAntenna(int, size_t, const std::string &name) override { throw std::runtime_error("no antenna is called " + name); }

	Stream *setupStream(int direction, const std::string &format, const std::vector<size_t> &channels, const Kwargs &) override {
		REQUIRE(direction == SOAPY_SDR_RX && format == SOAPY_SDR_CF32 && channels == std::vector<size_t>{0}, nullptr);
		return reinterpret_cast<Stream *>(this);
	}
	int activateStream(Stream *, int, long long, size_t) override {
		air_start(1 << 18);
		return 0;
	}
	int deactivateStream(Stream *, int, long long) override {
		air.streaming = false;
		return 0;
	}

	int readStream(Stream *, void *const *buffers, size_t room, int &flags, long long &ns, long) override {
		if (air_gone())
			throw std::runtime_error("the device has gone");
		if (air_overrun() > 0)
			return SOAPY_SDR_OVERFLOW;
		flags = SOAPY_SDR_HAS_TIME;
		ns = llround(air.position / air.rate * 1e9);
		int16_t raw[2 * 4096];
		int count = fmin(room, 4096);
		air_receive(raw, count, 2048);
		for (int i = 0; i < 2 * count; i++)
			static_cast<float *>(buffers[0])[i] = raw[i] / 2048.0f;
		return count;
	}
};

SoapySDR::KwargsList find(const Kwargs &) {
	if (commanded("unplugged"))
		return {};
	return {{{"label", "Test module"}}};
}

SoapySDR::Registry registry("module", find, [](const Kwargs &) -> SoapySDR::Device * { return new Radio; }, SOAPY_SDR_ABI_VERSION);

} // namespace
