package main

import "github.com/spf13/cobra"

func addVersion(*cobra.Command) {}
