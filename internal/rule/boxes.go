package rule

import (
	"math"

	"github.com/slidematch/slidematch/algo/pairs"
)

// This file runs a program on intervals. One with two finite ends holds every value that the same
// program gives on points. Any other says nothing, since a value could then be NaN, and so does all that is made of it.
//
// Rounding to nearest never reverses an order, so the basic operations need no allowance for it.

// runOnBoxes gives at least the merit of the pair with any point in each of some boxes.
func (m *machine) runOnBoxes(low, high []pairs.Block, sign float64, bounds *pairs.Block) {
	registers := m.registers
	for _, l := range m.loads[1-m.own] {
		r := &registers[l.register]
		r.low, r.high = low[l.column], high[l.column]
	}
	for i := range m.instructions {
		if i == m.forWhen && registers[m.when].high == (pairs.Block{}) {
			break
		}
		in := &m.instructions[i]
		result, a, b := &registers[in.result], &registers[in.a], &registers[in.b]
		switch {
		case in.code < codeSubtract:
			unaryOnBoxes(in.code, result, a)
		case in.code.givesTruth():
			truthOnBoxes(in.code, result, a, b)
		case in.code < codeChoose:
			binaryOnBoxes(in.code, result, a, b)
		default:
			chooseOnBoxes(result, a, b, &registers[in.c])
		}
	}
	weights, when := &registers[m.weight], &registers[m.when].high
	best := &weights.high
	if sign < 0 {
		best = &weights.low
	}
	for lane := range bounds {
		switch {
		case when[lane] == 0:
			bounds[lane] = math.Inf(-1)
		case weights.doubt(lane) == 0:
			bounds[lane] = sign * best[lane]
		default:
			bounds[lane] = math.Inf(1)
		}
	}
}

// doubt is 0 for an interval with finite ends, and otherwise NaN.
func (r *register) doubt(lane int) float64 { return float64((r.high[lane] - r.low[lane]) * 0) }

// sizes returns the least and the greatest absolute value.
func (r *register) sizes(lane int) (least, most float64) {
	low, high := r.low[lane], -r.high[lane]
	return max(low, high, 0), -min(low, high)
}

// widen allows for a function that is not rounded correctly.
func (r *register) widen(lane int) {
	const share, tiniest = 1e-12, 1e-300
	r.low[lane] -= float64(math.Abs(r.low[lane])*share) + tiniest
	r.high[lane] += float64(math.Abs(r.high[lane])*share) + tiniest
}

func unaryOnBoxes(code opcode, result, a *register) {
	switch code {
	case codeNegate:
		for i := range pairs.Lanes {
			result.low[i], result.high[i] = -a.high[i], -a.low[i]
		}
	case codeAbs:
		for i := range pairs.Lanes {
			result.low[i], result.high[i] = a.sizes(i)
		}
	case codeSquare:
		for i := range pairs.Lanes {
			least, most := a.sizes(i)
			result.low[i], result.high[i] = square(least), square(most)
		}
	case codeNot:
		for i := range pairs.Lanes {
			result.low[i], result.high[i] = 1-a.high[i], 1-a.low[i]
		}
	default:
		for i := range pairs.Lanes {
			result.low[i], result.high[i] = scalars[code](a.low[i])+a.doubt(i), scalars[code](a.high[i])
			// Widening an exact 0 would make a tie of equal places look like a gain.
			if exactZero := result.low[i] == 0 && code == codeArc; code >= codeExp {
				result.widen(i)
				if exactZero {
					result.low[i] = 0
				}
			}
		}
	}
}

func binaryOnBoxes(code opcode, result, a, b *register) {
	switch code {
	case codeAdd:
		for i := range pairs.Lanes {
			result.low[i], result.high[i] = a.low[i]+b.low[i], a.high[i]+b.high[i]
		}
	case codeSubtract:
		for i := range pairs.Lanes {
			result.low[i], result.high[i] = a.low[i]-b.high[i], a.high[i]-b.low[i]
		}
	case codeHypot:
		for i := range pairs.Lanes {
			leastX, mostX := a.sizes(i)
			leastY, mostY := b.sizes(i)
			result.low[i], result.high[i] = hypot(leastX, leastY), hypot(mostX, mostY)
		}
	case codeMin:
		for i := range pairs.Lanes {
			result.low[i], result.high[i] = min(a.low[i], b.low[i])+a.doubt(i)+b.doubt(i), min(a.high[i], b.high[i])
		}
	case codeMax:
		for i := range pairs.Lanes {
			result.low[i], result.high[i] = max(a.low[i], b.low[i])+a.doubt(i)+b.doubt(i), max(a.high[i], b.high[i])
		}
	case codeMultiply:
		for i := range pairs.Lanes {
			result.enclose(i, a.low[i]*b.low[i], a.low[i]*b.high[i], a.high[i]*b.low[i], a.high[i]*b.high[i])
		}
	default:
		for i := range pairs.Lanes {
			partialOnBoxes(code, i, result, a, b)
		}
	}
}

func (r *register) enclose(lane int, w, x, y, z float64) {
	r.low[lane], r.high[lane] = min(w, x, y, z), max(w, x, y, z)
}

// partialOnBoxes is for the operations that some operands take to NaN or infinity.
func partialOnBoxes(code opcode, i int, result, a, b *register) {
	least, most := b.sizes(i)
	wholeExponent := b.low[i] == b.high[i] && b.low[i] == math.Trunc(b.low[i]) && b.low[i] > 0
	switch {
	case a.doubt(i)+b.doubt(i) != 0:
		result.low[i] = math.NaN()
	case code == codeDivide && least > 0:
		result.enclose(i, a.low[i]/b.low[i], a.low[i]/b.high[i], a.high[i]/b.low[i], a.high[i]/b.high[i])
	case code == codeModulo && least > 0:
		result.low[i], result.high[i] = max(min(a.low[i], 0), -most), min(max(a.high[i], 0), most)
	case code == codePower && (a.low[i] > 0 || a.low[i] == 0 && b.low[i] > 0 || wholeExponent):
		result.enclose(i, power(a.low[i], b.low[i]), power(a.low[i], b.high[i]), power(a.high[i], b.low[i]), power(a.high[i], b.high[i]))
		reachesZero := a.low[i] <= 0 && a.high[i] >= 0 && result.low[i] >= 0
		result.widen(i)
		if reachesZero {
			result.low[i] = 0
		}
	default:
		result.low[i] = math.NaN()
	}
	if math.IsNaN(result.low[i]) {
		result.high[i] = result.low[i]
	}
}

// truthOnBoxes gives low for what surely holds, and high for what may.
func truthOnBoxes(code opcode, result, a, b *register) {
	switch code {
	case codeAnd:
		for i := range pairs.Lanes {
			result.low[i], result.high[i] = a.low[i]*b.low[i], a.high[i]*b.high[i]
		}
		return
	case codeOr:
		for i := range pairs.Lanes {
			result.low[i], result.high[i] = max(a.low[i], b.low[i]), max(a.high[i], b.high[i])
		}
		return
	}
	for i := range pairs.Lanes {
		var surely, maybe bool
		switch {
		case a.doubt(i)+b.doubt(i) != 0:
			maybe = true
		case code == codeLess:
			surely, maybe = a.high[i] < b.low[i], a.low[i] < b.high[i]
		case code == codeAtMost:
			surely, maybe = a.high[i] <= b.low[i], a.low[i] <= b.high[i]
		default:
			surely, maybe = a.high[i] <= b.low[i] && b.high[i] <= a.low[i], a.low[i] <= b.high[i] && b.low[i] <= a.high[i]
		}
		result.low[i], result.high[i] = indicator(surely), indicator(maybe)
	}
}

func chooseOnBoxes(result, a, b, condition *register) {
	for i := range pairs.Lanes {
		switch {
		case condition.low[i] == 1:
			result.low[i], result.high[i] = a.low[i], a.high[i]
		case condition.high[i] == 0:
			result.low[i], result.high[i] = b.low[i], b.high[i]
		default:
			result.low[i], result.high[i] = min(a.low[i], b.low[i]), max(a.high[i], b.high[i])
		}
	}
}
