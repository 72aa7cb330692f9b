package registry

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"strings"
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

// serve answers each of some requests with its text, and any other as Confluent's registry would.
func serve(t *testing.T, base string, answers map[string]string) *Client {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if text, found := answers[r.URL.Path+"?"+r.URL.Query().Get("subject")]; found {
			_, _ = w.Write([]byte(text))
		} else {
			http.Error(w, `{"error_code":40403}`, http.StatusNotFound)
		}
	}))
	t.Cleanup(server.Close)
	c, err := New(config.Registry{SchemaRegistry: []string{server.URL + base}})
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestSchemasInOtherContexts(t *testing.T) {
	c := serve(t, "", map[string]string{
		"/schemas/ids/1?":                      `{"schema":"{}","schemaType":"JSON"}`,
		"/schemas/ids/1?offers-value":          `{"schema":"\"Part\"","references":[{"name":"Part","subject":"part","version":3}]}`,
		"/schemas/ids/1/versions?offers-value": `[{"subject":":.east:offers-value","version":1}]`,
		"/subjects/:.east:part/versions/3?":    `{"schema":"{\"type\":\"record\",\"name\":\"Part\",\"fields\":[]}"}`,
	})
	if schema, err := c.Schema(t.Context(), ID{Number: 1, Topic: "offers"}); err != nil || schema.Avro == nil {
		t.Errorf("the value's schema, in the context east: got %v, %v", schema, err)
	}
	if schema, err := c.Schema(t.Context(), ID{Number: 1, Topic: "offers", OfKey: true}); err != nil || schema.Avro != nil {
		t.Errorf("a schema that the subject lacks, from the default context: got %v, %v", schema, err)
	}
}

func TestAGlobalIDNeedsApicurio(t *testing.T) {
	answers := map[string]string{"/apis/registry/v2/ids/globalIds/5?": `"string"`}
	if schema, err := serve(t, "/apis/ccompat/v6", answers).Schema(t.Context(), ID{Global: 5}); err != nil || schema.Avro == nil {
		t.Errorf("got %v, %v", schema, err)
	}
	_, err := serve(t, "", answers).Schema(t.Context(), ID{Global: 5})
	if refusal, refused := errors.AsType[*input.Refusal](err); !refused || !strings.Contains(refusal.Detail, "as-confluent=true") {
		t.Errorf("from another registry: got %v", err)
	}
}
