package txn

import (
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/slidematch/slidematch/consumer/internal/topics"
)

const interval = 50 * time.Millisecond

var start = time.Unix(1_700_000_000, 0)

func (t *timetable) submit(test *testing.T, partition int32, offset int64) *Contribution {
	s := &Contribution{Partition: topics.Partition{Number: partition}, Position: Position{Offset: offset}, ctx: test.Context(), outcome: make(chan error, 1)}
	t.contributions = append(t.contributions, s)
	return s
}

func TestTheRateOfTransactionsDoesNotGrowWithThePartitions(t *testing.T) {
	for _, partitions := range []int32{4, 16, 256} {
		table, trips, waiting := newTimetable(interval), 0, map[int32]time.Time{}
		for tick := range int32(10_000) {
			now := start.Add(time.Duration(tick) * time.Millisecond)
			if p := tick % partitions; waiting[p].IsZero() {
				table.submit(t, p, 0)
				waiting[p] = now
			}
			left, _ := table.depart(now)
			if left == nil {
				continue
			}
			trips++
			for _, s := range left.contributions {
				if waited := now.Sub(waiting[s.Partition.Number]); waited > interval {
					t.Fatalf("a contribution waited for %v", waited)
				}
				delete(waiting, s.Partition.Number)
			}
			table.arrive(left, nil)
		}
		if intervals := int(10 * time.Second / interval); trips < intervals || trips > intervals+2*crowd {
			t.Errorf("%d partitions took %d transactions in %d intervals", partitions, trips, intervals)
		}
	}
}

func TestAContributionThatIsAwaitedOrLargeDoesNotWaitForTheInterval(t *testing.T) {
	for name, urge := range map[string]func(*Contribution){"awaited": func(s *Contribution) { s.awaited = true }, "large": func(s *Contribution) { s.Bytes = fullBytes }} {
		table := newTimetable(interval)
		table.pace.Spend(start, 2*interval)
		s := table.submit(t, 0, 0)
		if left, later := table.depart(start); left != nil || later != start.Add(interval) {
			t.Fatalf("%v left early, or is due at %v", left, later)
		}
		urge(s)
		if left, _ := table.depart(start); left == nil {
			t.Errorf("the %s contribution did not leave", name)
		}
	}
}

func TestAContributionToBlameTravelsApartUntilItHasCommitted(t *testing.T) {
	table, refusal := newTimetable(interval), errors.New("refused")
	leave := func(want ...*Contribution) *trip {
		t.Helper()
		left, _ := table.depart(table.last.Add(time.Hour))
		if left == nil || !slices.Equal(left.contributions, want) {
			t.Fatalf("%v left, want %v", left, want)
		}
		return left
	}
	guilty, innocent := table.submit(t, 0, 10), table.submit(t, 1, 10)
	table.arrive(leave(guilty, innocent), &unwritten{refusal, []bool{true, false}})
	apart := leave(guilty)
	table.arrive(leave(innocent), nil)
	table.arrive(apart, &unwritten{refusal, []bool{true}})
	if failure, success := <-guilty.outcome, <-innocent.outcome; !errors.Is(failure, refusal) || success != nil {
		t.Fatalf("the outcomes are %v and %v", failure, success)
	}

	for _, offset := range []int64{5, 10} {
		guilty, innocent = table.submit(t, 0, offset), table.submit(t, 1, 20)
		table.arrive(leave(guilty), nil)
		table.arrive(leave(innocent), nil)
	}
	leave(table.submit(t, 0, 11), table.submit(t, 1, 30))
}

func TestNoContributionIsTriedAgainIfItMayHaveCommitted(t *testing.T) {
	table, unknown := newTimetable(interval), errors.New("the end went unanswered")
	first, second := table.submit(t, 0, 1), table.submit(t, 1, 1)
	left, _ := table.depart(start)
	table.arrive(left, unknown)
	if len(table.contributions) > 0 || !errors.Is(<-first.outcome, unknown) || !errors.Is(<-second.outcome, unknown) {
		t.Errorf("%d contributions wait for another try", len(table.contributions))
	}
}
