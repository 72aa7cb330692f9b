package rule_test

import (
	"fmt"
	"math"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/rule"
)

func TestAMistakeIsReportedWithItsPlace(t *testing.T) {
	doubling := "let a0 = u.x + v.x;"
	for i := range 12 {
		doubling += fmt.Sprintf("let a%d = a%d + a%d;", i+1, i, i)
	}
	for _, c := range []struct{ rule, when, says string }{
		{"200 - abs(u.x - v.x", "", "--rule (SLIDEMATCH_RULE): line 1, column 19: unexpected token EOF"},
		{"1", "u.a == v.a and\n  rating > 3", "--when (SLIDEMATCH_WHEN): line 2, column 3: unknown name rating"},
		{"u.a == v.a", "", "column 5: this is true or false, and must be a number"},
		{"1", "u.a - v.a", "column 5: this is a number, and must be true or false"},
		{"u.a - v.a", `u.a startsWith "x"`, "--when (SLIDEMATCH_WHEN): line 1, column 1: the field a must be a text here, and is a number elsewhere"},
		{"sum(u.a)", `any(v.a, # contains "x")`, "a number, and must be a text"},
		{`hypot("a", u.x)`, "", "column 7: this is a text, and must be a number"},
		{"hypot(u.x)", "", "not enough arguments"},
		{"now().Unix()", "", "a rule cannot call now"},
		{`len(repeat(u.a, 9))`, "", "column 5: a rule cannot call repeat"},
		{"len(1..u.n)", "", "a range is two whole numbers"},
		{"len(1..5000)", "", "at most 1000 items"},
		{"1", "u.a matches v.a", "the pattern must be written out"},
		{"1", `u.a matches "("`, "missing closing )"},
		{"len(u)", "", "name a field of u or v"},
		{"len($env)", "", "$env is no value"},
		{"1; 2", "", "it is one expression"},
		{doubling + "a12", "", "more than 2000 parts"},
		{strings.Repeat(" ", 20_000) + "1", "", "16384 is the most"},
		{"", "true", "--when (SLIDEMATCH_WHEN): only tickets have this"},
	} {
		if _, err := rule.Compile(config.Tickets{Rule: c.rule, When: c.when}, true); err == nil || !strings.Contains(err.Error(), c.says) {
			t.Errorf("%.40q, %q: the error is %v, and should say %q", c.rule, c.when, err, c.says)
		}
	}
	if _, err := rule.Compile(config.Tickets{Rule: "u.waited"}, false); err == nil || !strings.Contains(err.Error(), "needs a time window") {
		t.Errorf("waited in a count window: %v", err)
	}
}

func TestAFieldsKindFollowsFromItsUse(t *testing.T) {
	for when, want := range map[string]string{
		"u.a < v.b":                                 "a: a number; b: a number",
		"u.a == v.a":                                "a: a value",
		`u.a == v.b and v.b > "m"`:                  "a: a text; b: a text",
		`u.a + v.b == "xy"`:                         "a: a text; b: a text",
		"u.id not in (v.a ?? [])":                   "a: a list of a text, optional",
		"u.a in [1, 2] and v.b":                     "a: a number; b: true or false",
		"any(u.a, # in v.a and # > 3)":              "a: a list of a number",
		"u.a.b > 0 and (v.a?.c ?? 0) > 0":           "a.b: a number; a.c: a number, optional",
		`u["a b"][v.c] < 9 and "x" in u["a b"]`:     "a b: a list of a number; c: a value",
		`{"gold": 2}[u.a] > 1 and len(v.b) > 0`:     "a: a text; b: a list of a value",
		"u.a == nil or u.a > (u.b ?? v.c)":          "a: a number, optional; b: a number, optional; c: a number",
		`let n = u.a; lower(n) == "x" and len(n)>1`: "a: a text",
	} {
		var got []string
		for _, need := range compile(t, config.Tickets{Rule: "1", When: when}).Form().Needs[0] {
			text := fmt.Sprintf("%s: %s", need.Name(), need.Kind)
			if need.Kind.String() == "a list" {
				text += fmt.Sprintf(" of %s", need.Item)
			}
			if need.Optional {
				text += ", optional"
			}
			got = append(got, text)
		}
		if strings.Join(got, "; ") != want {
			t.Errorf("%s needs %q, and should need %q", when, got, want)
		}
	}
}

func TestATicketThatDoesNotFitIsRefusedByItsField(t *testing.T) {
	r := compile(t, config.Tickets{Rule: "u.place.x + sum(v.stops)", When: `u.vip and v.mode == "a"`, Sides: "cab,rider"})
	for record, says := range map[string]string{
		`"side":"cab","vip":1,"place":{"x":" 2.5"}`:                    "",
		`"side":"cab","VIP":true,"place.x":2`:                          "",
		`"side":"rider","stops":[],"mode":7`:                           "",
		`"side":"cab","vip":true,"place":{"x":null}`:                   `no value for "place.x"`,
		`"side":"cab","vip":true,"place":3`:                            `no value for "place.x"`,
		`"side":"cab","vip":true,"place":{"x":"far"}`:                  `"place.x" is "far", which is not a number`,
		`"side":"cab","vip":true,"place":{"x":1e999}`:                  "which is not a number",
		`"side":"cab","vip":2,"place":{"x":1}`:                         `"vip" is "2", which is not true or false`,
		`"side":"cab","vip":true,"vip":true,"place.x":1`:               `"vip" twice`,
		`"side":"rider","stops":[1,"x"],"mode":"a"`:                    `"stops" has the item "x", which is not a number`,
		`"side":"rider","stops":1,"mode":"a"`:                          "which is not a list",
		`"side":"rider","stops":[],"mode":1.5`:                         "which is not a text",
		`"side":"bus"`:                                                 `"bus" is not one of --sides`,
		`"vip":true`:                                                   "has no side",
		`"side":"cab","capacity":1.5`:                                  "give a whole number",
		`"side":"rider","stops":[` + strings.Repeat("1,", 1000) + `1]`: "more than 1000 items",
		`"note":"` + strings.Repeat("x", 70_000) + `"`:                 "65536 is the most",
	} {
		_, refusal := read(t, r, `{"id":"a",`+record+"}")
		if (refusal == nil) != (says == "") || refusal != nil && !strings.Contains(refusal.Detail, says) {
			t.Errorf("%.60s: the refusal is %v, and should say %q", record, refusal, says)
		}
	}
}

func TestALoopThatTakesTooLongFails(t *testing.T) {
	r := compile(t, config.Tickets{Rule: "count(u.a, any(v.a, any(u.a, # < 0)))"})
	for size, fails := range map[int]bool{20: false, 1000: true} {
		values, _ := read(t, r, `{"id":"a","a":[`+strings.Repeat("1,", size-1)+"1]}")
		if w := r.NewEvaluator().Weigh(values, values); math.IsNaN(w) != fails {
			t.Errorf("lists of %d give %v", size, w)
		}
	}
}

func TestOnlyANumberThatIsNoArithmeticLeavesARuleUnbounded(t *testing.T) {
	for source, want := range map[string]bool{
		"len(u.a) - sum(v.a)": true, "u.id in v.a ? 2 : u.x * v.x": true, "int(u.x - v.x)": true, "1 + count(u.a, # in v.a)": false, "u.ping[v.region]": false,
	} {
		if compile(t, config.Tickets{Rule: source}).Bounded() != want {
			t.Errorf("%s: bounded should be %t", source, want)
		}
	}
}

func TestTheManualsRulesCompile(t *testing.T) {
	page, err := os.ReadFile("../../docs/tickets.md")
	found := regexp.MustCompile(`--(rule|when) '([^']*)'`).FindAllStringSubmatch(string(page), -1)
	if err != nil || len(found) < 15 {
		t.Fatalf("found %d rules (%v)", len(found), err)
	}
	for _, one := range found {
		settings := config.Tickets{Rule: one[2]}
		if one[1] == "when" {
			settings = config.Tickets{Rule: "1", When: one[2]}
		}
		compile(t, settings)
	}
}
