package edgefile

import (
	"fmt"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/internal/input"
)

func capacitiesIn(t *testing.T, content string) (string, error) {
	t.Helper()
	capacities, err := ReadCapacities(t.Context(), write(t, content), t.Output())
	var rows []string
	for _, c := range capacities {
		rows = append(rows, strings.TrimSpace(fmt.Sprint(c.Side, " ", c.Vertex, "=", c.Edges)))
	}
	return strings.Join(rows, " "), err
}

func TestEveryLayoutGivesTheSameCapacities(t *testing.T) {
	for _, content := range []string{
		"Zoë,3\n#7,5\n",
		"\ufeffvertex,capacity\r\n\r\n Zoë ,3,\r\n\"#7\", 5\r\n",
		"# fleet\nZoë;3,0\n% the \"new\" one\n#7;5",
		"Zoë\t3.0\n#7\t5\n",
		"# fleet of 2024\nZoë 3\n#7 5\n",
		"Zoë,3.000E+00\n#7,5e0\n",
		"name|size\nZoë|3\n#7|5\n",
		"Fleet, May\n\nnote,Capacity,vertex\nbig,3,Zoë\n,5,#7\n",
		"sep=;\n;van;max capacity;year\n0;Zoë;3;2020\n1;#7;5;2021\n",
		encoded(t, "utf-16le", "Zoë,3\n#7,5\n"),
		encoded(t, "cp1252", "Zoë,3\n#7,5\n"),
		gzipped("Zoë,3\n#7,5\n"),
	} {
		if got, err := capacitiesIn(t, content); got != "Zoë=3 #7=5" || err != nil {
			t.Errorf("%q gives %q, %v", content, got, err)
		}
	}
	for content, want := range map[string]string{
		"u,7,3\nV,7,4\nboth,5\n":                       "u 7=3 v 7=4 both=5",
		"kind,name,capacity\nu,7,3\n":                  "u 7=3",
		"capacity,vertex,side\n3,7,u\n5,both,\n":       "u 7=3 both=5",
		"#1,2\n#2,3\n":                                 "#1=2 #2=3",
		"vertex,capacity\nNew York,2\nv,Old York,10\n": "New York=2 v Old York=10",
	} {
		if got, err := capacitiesIn(t, content); got != want || err != nil {
			t.Errorf("%q gives %q, %v", content, got, err)
		}
	}
}

func TestABadCapacityIsNamed(t *testing.T) {
	for content, want := range map[string]string{
		"a,0\nb,-1\n":                    `line 2: the capacity of "b" is "-1"`,
		"a,1\n\nb,2.5\n":                 `line 3: the capacity of "b" is "2.5"`,
		"a;1,000\n":                      `the capacity of "a" is "1,000"`,
		"a,n/a\nb,1\n":                   `line 1: the capacity of "a" is "n/a"`,
		"a,about 2\nb,1\n":               `line 1: the capacity of "a" is "about 2"`,
		"vertex,capacity\na,many\nb,1\n": `line 2: the capacity of "a" is "many"`,
		"name,size\na,\nb,1\n":           `line 2: "a" is not vertex,capacity`,
		"a,1\nb\n":                       `line 2: "b" is not vertex,capacity`,
		"van,2,big\n":                    "add a header that has vertex and capacity",
		"name,size\n":                    "names no vertex",
		"1.23457E+18,2\n":                "lost digits",
		"Zoë,1\nZo\xeb,1\n":              "line 2: the text is not UTF-8",
	} {
		if _, err := capacitiesIn(t, content); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", content, err, want)
		}
	}
}

func FuzzCapacities(f *testing.F) {
	f.Add("Fleet\nside;vertex;capacity\nu;a;3\r\n;\"b c\";4\n")
	f.Fuzz(func(t *testing.T, text string) {
		capacities, _ := readCapacities(t.Context(), strings.NewReader(text), func(string, ...any) {})
		for _, c := range capacities {
			if c.Edges < 0 || c.Edges > largestCapacity || c.Vertex == "" || len(c.Side) > 1 {
				t.Errorf("got %s, in %+v", input.Quote(c.Vertex), c)
			}
		}
	})
}
