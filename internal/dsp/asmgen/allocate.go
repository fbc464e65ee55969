package main

import (
	"fmt"
	"log"
	"maps"
	"math/rand/v2"
	"slices"
)

// A register stands for one of the processor's, which allocate chooses.
// Nothing is ever spilled: a kernel that needs too many is refused.
type register struct {
	isVector bool
	limit    int // its number stays below this
	number   int
}

// The general registers that Go's assembly may use freely.
var (
	x86Registers = []string{"AX", "CX", "DX", "BX", "SI", "DI", "R8", "R9", "R10", "R11", "R12", "R13", "R14"}
	armRegisters = 16
)

func newRegister() *register { return &register{limit: pick(len(x86Registers), armRegisters)} }

func (r *register) registers() []*register { return []*register{r} }

func (r *register) String() string {
	if neon {
		return fmt.Sprint("R", r.number)
	}
	return x86Registers[r.number]
}

type registerSet = map[*register]bool

// liveness returns the registers whose values are needed after each instruction.
// One whose results are not needed does not need its operands.
func (f *function) liveness() []registerSet {
	after, atLabel := make([]registerSet, len(f.code)), map[string]registerSet{}
	for changed := true; changed; {
		changed = false
		live := registerSet{}
		for i, in := range slices.Backward(f.code) {
			if in.always {
				clear(live)
			}
			maps.Copy(live, atLabel[in.target])
			after[i] = maps.Clone(live)
			if in.isDead(live) {
				continue
			}
			for _, r := range in.writes {
				delete(live, r)
			}
			for _, r := range in.reads {
				live[r] = true
			}
			if in.label != "" && len(live) > len(atLabel[in.label]) {
				atLabel[in.label], changed = maps.Clone(live), true
			}
		}
	}
	return after
}

func (in *instruction) isDead(live registerSet) bool {
	return len(in.writes) > 0 && !slices.ContainsFunc(in.writes, func(r *register) bool { return live[r] })
}

// A graph says which registers must differ, and which had better be the same.
type graph struct {
	order     []*register // of first writing
	conflicts map[*register]registerSet
	copies    map[*register][]*register
}

// allocate drops dead instructions, and numbers the registers.
func (f *function) allocate() {
	g := graph{conflicts: map[*register]registerSet{}, copies: map[*register][]*register{}}
	var kept []*instruction
	for i, live := range f.liveness() {
		if in := f.code[i]; !in.isDead(live) {
			kept = append(kept, in)
			g.add(in, live)
		}
	}
	f.code = kept
	// Taking the first free register can fail where the kernel needs them all.
	const attempts = 1000
	random := rand.New(rand.NewPCG(1, 1))
	choose := func(int) int { return 0 }
	for range attempts {
		if g.colour(choose) {
			return
		}
		choose = random.IntN
	}
	log.Fatalf("%s needs more registers than %s has", f.name, pick("amd64", "arm64"))
}

func (g *graph) add(in *instruction, live registerSet) {
	for _, r := range in.writes {
		live[r] = true
		if g.conflicts[r] == nil {
			g.order, g.conflicts[r] = append(g.order, r), registerSet{}
		}
	}
	if in.isCopy {
		to, from := in.writes[0], in.reads[0]
		g.copies[to], g.copies[from] = append(g.copies[to], from), append(g.copies[from], to)
	}
	for _, r := range in.writes {
		for other := range live {
			if other != r && other.isVector == r.isVector {
				g.conflicts[r][other], g.conflicts[other][r] = true, true
			}
		}
	}
}

func (g *graph) colour(choose func(choices int) int) bool {
	const none = -1
	for _, r := range g.order {
		r.number = none
	}
	for _, r := range g.order {
		taken := map[int]bool{}
		for other := range g.conflicts[r] {
			taken[other.number] = true
		}
		var free []int
		for n := range r.limit {
			if !taken[n] {
				free = append(free, n)
			}
		}
		if len(free) == 0 {
			return false
		}
		r.number = free[choose(len(free))]
		for _, partner := range g.copies[r] {
			if slices.Contains(free, partner.number) {
				r.number = partner.number
			}
		}
	}
	return true
}
