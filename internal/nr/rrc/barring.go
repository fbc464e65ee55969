package rrc

import "github.com/lte-warnmon/lte-warnmon/internal/uper"

// Barring is unified access control (TS 38.331 5.3.14).
type Barring struct {
	Common  []CategoryBarring
	PerPLMN []PLMNBarring
	Sets    []BarringSet
}

// CategoryBarring gives an access category one of the Sets, counted from 1.
type CategoryBarring struct{ Category, Set int }

// PLMNBarring takes the place of the common list for one of SIB1's PLMNs, counted from 1.
type PLMNBarring struct {
	PLMN       int
	Categories []CategoryBarring
}

// A BarringSet limits one kind of access.
type BarringSet struct {
	// Percent is the chance that an ordinary phone's attempt is let through.
	Percent int
	// Identities has a bit set for each of the access identities 1, 2 and 11 to 15 that is not exempt, 15's being the lowest.
	Identities int
}

// The access categories that it takes to use a cell (TS 24.501 table 4.5.2.2).
const (
	Signalling = 3
	Data       = 7
)

const maxCategories, maxSets = 63, 8

// For returns the limit on a category in the PLMN at place i of SIB1, or nil if there is none (TS 38.331 5.3.14.2).
func (b *Barring) For(i, category int) *BarringSet {
	if b == nil {
		return nil
	}
	categories := b.Common
	for _, p := range b.PerPLMN {
		if p.PLMN == i+1 {
			categories = p.Categories
		}
	}
	for _, c := range categories {
		if c.Category == category && c.Set <= len(b.Sets) {
			return &b.Sets[c.Set-1]
		}
	}
	return nil
}

// Admits reports whether a phone of access identity 0, or 11 to 15, has any chance to connect. A nil set admits all.
func (s *BarringSet) Admits(identity int) bool {
	return s == nil || s.Percent > 0 || identity >= 11 && s.Identities>>(15-identity)&1 == 0
}

func (b *Barring) code(c *coder) {
	hasCommon, hasPerPLMN := c.flag(b.Common != nil), c.flag(b.PerPLMN != nil)
	c.flag(false) // the help for category 1, which comes last
	if hasCommon {
		list(c, &b.Common, maxCategories, (*CategoryBarring).code)
	}
	if hasPerPLMN {
		list(c, &b.PerPLMN, maxPLMNs, (*PLMNBarring).code)
	}
	list(c, &b.Sets, maxSets, func(s *BarringSet, c *coder) {
		s.Percent = oneOf(c, s.Percent, 0, 5, 10, 15, 20, 25, 30, 40, 50, 60, 70, 75, 80, 85, 90, 95)
		c.pass(uper.Enum(8)) // uac-BarringTime
		s.Identities = c.bits(s.Identities, 7)
	})
}

func (b *CategoryBarring) code(c *coder) {
	b.Category, b.Set = c.number(b.Category, 1, maxCategories), c.number(b.Set, 1, maxSets)
}

// code writes a list of all the categories in the implicit form, which names none.
func (p *PLMNBarring) code(c *coder) {
	hasList := c.flag(p.Categories != nil)
	if p.PLMN = c.number(p.PLMN, 1, maxPLMNs); !hasList {
		return
	}
	if explicit := c.flag(len(p.Categories) < maxCategories); explicit {
		list(c, &p.Categories, maxCategories, (*CategoryBarring).code)
		return
	}
	if c.reading() {
		p.Categories = make([]CategoryBarring, maxCategories)
	}
	for i, b := range p.Categories {
		p.Categories[i] = CategoryBarring{i + 1, c.number(b.Set, 1, maxSets)}
	}
}
