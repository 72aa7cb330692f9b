package registry

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/twmb/franz-go/pkg/sr"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/protobufjson"
)

// apicurioURLs returns Apicurio's own API for each address of its copy of Confluent's, which knows no global ids.
func apicurioURLs(addresses []string) (own []string) {
	for _, address := range addresses {
		if server, _, found := strings.Cut(address, "/apis/ccompat/"); found {
			own = append(own, server+"/apis/registry/v2")
		}
	}
	return own
}

// acceptJSON is for Apicurio's own API, which refuses Confluent's media type.
type acceptJSON struct{ http.RoundTripper }

func (a acceptJSON) RoundTrip(request *http.Request) (*http.Response, error) {
	request = request.Clone(request.Context())
	request.Header.Set("Accept", "application/json, */*")
	return a.RoundTripper.RoundTrip(request)
}

const asConfluent = "set as-confluent=true, use-id=contentId and headers.enabled=false in its serializer"

func (c *Client) fetchGlobal(ctx context.Context, id ID) (answer, error) {
	if c.apicurio == nil {
		return answer{refusal: input.Refuse(input.UnknownSchema,
			"the record has a schema id of 8 bytes, as Apicurio writes it; give --schema-registry that registry's address, with /apis/ccompat/v6, or %s", asConfluent)}, nil
	}
	sources, err := c.withArtifacts(ctx, fmt.Sprint("/ids/globalIds/", id.Global), map[string]bool{})
	if response, ok := errors.AsType[*sr.ResponseError](err); ok && response.ErrorCode == http.StatusNotFound && strings.Contains(string(response.Raw), "NotFoundException") {
		return answer{refusal: unknown(id), expires: time.Now().Add(unknownFor)}, nil
	} else if err != nil {
		return answer{}, err
	}
	// The answer does not say what kind of schema it is.
	text := []byte(sources[len(sources)-1].Text)
	var top struct{ Type any }
	_ = json.Unmarshal(text, &top) // a union is no object
	switch {
	case !json.Valid(text):
		return answer{refusal: input.Refuse(input.UnknownSchema, "schema %v is neither Avro nor JSON Schema; for Protobuf from Apicurio, use Confluent's serializer", id)}, nil
	case top.Type == "object":
		return answer{}, nil
	}
	return compile(id, sr.TypeAvro, sources), nil
}

// withArtifacts returns the schema at a path, after those that it refers to.
func (c *Client) withArtifacts(ctx context.Context, path string, seen map[string]bool) (sources []protobufjson.Source, err error) {
	var text []byte
	if err := c.apicurio.Do(ctx, http.MethodGet, path, nil, &text); err != nil {
		return nil, err
	}
	var references []struct{ GroupID, ArtifactID, Version string }
	if err := c.apicurio.Do(ctx, http.MethodGet, path+"/references", nil, &references); err != nil && !declined(err) { // older releases have none
		return nil, err
	}
	for _, r := range references {
		other := fmt.Sprintf("/groups/%s/artifacts/%s/versions/%s", url.PathEscape(cmp.Or(r.GroupID, "default")), url.PathEscape(r.ArtifactID), url.PathEscape(r.Version))
		if seen[other] || len(seen) == mostReferences {
			continue
		}
		seen[other] = true
		more, err := c.withArtifacts(ctx, other, seen)
		if err != nil {
			return nil, err
		}
		sources = append(sources, more...)
	}
	return append(sources, protobufjson.Source{Text: string(text)}), nil
}
