// Package registry fetches and keeps the schemas of a Confluent schema registry.
package registry

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"maps"
	"math"
	"net/http"
	"os"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/sr"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/asjson"
	"github.com/slidematch/slidematch/internal/input/avrojson"
	"github.com/slidematch/slidematch/internal/input/protobufjson"
)

const (
	requestTimeout = 5 * time.Second
	mostKept       = 10000
	mostReferences = 1000
	// unknownFor is how long an id stays unknown. A replica of the registry may only be behind.
	unknownFor = 10 * time.Second
)

// ID names a schema by its number, by its GUID, or by Apicurio's global id.
type ID struct {
	Number uint32
	GUID   [16]byte
	Global uint64
	// Topic, unless empty, and OfKey give the subject. A number may mean another schema in each context of a registry.
	Topic string
	OfKey bool
}

func (id ID) subject() string {
	if id.OfKey {
		return id.Topic + "-key"
	}
	return id.Topic + "-value"
}

func (id ID) hasGUID() bool { return id.GUID != [16]byte{} }

func (id ID) String() string {
	if id.hasGUID() {
		return strings.Trim(string(asjson.AppendUUID(nil, id.GUID[:])), `"`)
	}
	return strconv.FormatUint(max(uint64(id.Number), id.Global), 10)
}

// Schema has neither field set if it is a JSON schema.
type Schema struct {
	Avro     *avrojson.Schema
	Protobuf *protobufjson.Schema
}

// Client is safe for concurrent use.
type Client struct {
	client *sr.Client
	// apicurio is nil unless the registry's address is one of Apicurio's.
	apicurio *sr.Client

	mutex sync.RWMutex
	kept  map[ID]answer
}

// answer is what an id stands for: until it expires, if it does.
type answer struct {
	schema  Schema
	refusal error
	expires time.Time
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
	if _, err := password(settings); err != nil {
		return nil, err
	}
	options := []sr.ClientOpt{
		sr.UserAgent("slidematch"),
		sr.HTTPClient(&http.Client{Transport: transport, Timeout: requestTimeout}),
	}
	if settings.SchemaRegistryUser != "" {
		options = append(options, sr.PreReq(func(request *http.Request) error {
			password, err := password(settings)
			request.SetBasicAuth(settings.SchemaRegistryUser, password)
			return err
		}))
	}
	client, err := sr.NewClient(append(options, sr.URLs(settings.SchemaRegistry...))...)
	c := &Client{client: client, kept: map[ID]answer{}}
	if own := apicurioURLs(settings.SchemaRegistry); err == nil && len(own) > 0 {
		c.apicurio, err = sr.NewClient(append(options, sr.URLs(own...), sr.HTTPClient(&http.Client{Transport: acceptJSON{transport}, Timeout: requestTimeout}))...)
	}
	if err != nil {
		return nil, &config.Error{Flag: "schema-registry", Problem: err.Error()}
	}
	return c, nil
}

// password reads the file anew, so that it can be rotated.
func password(settings config.Registry) (string, error) {
	if settings.SchemaRegistryPasswordFile == "" {
		return string(settings.SchemaRegistryPassword), nil
	}
	text, err := os.ReadFile(settings.SchemaRegistryPasswordFile)
	if err != nil {
		return "", &config.Error{Flag: "schema-registry-password-file", Problem: err.Error()}
	}
	return strings.TrimRight(strings.TrimPrefix(string(text), "\ufeff"), "\r\n"), nil
}

// Schema returns the schema with an id. The error is a *[input.Refusal] only if the registry
// has answered that there is no such schema, or with one that cannot be used. Any other may pass.
func (c *Client) Schema(ctx context.Context, id ID) (Schema, error) {
	c.mutex.RLock()
	found, ok := c.kept[id]
	c.mutex.RUnlock()
	if ok && (found.expires.IsZero() || time.Now().Before(found.expires)) {
		return found.schema, found.refusal
	}
	if id.Number > math.MaxInt32 {
		return Schema{}, unknown(id)
	}
	found, err := c.fetch(ctx, id)
	// A bare 404 comes from a proxy or a wrong address, and says nothing of the schema.
	if response, ok := errors.AsType[*sr.ResponseError](err); ok && response.ErrorCode == sr.ErrSchemaNotFound.Code {
		found = answer{refusal: unknown(id), expires: time.Now().Add(unknownFor)}
	} else if err != nil {
		return Schema{}, explain(id, err)
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	// A stream of unknown ids must not push out the schemas in use.
	if len(c.kept) >= mostKept {
		maps.DeleteFunc(c.kept, func(_ ID, a answer) bool { return a.refusal != nil })
	}
	if len(c.kept) >= mostKept {
		clear(c.kept)
	}
	c.kept[id] = found
	return found.schema, found.refusal
}

func (c *Client) fetch(ctx context.Context, id ID) (found answer, err error) {
	if id.Global != 0 {
		return c.fetchGlobal(ctx, id)
	}
	schema, within, err := c.byID(ctx, id)
	switch {
	case err != nil:
		return found, err
	case schema.Schema == "":
		return found, errors.New("the answer holds no schema")
	case schema.Type == sr.TypeJSON:
		return found, nil
	}
	sources, err := c.withReferences(ctx, within, "", schema, map[sr.SchemaReference]bool{})
	if err != nil {
		return found, err
	}
	return compile(id, schema.Type, sources), nil
}

func compile(id ID, kind sr.SchemaType, sources []protobufjson.Source) (found answer) {
	format := "Avro"
	var problem error
	if kind == sr.TypeProtobuf {
		format = "Protobuf"
		found.schema.Protobuf, problem = protobufjson.Compile(sources...)
	} else {
		var texts []string
		for _, source := range sources {
			texts = append(texts, source.Text)
		}
		found.schema.Avro, problem = avrojson.Compile(texts...)
	}
	if problem != nil {
		found = answer{refusal: input.Refuse(input.UnknownSchema, "schema %v is not usable %s: %.200q", id, format, problem.Error())}
	}
	return found
}

// withReferences returns a schema after those that it refers to.
func (c *Client) withReferences(ctx context.Context, within schemaContext, name string, schema sr.Schema, seen map[sr.SchemaReference]bool) (sources []protobufjson.Source, err error) {
	for _, reference := range schema.References {
		if seen[reference] || len(seen) == mostReferences {
			continue
		}
		seen[reference] = true
		other, err := c.client.SchemaByVersion(sr.WithParams(ctx, sr.ShowDeleted), within.qualify(reference.Subject), reference.Version)
		if err != nil {
			return nil, err
		}
		more, err := c.withReferences(ctx, within.of(reference.Subject), reference.Name, other.Schema, seen)
		if err != nil {
			return nil, err
		}
		sources = append(sources, more...)
	}
	return append(sources, protobufjson.Source{Name: name, Text: schema.Schema}), nil
}

func unknown(id ID) error {
	return input.Refuse(input.UnknownSchema, "the schema registry has no schema %v; check that --schema-registry is the producer's", id)
}

func explain(id ID, err error) error {
	advice := "check --schema-registry, and that the registry is up"
	if response, ok := errors.AsType[*sr.ResponseError](err); ok {
		if response.StatusCode == http.StatusUnauthorized || response.StatusCode == http.StatusForbidden {
			advice = "check --schema-registry-user and its password"
		}
		err = fmt.Errorf("HTTP status %d, %s", response.StatusCode, input.Quote(response.Error()))
	} else if _, ok := errors.AsType[x509.UnknownAuthorityError](err); ok {
		advice = "give the authority that signed its certificate with --schema-registry-ca-file"
	}
	return fmt.Errorf("fetching schema %v from the schema registry: %w; %s", id, err, advice)
}
