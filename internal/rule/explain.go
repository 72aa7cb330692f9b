package rule

import (
	"math"
	"regexp"
	"slices"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/file"
	syntax "github.com/expr-lang/expr/parser"
	"github.com/expr-lang/expr/parser/lexer"
	"github.com/expr-lang/expr/vm"
)

// Account tells people what a rule makes of tickets. It is not safe for concurrent use.
type Account struct {
	Axes Axes

	rule        *Rule
	interpreter *interpreter
	conditions  []condition
}

// condition is one of the parts that "and" joins in --when.
type condition struct {
	text    string
	program *vm.Program
}

// NewAccount reads the rule again, since a [Rule] keeps no more than scoring needs.
func (r *Rule) NewAccount() *Account {
	a := &Account{rule: r, interpreter: newInterpreter()}
	p, weight, when := newParser(r.form.Sides != nil, true), r.spelling[0], r.spelling[1]
	terms := []*term{must(p.parse(weight))}
	if when != "" {
		terms = append(terms, must(p.parse(when)))
		texts := quoteParts(when)
		for i, t := range terms[1].chain("and") {
			a.conditions = append(a.conditions, condition{texts[i], must(compile(forPair.print(t)))})
		}
	}
	a.Axes = findAxes(terms, &r.form)
	return a
}

// must is for what has worked before, when the rule was compiled.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// quoter cuts a condition into the parts that [term.chain] lists, in the user's own spelling.
type quoter struct {
	source    []rune
	variables map[string][]string
}

func quoteParts(when string) []string {
	tokens := must(lexer.Lex(file.NewSource(when)))
	return quoter{[]rune(when), map[string][]string{}}.parts(must(syntax.Parse(when)).Node, tokens[:len(tokens)-1])
}

// parts takes a node with its tokens.
func (q quoter) parts(node ast.Node, tokens []lexer.Token) []string {
	for tokens[0].Is(lexer.Bracket, "(") && outside(tokens, func(lexer.Token) bool { return true }) == len(tokens)-1 {
		tokens = tokens[1 : len(tokens)-1]
	}
	switch n := node.(type) {
	case *ast.VariableDeclaratorNode:
		const head = 3 // let, the name and =
		end := outside(tokens, func(t lexer.Token) bool { return t.Is(lexer.Operator, ";") })
		q.variables[n.Name] = q.parts(n.Value, tokens[head:end])
		return q.parts(n.Expr, tokens[end+1:])
	case *ast.IdentifierNode:
		return q.variables[n.Value]
	case *ast.BinaryNode:
		if n.Operator == "and" || n.Operator == "&&" {
			at := slices.IndexFunc(tokens, func(t lexer.Token) bool { return t.Location == n.Location() && t.Value == n.Operator })
			if at < 0 { // the library has made it of a run of comparisons, such as 1 < x < 3
				return slices.Concat(q.parts(n.Left, tokens), q.parts(n.Right, tokens))
			}
			return slices.Concat(q.parts(n.Left, tokens[:at]), q.parts(n.Right, tokens[at+1:]))
		}
	}
	text := string(q.source[tokens[0].From:tokens[len(tokens)-1].To])
	return []string{lineBreak.ReplaceAllString(text, " ")}
}

var lineBreak = regexp.MustCompile(`\s*\n\s*`)

// outside returns the index of the first token that fits and leaves no bracket open.
func outside(tokens []lexer.Token, fits func(lexer.Token) bool) int {
	depth := 0
	return slices.IndexFunc(tokens, func(t lexer.Token) bool {
		switch {
		case t.Is(lexer.Bracket, "(", "[", "{"):
			depth++
		case t.Is(lexer.Bracket):
			depth--
		}
		return depth == 0 && fits(t)
	})
}

// Weigh gives a pair its w even if it is not allowed, or else NaN. Scored is false where the service counts a failure.
func (a *Account) Weigh(u, v Values) (w float64, allowed, scored bool) {
	allowed, decided := a.interpreter.allows(a.rule.when, u, v)
	w, _ = asNumber(a.interpreter.run(a.rule.weight, u, v))
	return w + 0, allowed, decided && !(allowed && math.IsNaN(w))
}

// Objection returns the first part of --when that is false of a pair.
func (a *Account) Objection(u, v Values) string {
	for _, c := range a.conditions {
		if holds, _ := a.interpreter.allows(c.program, u, v); !holds {
			return c.text
		}
	}
	return ""
}

// Place returns a ticket's values along the axes, if it has them all.
func (a *Account) Place(side int, values Values) (place [2]float64, placed bool) {
	for i := range a.Axes.Names {
		if place[i], placed = asNumber(values[a.Axes.slots[i][side]]); !placed || math.IsInf(place[i], 0) {
			return place, false
		}
	}
	return place, placed
}
