# GOFLAGS may switch the stamp off, and --version needs it to name the commit.
BUILD = go build -buildvcs=auto

BENCH = .
# The benchmarks compare with FFTW where it is installed.
FFTW = $(shell pkg-config --exists fftw3f 2>/dev/null && echo fftw)

# The acceptance rig, where it lies beside the checkout.
RIG = ../shared

.PHONY: build run test bench sweep rig-sweep dist clean

build:
	$(BUILD) -o bin/lte-warnmon ./cmd/lte-warnmon

run: build
	bin/lte-warnmon --format cs8 --rate 3.84M testdata/srsenb15.cs8.zst

test:
	go test -timeout 30m ./...

# One package at a time, so that the benchmarks do not compete for cores.
bench:
	go test -p 1 -timeout 1h -tags '$(FFTW)' -run '^$$' -bench '$(BENCH)' -benchmem ./...

sweep:
	go test -timeout 1h -run '^$$' -bench 'Sensitivity|Acquisition|Neighbours' -benchtime 1x ./internal/test/conformance

rig-sweep: build
	go build -C $(RIG)/rig -buildvcs=false -o "$(CURDIR)/bin/rig" .
	bin/rig -cases $(RIG)/cases sweep bin/lte-warnmon '^sweep/|^nr/sweep'

dist:
	packaging/dist $(ARCHS)

clean:
	rm -rf bin dist
