// Package registry fetches and keeps the schemas of a Confluent schema registry.
package registry

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"math"
	"net/http"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/sr"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/avrojson"
)

const (
	requestTimeout = 5 * time.Second
	mostKept       = 10000
	mostReferences = 1000
)

// Client is safe for concurrent use.
type Client struct {
	client *sr.Client

	mutex sync.RWMutex
	kept  map[uint32]answer
}

// answer is what an id stands for, for good: an Avro schema, JSON, or something unusable.
type answer struct {
	schema  *avrojson.Schema
	refusal error
}

// New reads the files that the settings name. It sends no request.
func New(settings config.Registry) (*Client, error) {
	transport := &http.Transport{Proxy: http.ProxyFromEnvironment, IdleConnTimeout: time.Minute}
	if path := settings.SchemaRegistryCAFile; path != "" {
		pem, err := os.ReadFile(path)
		if err != nil {
			return nil, &config.Error{Flag: "schema-registry-ca-file", Problem: err.Error()}
		}
		transport.TLSClientConfig = &tls.Config{RootCAs: x509.NewCertPool()}
		if !transport.TLSClientConfig.RootCAs.AppendCertsFromPEM(pem) {
			return nil, &config.Error{Flag: "schema-registry-ca-file", Problem: path + " holds no PEM certificate"}
		}
	}
	password := string(settings.SchemaRegistryPassword)
	if path := settings.SchemaRegistryPasswordFile; path != "" {
		text, err := os.ReadFile(path)
		if err != nil {
			return nil, &config.Error{Flag: "schema-registry-password-file", Problem: err.Error()}
		}
		password = strings.TrimRight(string(text), "\r\n")
	}
	options := []sr.ClientOpt{
		sr.URLs(settings.SchemaRegistry...),
		sr.UserAgent("slidematch"),
		sr.HTTPClient(&http.Client{Transport: transport, Timeout: requestTimeout}),
	}
	if settings.SchemaRegistryUser != "" {
		options = append(options, sr.BasicAuth(settings.SchemaRegistryUser, password))
	}
	client, err := sr.NewClient(options...)
	if err != nil {
		return nil, &config.Error{Flag: "schema-registry", Problem: err.Error()}
	}
	return &Client{client: client, kept: map[uint32]answer{}}, nil
}

// Schema returns the Avro schema with an id, or nil if the id is a JSON schema's.
// The error is a *[input.Refusal] only if the registry has answered that there is
// no such schema, or with one that cannot be used. Any other may pass.
func (c *Client) Schema(ctx context.Context, id uint32) (*avrojson.Schema, error) {
	c.mutex.RLock()
	found, ok := c.kept[id]
	c.mutex.RUnlock()
	if ok {
		return found.schema, found.refusal
	}
	if id > math.MaxInt32 {
		return nil, unknown(id)
	}
	found, err := c.fetch(ctx, id)
	if err != nil {
		return nil, explain(id, err)
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if len(c.kept) == mostKept {
		clear(c.kept)
	}
	c.kept[id] = found
	return found.schema, found.refusal
}

func (c *Client) fetch(ctx context.Context, id uint32) (answer, error) {
	schema, err := c.client.SchemaByID(ctx, int(id))
	switch {
	case err != nil:
		return answer{}, err
	case schema.Schema == "":
		return answer{}, errors.New("the answer holds no schema")
	case schema.Type == sr.TypeJSON:
		return answer{}, nil
	case schema.Type != sr.TypeAvro:
		return answer{refusal: input.Refuse(input.UnknownSchema, "schema %d is %v; only Avro and JSON are read", id, schema.Type)}, nil
	}
	texts, err := c.withReferences(ctx, schema, map[sr.SchemaReference]bool{})
	if err != nil {
		return answer{}, err
	}
	compiled, problem := avrojson.Compile(texts...)
	if problem != nil {
		return answer{refusal: input.Refuse(input.UnknownSchema, "schema %d is not usable Avro: %.200q", id, problem.Error())}, nil
	}
	return answer{schema: compiled}, nil
}

// withReferences returns a schema's text after those of the schemas that it refers to.
func (c *Client) withReferences(ctx context.Context, schema sr.Schema, seen map[sr.SchemaReference]bool) ([]string, error) {
	var texts []string
	for _, reference := range schema.References {
		reference.Name = ""
		if seen[reference] || len(seen) == mostReferences {
			continue
		}
		seen[reference] = true
		other, err := c.client.SchemaByVersion(sr.WithParams(ctx, sr.ShowDeleted), reference.Subject, reference.Version)
		if err != nil {
			return nil, err
		}
		more, err := c.withReferences(ctx, other.Schema, seen)
		if err != nil {
			return nil, err
		}
		texts = append(texts, more...)
	}
	return append(texts, schema.Schema), nil
}

func unknown(id uint32) error {
	return input.Refuse(input.UnknownSchema, "the schema registry has no schema %d; check that --schema-registry is the producer's", id)
}

func explain(id uint32, err error) error {
	advice := "check --schema-registry, and that the registry is up"
	if response, ok := errors.AsType[*sr.ResponseError](err); ok {
		// A bare 404 comes from a proxy or a wrong address, and says nothing of the schema.
		if response.ErrorCode == sr.ErrSchemaNotFound.Code {
			return unknown(id)
		}
		if response.StatusCode == http.StatusUnauthorized || response.StatusCode == http.StatusForbidden {
			advice = "check --schema-registry-user and its password"
		}
		err = fmt.Errorf("HTTP status %d, %s", response.StatusCode, input.Quote(response.Error()))
	} else if _, ok := errors.AsType[x509.UnknownAuthorityError](err); ok {
		advice = "give the authority that signed its certificate with --schema-registry-ca-file"
	}
	return fmt.Errorf("fetching schema %d from the schema registry: %w; %s", id, err, advice)
}
