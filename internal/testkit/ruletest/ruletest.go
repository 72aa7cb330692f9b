// Package ruletest draws rules and tickets, and scores them with nothing but the expression library.
package ruletest

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/expr-lang/expr"
	"github.com/expr-lang/expr/vm"
)

// Fields are those of a ticket, as JSON would decode them.
type Fields = map[string]any

// DrawFields returns fields for any rule of [Draw]. Ids are from t0 up to a count. Whole numbers make many ties.
func DrawFields(r *rand.Rand, ids int, whole bool) Fields {
	number := func(most float64) float64 {
		if whole {
			return float64(r.IntN(int(most)))
		}
		return r.Float64() * most
	}
	f := Fields{
		"x": number(10), "y": number(10) - 5, "place": Fields{"lat": 50 + number(3), "lon": number(4) - 2},
		"region": pick(r, "eu", "eu", "us"), "team": pick[any](r, 1.0, 2.0, "red"), "vip": r.IntN(3) == 0,
		"blocked": []any{fmt.Sprint("t", r.IntN(ids)), fmt.Sprint("t", r.IntN(ids))}, "stops": []any{number(5), number(5)}[:r.IntN(3)],
	}
	if r.IntN(3) > 0 {
		f["limit"] = number(8)
	}
	return f
}

func pick[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

// Draw returns a rule and a condition, which may be empty. They read waited only if timed is set.
func Draw(r *rand.Rand, timed bool) (rule, when string) {
	g := generator{r, timed}
	rule = pick(r, g.number(3), "8 - "+g.gap(), "8 - "+g.gap()+" + "+g.number(1), g.gap(), "let d = "+g.gap()+"; d * d - d + "+g.number(1))
	return rule, pick(r, "", g.truth(2), g.truth(0)+" and "+g.truth(0), g.truth(0)+" && ("+g.truth(1)+")")
}

type generator struct {
	*rand.Rand
	timed bool
}

func (g generator) one(choices ...string) string { return pick(g.Rand, choices...) }

func (g generator) gap() string {
	return g.one("abs(u.x - v.x)", "hypot(u.x - v.x, v.y - u.y)", "(u.y - v.y) ** 2", "max(abs(u.x - v.x), abs(u.y - v.y))", "abs(u.x - v.y)",
		"floor(distance(u.place.lat, u.place.lon, v.place.lat, v.place.lon) / 30000)")
}

func (g generator) own() string {
	t := g.one("u", "v")
	if g.timed && g.IntN(4) == 0 {
		return t + ".waited"
	}
	return fmt.Sprintf(g.one("%s.x", "%s.y", "(%s.limit ?? 3)", "len(%s.stops)", "%s.stops[0]", "sum(%s.stops)", "(%s.vip ? 2 : 0.5)", "sqrt(%s.y)"), t)
}

func (g generator) number(depth int) string {
	if depth == 0 {
		return g.one(g.own(), g.own(), g.gap(), g.one("0", "1", "2.5", "(-3)"))
	}
	a, b := g.number(depth-1), g.number(g.IntN(depth))
	switch g.IntN(6) {
	case 0:
		// A NaN makes min and max NaN here, and the library would pass over it.
		return g.one("min", "max") + "(" + g.gap() + ", " + g.one("u.x", "v.y", "2") + ", 4)"
	case 1:
		return fmt.Sprintf(g.one("abs(%s)", "(-%s)", "floor(%s)", "ceil(%s)", "round(%s)", "sqrt(%s)", "float(%s)", "(%s) ** 3"), a)
	case 2:
		return fmt.Sprintf("(%s ? %s : %s)", g.truth(depth-1), a, b)
	case 3:
		return g.one("count(u.stops, # in v.stops)", "sum(u.stops, let s = #; count(v.stops, # > s))", "(u.limit ?? v.limit ?? 1)", a)
	}
	return "(" + a + g.one(" + ", " - ", " * ") + b + ")"
}

func (g generator) truth(depth int) string {
	if depth == 0 {
		return g.one("u.region == v.region", "u.team != v.team", "u.id not in v.blocked", "u.vip == v.vip", "u.vip", `v.region != "us"`, "u.id < v.id",
			"(u.limit ?? nil) == (v.limit ?? nil)", "(u.limit == nil || "+g.gap()+" < u.limit)", g.gap()+" <= 4", g.gap()+" < 1 + "+g.own(), "any(u.stops, # < v.x)",
			"u.x / (v.y + 0.0) > 1")
	}
	switch g.IntN(3) {
	case 0:
		return "(" + g.number(depth-1) + g.one(" < ", " <= ", " > ", " >= ", " == ", " != ") + g.number(depth-1) + ")"
	case 1:
		return "!(" + g.truth(depth-1) + ")"
	}
	return "(" + g.truth(depth-1) + g.one(" and ", " or ") + g.truth(depth-1) + ")"
}

// Reference is a rule as the library alone reads it.
type Reference struct{ rule, when *vm.Program }

func function(name string, f func(x ...float64) float64) expr.Option {
	return expr.Function(name, func(args ...any) (any, error) {
		x := make([]float64, len(args))
		for i, arg := range args {
			x[i] = asFloat(arg)
		}
		return f(x...), nil
	})
}

func asFloat(v any) float64 {
	if n, whole := v.(int); whole {
		return float64(n)
	}
	return v.(float64)
}

func haversine(x ...float64) float64 {
	const radian = math.Pi / 180
	north, east := math.Sin((x[2]-x[0])*radian/2), math.Sin((x[3]-x[1])*radian/2)
	return 2 * 6_371_000 * math.Asin(math.Sqrt(north*north+math.Cos(x[0]*radian)*math.Cos(x[2]*radian)*east*east))
}

// Compile panics on a mistake.
func Compile(rule, when string) Reference {
	compile := func(source string) *vm.Program {
		// The optimizer would make "x or true" hold even where x fails.
		program, err := expr.Compile(source, expr.Optimize(false), function("distance", haversine),
			function("hypot", func(x ...float64) float64 { return math.Sqrt(float64(x[0]*x[0]) + float64(x[1]*x[1])) }),
			function("sqrt", func(x ...float64) float64 { return math.Sqrt(x[0]) }))
		if err != nil {
			panic(err)
		}
		return program
	}
	if when == "" {
		when = "true"
	}
	return Reference{compile(rule), compile(when)}
}

// Weigh returns NaN for a pair that is not allowed, or fails. The fields include id and waited.
func (r Reference) Weigh(u, v Fields) float64 {
	env := map[string]any{"u": u, "v": v}
	if allowed, err := expr.Run(r.when, env); err != nil || allowed != true {
		return math.NaN()
	}
	w, err := expr.Run(r.rule, env)
	if err != nil {
		return math.NaN()
	}
	return asFloat(w)
}
