package main

import "github.com/spf13/cobra"

func addConfig(*cobra.Command) {}
