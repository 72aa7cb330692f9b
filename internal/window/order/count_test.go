package order_test

import (
	"testing"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/window/order"
)

func counted(length, hop int64) order.Rules {
	return order.Rules{Extent: config.Extent{Length: length, Hop: hop}}
}

func TestACountWindowExpiresWithTheFirstRecordOfAHop(t *testing.T) {
	newDriver(t, counted(4, 2)).play(`
		edge: apply 1
		edge: apply 2, close 1 [1 2]
		edge: mark 3, apply 3
		tick 99: ignored
		remove: apply 4, close 2 [1 4]
		edge: expire before 3, mark 5, apply 5
		edge: apply 6, close 3 [3 6]
		end:`)
}

func TestACountWindowMayStartInTheMiddleOfAHop(t *testing.T) {
	newDriver(t, counted(3, 2)).play(`
		edge: apply 1
		edge: mark 2, apply 2, close 1 [1 2]
		edge: expire before 2, apply 3
		edge: mark 4, apply 4, close 2 [2 4]
		edge: expire before 4, apply 5
		end: close early 3 [4 5]`)
}

func TestAWindowOfOneHopMarksItsStartBeforeExpiringToIt(t *testing.T) {
	newDriver(t, counted(2, 2)).play(`
		edge: apply 1
		edge: apply 2, close 1 [1 2]
		edge: mark 3, expire before 3, apply 3`)
}

func TestAnUnboundedWindowExpiresNothing(t *testing.T) {
	newDriver(t, counted(0, 2)).play(`
		edge: apply 1
		edge: apply 2, close 1 [1 2]
		edge: apply 3
		end: close early 2 [1 3]`)
}

func TestTheEndOfAStreamThatIsOneHopIsNotEarly(t *testing.T) {
	newDriver(t, counted(0, 0)).play(`
		edge: apply 1
		edge: apply 2
		end: close 1 [1 2]`)
}

func TestAnEmptyStreamClosesNoHop(t *testing.T) {
	for _, rules := range []order.Rules{counted(4, 2), counted(0, 0), timed(20, 10, 3)} {
		newDriver(t, rules).play("end:")
	}
}

func TestACountWindowDoesNotLoadAsClosingInTheMiddleOfAHop(t *testing.T) {
	d := newDriver(t, counted(4, 2))
	d.do("edge")
	if d.load(d.save(), true) == nil {
		t.Error("it loaded")
	}
}
