// Package coalesce lets the partitions that ask the same question at about the same time share one request.
package coalesce

import (
	"context"
	"sync"
)

// Answers gives each key its part of a response.
type Answers[K, V any] func(K) (V, error)

// Calls runs one request at a time, for all the keys that came during the one before.
type Calls[K, V any] struct {
	// Ask must end by itself, since it serves callers with deadlines of their own.
	Ask func([]K) (Answers[K, V], error)

	mu      sync.Mutex
	next    *call[K, V]
	running bool
}

type call[K, V any] struct {
	keys    []K
	done    chan struct{}
	answers Answers[K, V]
	err     error
}

// Do returns the answer of a request that began after it was called, and so is never stale.
func (c *Calls[K, V]) Do(ctx context.Context, key K) (answer V, err error) {
	c.mu.Lock()
	if c.next == nil {
		c.next = &call[K, V]{done: make(chan struct{})}
	}
	joined := c.next
	joined.keys = append(joined.keys, key)
	if !c.running {
		c.running = true
		go c.run()
	}
	c.mu.Unlock()
	select {
	case <-joined.done:
	case <-ctx.Done():
		return answer, ctx.Err()
	}
	if joined.err != nil {
		return answer, joined.err
	}
	return joined.answers(key)
}

func (c *Calls[K, V]) run() {
	for {
		c.mu.Lock()
		next := c.next
		c.next, c.running = nil, next != nil
		c.mu.Unlock()
		if next == nil {
			return
		}
		next.answers, next.err = c.Ask(next.keys)
		close(next.done)
	}
}

// Each keeps separate [Calls] for each subject, such as a broker, so that a slow one holds up no other.
type Each[S comparable, K, V any] struct {
	Ask   func(S, []K) (Answers[K, V], error)
	calls sync.Map
}

// Do is [Calls.Do] for one subject.
func (e *Each[S, K, V]) Do(ctx context.Context, subject S, key K) (V, error) {
	calls, _ := e.calls.LoadOrStore(subject, &Calls[K, V]{Ask: func(keys []K) (Answers[K, V], error) { return e.Ask(subject, keys) }})
	return calls.(*Calls[K, V]).Do(ctx, key)
}

// Same gives every key one answer.
func Same[K, V any](answer V) Answers[K, V] { return func(K) (V, error) { return answer, nil } }
