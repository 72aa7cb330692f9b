package edgefile

import "testing"

func TestPlainNumbersHaveTheReadingsOfAnyOther(t *testing.T) {
	var check func(text string)
	check = func(text string) {
		_, wantPoint := plainNumber(nil, []byte(text), '.')
		_, wantComma := plainNumber(nil, []byte(text), ',')
		if withPoint, withComma := readings([]byte(text)); withPoint != wantPoint || withComma != wantComma {
			t.Fatalf("%q reads with a point: %t, and with a comma: %t; want %t and %t", text, withPoint, withComma, wantPoint, wantComma)
		}
		for _, next := range "07.," {
			if len(text) < 8 {
				check(text + string(next))
			}
		}
	}
	check("")
}
