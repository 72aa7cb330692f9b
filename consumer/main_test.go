package consumer_test

import (
	"flag"
	"testing"
)

func TestMain(m *testing.M) {
	// These tests mostly wait, so more of them than there are cores may run at once.
	if err := flag.Set("test.parallel", "6"); err != nil {
		panic(err)
	}
	m.Run()
}
