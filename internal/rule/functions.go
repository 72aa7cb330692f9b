package rule

import (
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/expr-lang/expr"

	"github.com/slidematch/slidematch/internal/input/ticket"
)

// signature is what a function takes and gives. The last of takes holds for any further arguments.
type signature struct {
	takes []ticket.Kind
	gives ticket.Kind
}

var (
	onNumbers  = signature{[]ticket.Kind{ticket.Number}, ticket.Number}
	onTexts    = signature{[]ticket.Kind{ticket.Text}, ticket.Text}
	testsTexts = signature{[]ticket.Kind{ticket.Text}, ticket.Truth}
	onTruths   = signature{[]ticket.Kind{ticket.Truth}, ticket.Truth}
	testsItems = signature{[]ticket.Kind{ticket.List, ticket.Truth}, ticket.Truth}
	onList     = signature{[]ticket.Kind{ticket.List, ticket.Number}, ticket.Number}
	picksItem  = signature{[]ticket.Kind{ticket.List, ticket.Truth}, ticket.Any}
)

// functions lists all that a rule may call. The library's others read a clock, can make a
// value of any size, or give results that depend on the processor or on the order of a map.
var functions = map[string]signature{
	"abs": onNumbers, "ceil": onNumbers, "floor": onNumbers, "round": onNumbers, "min": onNumbers, "max": onNumbers,
	"hypot": onNumbers, "distance": onNumbers, "sqrt": onNumbers, "exp": onNumbers, "log": onNumbers,
	"int": onNumbers, "float": onNumbers, "string": {[]ticket.Kind{ticket.Any}, ticket.Text},

	"lower": onTexts, "upper": onTexts, "trim": onTexts, "trimPrefix": onTexts, "trimSuffix": onTexts,
	"hasPrefix": testsTexts, "hasSuffix": testsTexts, "indexOf": {onTexts.takes, ticket.Number},
	"split": {[]ticket.Kind{ticket.Text, ticket.Text, ticket.Number}, ticket.List},

	"all": testsItems, "any": testsItems, "none": testsItems, "one": testsItems,
	"count": {testsItems.takes, ticket.Number}, "findIndex": {testsItems.takes, ticket.Any}, "filter": {testsItems.takes, ticket.List},
	"find": picksItem, "first": picksItem, "last": picksItem, "map": {[]ticket.Kind{ticket.List, ticket.Any}, ticket.List},
	"len": onList, "sum": onList, "mean": onList, "median": onList, "concat": {[]ticket.Kind{ticket.List}, ticket.List},
}

// operators has those whose types are always the same.
var operators = map[string]signature{
	"-": onNumbers, "*": onNumbers, "/": onNumbers, "%": onNumbers, "**": onNumbers, opNegate: onNumbers,
	"and": onTruths, "or": onTruths, "not": onTruths, "..": {onNumbers.takes, ticket.List},
	"contains": testsTexts, "startsWith": testsTexts, "endsWith": testsTexts, "matches": testsTexts,
	opSlice: {onList.takes, ticket.List},
}

// offered are the functions that a rule has beyond the library's.
var offered = []expr.Option{
	numeric("hypot", func(x []float64) float64 { return hypot(x[0], x[1]) }, new(func(a, b any) float64)),
	numeric("distance", func(x []float64) float64 { return distance(x[0], x[1], x[2], x[3]) }, new(func(a, b, c, d any) float64)),
	numeric("sqrt", func(x []float64) float64 { return math.Sqrt(x[0]) }, new(func(any) float64)),
	numeric("exp", func(x []float64) float64 { return exp(x[0]) }, new(func(any) float64)),
	numeric("log", func(x []float64) float64 { return log(x[0]) }, new(func(any) float64)),
}

// standIns take the place of the library's operations where those need integers, which no field is,
// depend on the processor, or can hide a NaN.
var standIns = []expr.Option{
	numeric(opPower, func(x []float64) float64 { return power(x[0], x[1]) }),
	numeric(opModulo, func(x []float64) float64 { return math.Mod(x[0], x[1]) }),
	numeric(opLeast, func(x []float64) float64 { return min(x[0], x[1]) }),
	numeric(opGreatest, func(x []float64) float64 { return max(x[0], x[1]) }),
	numeric(opOnSphere, func(x []float64) float64 { return onSphere(x[0], x[1])[int(x[2])] }),
	expr.Function(opWhole, func(args ...any) (any, error) {
		if x, ok := asNumber(args[0]); ok && math.Abs(x) < 1<<53 {
			return int(x), nil
		}
		return nil, errors.New("int needs a number below 2⁵³")
	}),
}

func numeric(name string, f func([]float64) float64, types ...any) expr.Option {
	return expr.Function(name, func(args ...any) (any, error) {
		numbers := make([]float64, len(args))
		for i, arg := range args {
			var ok bool
			if numbers[i], ok = asNumber(arg); !ok {
				return nil, fmt.Errorf("%s needs numbers", strconv.Quote(name))
			}
		}
		return f(numbers), nil
	}, types...)
}

func asNumber(v any) (float64, bool) {
	switch v := v.(type) {
	case float64:
		return v, true
	case int:
		return float64(v), true
	}
	return math.NaN(), false
}
