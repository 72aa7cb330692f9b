package coalesce

import (
	"context"
	"errors"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
)

func TestCallersDuringARequestShareTheNext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var sizes []int
		release := make(chan struct{})
		calls := Calls[int, int]{Ask: func(keys []int) (Answers[int, int], error) {
			sizes = append(sizes, len(keys))
			number := len(sizes)
			<-release
			return func(key int) (int, error) { return 100*number + key, nil }, nil
		}}
		var callers sync.WaitGroup
		answers := make([]int, 4)
		for key := range answers {
			callers.Go(func() { answers[key], _ = calls.Do(t.Context(), key) })
			synctest.Wait()
		}
		gone, cancel := context.WithCancel(t.Context())
		cancel()
		if _, err := calls.Do(gone, 9); !errors.Is(err, context.Canceled) {
			t.Errorf("a caller that gave up got %v", err)
		}
		close(release)
		callers.Wait()
		if !slices.Equal(sizes, []int{1, 4}) || !slices.Equal(answers, []int{100, 201, 202, 203}) {
			t.Errorf("requests of %v keys gave %v", sizes, answers)
		}
	})
}
