package main

import _ "github.com/lte-warnmon/lte-warnmon/internal/input/demo" // registers the demo driver
