package main

import _ "github.com/lte-warnmon/lte-warnmon/internal/demo" // registers the demo driver
