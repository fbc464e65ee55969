// Package token holds the rule for the secret that guards the page and the hub.
package token

import (
	"fmt"
	"unicode/utf8"
)

// MinLength is enough that a random token cannot be guessed over a network.
const MinLength = 12

// Check reports whether a token may guard a server that other machines can reach.
func Check(token string) error {
	if utf8.RuneCountInString(token) < MinLength {
		return fmt.Errorf("it needs a token of at least %d characters in LTE_WARNMON_TOKEN; `openssl rand -hex 16` makes one", MinLength)
	}
	return nil
}
