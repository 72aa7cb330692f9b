package rule

import (
	"slices"
	"testing"

	"github.com/slidematch/slidematch/config"
)

func TestThePartsOfAConditionKeepTheirSpelling(t *testing.T) {
	for when, want := range map[string][]string{
		`u.a == v.a or u.b`: {`u.a == v.a or u.b`},
		`(u.a<1 && (v.a) < (2)) and u.id not in (v.no ?? [])`:                                {`u.a<1`, `(v.a) < (2)`, `u.id not in (v.no ?? [])`},
		"u.name == 'são and (' // why\nand (u.b or\n   v.b)":                                 {`u.name == 'são and ('`, `u.b or v.b`},
		`let d = u.a - v.a; let near = d < 1 and d > -1; near and all(u.l, # > 0 and # < 9)`: {`d < 1`, `d > -1`, `all(u.l, # > 0 and # < 9)`},
		`u.b and (let x = (let y = v.b; y); x and not (u.c and v.c))`:                        {`u.b`, `v.b`, `not (u.c and v.c)`},
		`if u.b { v.b and v.c } else { true }`:                                               {`if u.b { v.b and v.c } else { true }`},
		`1 < u.a < 3 and u.b`:                                                                {`1 < u.a < 3`, `1 < u.a < 3`, `u.b`},
	} {
		r, err := Compile(config.Tickets{Rule: "1", When: when}, true)
		if err != nil {
			t.Fatal(err)
		}
		var got []string
		for _, c := range r.NewAccount().conditions {
			got = append(got, c.text)
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s has the parts %q, want %q", when, got, want)
		}
	}
}

func TestAxesFollowFromHowTheRuleCompares(t *testing.T) {
	for _, c := range []struct {
		tickets config.Tickets
		want    []string
		sphere  bool
	}{
		{config.Tickets{Rule: "u.fare - distance(u.a, u.b, v.c, v.d)", Sides: "cab,rider"}, []string{"b", "a"}, true},
		{config.Tickets{Rule: "u.k - v.k", When: "hypot(v.e - u.e, u.n - v.n) < 9"}, []string{"e", "n"}, false},
		{config.Tickets{Rule: "9 - abs(u.at.y - v.at.y) - abs(u.at.x - v.at.x)"}, []string{"at.x", "at.y"}, false},
		{config.Tickets{Rule: "u.tip + u.waited - v.waited - abs(u.rating - v.rating)"}, []string{"rating"}, false},
		{config.Tickets{Rule: "u.level * v.level"}, []string{"level"}, false},
		{config.Tickets{Rule: "u.fee", When: "u.region == v.region", Sides: "a,b"}, nil, false},
	} {
		r, err := Compile(c.tickets, true)
		if err != nil {
			t.Fatal(err)
		}
		if got := r.NewAccount().Axes; !slices.Equal(got.Names, c.want) || got.Sphere != c.sphere {
			t.Errorf("%+v is drawn along %+v, want %q", c.tickets, got, c.want)
		}
	}
}
