package fec

type vectorMAP struct{}

func (m *vectorMAP) reset(rows int) {}

func (m *vectorMAP) run(extrinsic, input []int16, c *constituent, code int, correction int16) {}
