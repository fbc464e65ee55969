package main

// These match internal/dsp/fec.
const (
	maxMessage = 1300
	reach      = 256
	linkSize   = 8
)

// What a link keeps between the two runs over a layer, each in a wide vector's room.
const (
	keptInput = iota * wide
	keptBefore
	keptBytes
)

func boxPlus(a, b vec) vec {
	low := minWords(a, b)
	high := maxWords(a, b)
	near, far := excessUnsigned(addWords(low, words(reach)), high), excessUnsigned(words(reach), addWords(a, b))
	return subWords(low, mulFraction(shiftWordsUp(subWords(near, far), 5), addWords(near, far)))
}

func limitedSize(input vec) vec { return minWords(absWords(input), words(maxMessage)) }

// A layer is the place that ldpcKernel has reached: a vector of checks, at one link.
type layer struct {
	beliefs, twice      *register // at the first of the checks, and z further on
	link, message, kept *register
	messageStep         *register
}

func (l layer) move(by func(r *register, by any)) {
	by(l.link, linkSize)
	by(l.kept, keptBytes)
	by(l.message, l.messageStep)
}

// read takes a link's last message out of its beliefs, and returns the size of what is left.
func (l layer) read(signs, before vec) vec {
	input := subWords(memory(address{l.beliefs, loadInteger(at(l.link), 4), wordSize, 0}), memory(at(l.message)))
	store(at(l.kept).plus(keptInput), input)
	store(at(l.kept).plus(keptBefore), before)
	set(signs, xor(signs, input))
	return limitedSize(input)
}

// write sends a link a message of the size given, and returns the size of its input.
func (l layer) write(signs, size vec) vec {
	input := load(at(l.kept).plus(keptInput))
	message := negatedWhere(size, signsOfWords(xor(signs, input)))
	belief, to := addWords(input, message), loadInteger(at(l.link).plus(4), 4)
	store(at(l.message), message)
	store(address{l.beliefs, to, wordSize, 0}, belief)
	store(address{l.twice, to, wordSize, 0}, belief)
	return limitedSize(input)
}

func ldpcKernel() {
	kernel("updateLayer", "(beliefs, messages, parity []int16, links []link, z int, kept *[10][64]int16)", func() {
		parity, z, first := base("parity"), argument("z"), base("links")
		last, end := valueOf(address{first, length("links"), linkSize, -linkSize}), valueOf(address{parity, z, wordSize, 0})
		l := layer{
			beliefs: base("beliefs"), link: copyOf(first), message: base("messages"), kept: argument("kept"),
			messageStep: multiple(length("parity"), wordSize),
		}
		l.twice = valueOf(address{l.beliefs, z, wordSize, 0})
		atWidest(func() {
			repeatWhile(parity, below, end, func() {
				signs := load(at(parity))
				sum := absWords(signs)
				while(l.link, below, last, func() {
					set(sum, boxPlus(sum, l.read(signs, sum)))
					l.move(advance)
				})
				after := l.read(signs, sum)
				l.write(signs, sum)
				while(l.link, above, first, func() {
					l.move(retreat)
					set(after, boxPlus(after, l.write(signs, boxPlus(load(at(l.kept).plus(keptBefore)), after))))
				})
				for _, r := range []*register{parity, l.beliefs, l.twice, l.message} {
					advance(r, scope.width)
				}
			})
		})
	})
}
