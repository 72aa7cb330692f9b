//go:build unix

package integration

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
	"github.com/slidematch/slidematch/internal/testkit/model"
)

func TestAReplayWithoutTiesAssignsWhatTheReleaseOfFormat2Did(t *testing.T) {
	t.Parallel()
	old, random, compared := releaseOfFormat(t, 2), rand.New(rand.NewPCG(5, 5)), 0
	for compared < 30 {
		rules := model.Draw(random)
		if !rules.Assign || rules.ByTime || rules.EveryHop {
			continue
		}
		var file []byte
		for _, record := range rules.Stream(random, 1500) {
			record.W += random.Float64()
			file = append(append(file, record.JSON()...), '\n')
		}
		args := strings.Fields("match --time-format ms --" + strings.ReplaceAll(rules.Flags(), " ", " --"))
		args = append(args, writeFile(t, "offers.jsonl", file))
		if got, want := pairsPrinted(t, slidematch(t, nil, args...)), pairsPrinted(t, runBinary(t, old, nil, args)); got != want {
			t.Fatalf("under %s the pairs differ %s", rules.Flags(), firstDifference(got, want))
		} else if want != "" {
			compared++
		}
	}
}

// pairsPrinted waits for match, which may give up at too many late edges.
func pairsPrinted(t *testing.T, match *process) (pairs string) {
	t.Helper()
	kafkatest.Eventually(t, "the end of match", func() bool { return !match.Running() })
	for line := range strings.Lines(match.stdout.String()) {
		var s event.Snapshot
		must(t, json.Unmarshal([]byte(line), &s))
		for _, e := range s.Edges {
			pairs += fmt.Sprintln(e.Assignment.ID, e.U, e.V)
		}
	}
	return pairs
}
