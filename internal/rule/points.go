package rule

import (
	"math"

	"github.com/slidematch/slidematch/algo/pairs"
)

// scalars has the operations that are too slow or too rare for a loop of their own to matter. All rise with their operand.
var scalars = [...]func(float64) float64{
	codeSqrt: math.Sqrt, codeFloor: math.Floor, codeCeil: math.Ceil, codeRound: math.Round, codeTruncate: math.Trunc,
	codeExp: exp, codeLog: log, codeArc: arc,
}

// runOnPoints gives the merit of the pair with each of some points.
func (m *machine) runOnPoints(points []pairs.Block, sign float64, merits *pairs.Block) {
	registers := m.registers
	for _, l := range m.loads[1-m.own] {
		registers[l.register].low = points[l.column]
	}
	for i := range m.instructions {
		if i == m.forWhen && registers[m.when].low == (pairs.Block{}) {
			break
		}
		in := &m.instructions[i]
		result, a, b := &registers[in.result].low, &registers[in.a].low, &registers[in.b].low
		switch {
		case in.code < codeSubtract:
			unaryOnPoints(in.code, result, a)
		case in.code.givesTruth():
			truthOnPoints(in.code, result, a, b)
		case in.code < codeChoose:
			binaryOnPoints(in.code, result, a, b)
		default:
			for lane, holds := range &registers[in.c].low {
				result[lane] = b[lane]
				if holds != 0 {
					result[lane] = a[lane]
				}
			}
		}
	}
	weights, when := &registers[m.weight].low, &registers[m.when].low
	for lane := range merits {
		merits[lane] = sign * weights[lane]
		if when[lane] == 0 {
			merits[lane] = math.Inf(-1)
		}
	}
}

func unaryOnPoints(code opcode, result, a *pairs.Block) {
	switch code {
	case codeNegate:
		for i := range result {
			result[i] = -a[i]
		}
	case codeAbs:
		for i := range result {
			result[i] = math.Abs(a[i])
		}
	case codeSquare:
		for i := range result {
			result[i] = square(a[i])
		}
	case codeNot:
		for i := range result {
			result[i] = 1 - a[i]
		}
	default:
		for i := range result {
			result[i] = scalars[code](a[i])
		}
	}
}

func binaryOnPoints(code opcode, result, a, b *pairs.Block) {
	switch code {
	case codeAdd:
		for i := range result {
			result[i] = a[i] + b[i]
		}
	case codeSubtract:
		for i := range result {
			result[i] = a[i] - b[i]
		}
	case codeMultiply:
		for i := range result {
			result[i] = a[i] * b[i]
		}
	case codeDivide:
		for i := range result {
			result[i] = a[i] / b[i]
		}
	case codeHypot:
		for i := range result {
			result[i] = hypot(a[i], b[i])
		}
	case codeMin:
		for i := range result {
			result[i] = min(a[i], b[i])
		}
	case codeMax:
		for i := range result {
			result[i] = max(a[i], b[i])
		}
	case codeModulo:
		for i := range result {
			result[i] = math.Mod(a[i], b[i])
		}
	default:
		for i := range result {
			result[i] = power(a[i], b[i])
		}
	}
}

func truthOnPoints(code opcode, result, a, b *pairs.Block) {
	switch code {
	case codeLess:
		for i := range result {
			result[i] = indicator(a[i] < b[i])
		}
	case codeAtMost:
		for i := range result {
			result[i] = indicator(a[i] <= b[i])
		}
	case codeEqual:
		for i := range result {
			result[i] = indicator(a[i] == b[i])
		}
	case codeAnd:
		for i := range result {
			result[i] = a[i] * b[i]
		}
	default:
		for i := range result {
			result[i] = max(a[i], b[i])
		}
	}
}
