package registry

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"time"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/input"
)

func TestAnUnknownIDIsRememberedForAWhile(t *testing.T) {
	var requests atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		if requests.Add(1) == 1 {
			http.Error(w, `{"error_code":40403}`, http.StatusNotFound)
		} else {
			_, _ = w.Write([]byte(`{"schema":"\"string\""}`))
		}
	}))
	defer server.Close()
	c, err := New(config.Registry{SchemaRegistry: []string{server.URL}})
	if err != nil {
		t.Fatal(err)
	}
	id := ID{Number: 7}
	for range 3 {
		if _, err := c.Schema(t.Context(), id); !errors.As(err, new(*input.Refusal)) || requests.Load() != 1 {
			t.Fatalf("got %v after %d requests", err, requests.Load())
		}
	}
	kept := c.kept[id]
	kept.expires = kept.expires.Add(-unknownFor - time.Millisecond)
	c.kept[id] = kept
	if schema, err := c.Schema(t.Context(), id); err != nil || schema.Avro == nil {
		t.Errorf("once it is registered: got %v, %v", schema, err)
	}
}
