package fec

// maxLinks is the most columns in a row of the base graph.
const maxLinks = 10

// boxPlus returns the magnitude of the soft bit of the sum of two bits, given
// theirs. That is min(a, b) - c(|a-b|) + c(a+b), where c(x) = ln(1 + exp(-x)),
// here taken for the parabola (reach-x)² / (4 reach) up to x = reach.
func boxPlus(a, b int32) int32 {
	const reach = 256
	low, high := min(a, b), max(a, b)
	near, far := max(reach-high+low, 0), max(reach-high-low, 0)
	return low - ((near-far)*(near+far)+2*reach)>>10
}

// updateLayer renews the messages of one row's checks, and the beliefs in the
// bits that they join. The assembly goes on to the end of a vector: checks beyond
// z repeat the first ones.
func (d *LDPC) updateLayer(messages, parity []int16, links []link) {
	if hasVector {
		updateLayerVector(d.beliefs, messages, parity, links, d.code.z, &d.kept)
	} else {
		updateLayerGo(d.beliefs, messages, parity, links, d.code.z)
	}
}

func updateLayerGo(beliefs, messages, parity []int16, links []link, z int) {
	for check, own := range parity[:z] {
		// before[i] sums up the inputs that precede link i, and after those that follow.
		var inputs, sizes, before [maxLinks]int32
		signs := int32(own)
		sum := max(signs, -signs)
		for i, l := range links {
			input := int32(beliefs[int(l.from)+check] - messages[i*len(parity)+check])
			inputs[i], sizes[i], before[i] = input, min(max(input, -input), maxMessage), sum
			signs ^= input
			if i < len(links)-1 {
				sum = boxPlus(sum, sizes[i])
			}
		}
		after := sizes[len(links)-1]
		for i := len(links) - 1; i >= 0; i-- {
			if i < len(links)-1 {
				sum = boxPlus(before[i], after)
				after = boxPlus(after, sizes[i])
			}
			flip := (signs ^ inputs[i]) >> 31
			message, to := (sum^flip)-flip, int(links[i].to)+check
			messages[i*len(parity)+check] = int16(message)
			beliefs[to], beliefs[to+z] = int16(inputs[i]+message), int16(inputs[i]+message)
		}
	}
}
