# GOFLAGS may switch the stamp off, and --version needs it to name the commit.
BUILD = go build -buildvcs=auto

BENCH = .
# The benchmarks compare with FFTW where it is installed.
FFTW = $(shell pkg-config --exists fftw3f 2>/dev/null && echo fftw)

.PHONY: build run test bench dist clean

build:
	$(BUILD) -o bin/lte-warnmon ./cmd/lte-warnmon

run: build
	bin/lte-warnmon --format cs8 --rate 3.84M testdata/srsenb15.cs8.zst

test:
	go test ./...

# One package at a time, so that the benchmarks do not compete for cores.
bench:
	go test -p 1 -timeout 1h -tags '$(FFTW)' -run '^$$' -bench '$(BENCH)' -benchmem ./...

dist:
	packaging/dist $(ARCHS)

clean:
	rm -rf bin dist
