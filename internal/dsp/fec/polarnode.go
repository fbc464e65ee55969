package fec

import "math"

// A node's codeword is (u+v, v), where u and v are those of its two children.

// polarCheck sets dst to the soft bits of u, by the min-sum rule.
func polarCheck(dst, soft []paths) {
	if hasVector {
		polarCheckVector(dst, soft)
	} else {
		polarCheckGo(dst, soft)
	}
}

func polarCheckGo(dst, soft []paths) {
	for i := range dst {
		to, low, high := &dst[i], &soft[i], &soft[len(dst)+i]
		for path := range to {
			a, b := int32(low[path]), int32(high[path])
			to[path] = int16(max(min(a, b), -max(a, b)))
		}
	}
}

// polarRepeat sets dst to the soft bits of v, given u, whose decoding put the
// paths in a new order.
func polarRepeat(dst, soft, u []paths, order *pathOrder) {
	if hasVector {
		polarRepeatVector(dst, soft, u, order)
	} else {
		polarRepeatGo(dst, soft, u, order)
	}
}

func polarRepeatGo(dst, soft, u []paths, order *pathOrder) {
	for i := range dst {
		to, low, high, flips := &dst[i], &soft[i], &soft[len(dst)+i], &u[i]
		for path, flip := range flips {
			from := order[2*path] / 2 % polarPaths
			to[path] = int16(max(min(int32(high[from])+int32((low[from]^flip)-flip), math.MaxInt16), math.MinInt16))
		}
	}
}

// polarJoin turns (u, v) into the node's codeword, and joins the orders in which
// the first child and the second left the paths.
func polarJoin(hard []paths, order, first, second *pathOrder) {
	if hasVector {
		polarJoinVector(hard[:len(hard)/2], order, first, second)
	} else {
		polarJoinGo(hard, order, first, second)
	}
}

func polarJoinGo(hard []paths, order, first, second *pathOrder) {
	half := len(hard) / 2
	for i := range half {
		u, v := hard[i], &hard[half+i]
		for path := range v {
			hard[i][path] = u[second[2*path]/2%polarPaths] ^ v[path]
		}
	}
	for i, from := range second {
		order[i] = first[from%uint8(len(first))]
	}
}

// polarCosts sums the soft bits that contradict all zeros, and all ones.
func polarCosts(costs *[2]paths, soft []paths) {
	if hasVector {
		polarCostsVector(costs, soft)
	} else {
		polarCostsGo(costs, soft)
	}
}

func polarCostsGo(costs *[2]paths, soft []paths) {
	for path := range polarPaths {
		var zeros, ones int32
		for i := range soft {
			s := int32(soft[i][path])
			zeros, ones = zeros+max(-s, 0), ones+max(s, 0)
		}
		costs[0][path], costs[1][path] = int16(min(zeros, math.MaxInt16)), int16(min(ones, math.MaxInt16))
	}
}
