package registry

import (
	"context"
	"errors"
	"net/http"
	"strings"

	"github.com/twmb/franz-go/pkg/sr"
)

// schemaContext is the prefix of a subject in one of a registry's contexts, such as ":.east:". That of the default context is empty.
type schemaContext string

// of returns the context of a subject that is named from this one.
func (c schemaContext) of(subject string) schemaContext {
	if rest, qualified := strings.CutPrefix(subject, ":."); qualified {
		name, _, _ := strings.Cut(rest, ":")
		return schemaContext(":." + name + ":")
	}
	return c
}

func (c schemaContext) qualify(subject string) string {
	if strings.HasPrefix(subject, ":.") {
		return subject
	}
	return string(c) + subject
}

// byID first names the topic's subject, as Confluent's deserializers do. Only then does the registry look beyond its default context.
func (c *Client) byID(ctx context.Context, id ID) (sr.Schema, schemaContext, error) {
	if id.hasGUID() {
		found, err := c.client.SchemaByGUID(ctx, id.String())
		return found.Schema, schemaContext("").of(found.Subject), err
	}
	if id.Topic != "" {
		schema, within, err := c.bySubject(sr.WithParams(ctx, sr.Subject(id.subject())), id)
		if !declined(err) {
			return schema, within, err
		}
	}
	schema, err := c.client.SchemaByID(ctx, int(id.Number))
	return schema, "", err
}

// bySubject finds out the context only for a schema with references, which are relative to it.
func (c *Client) bySubject(ctx context.Context, id ID) (schema sr.Schema, within schemaContext, err error) {
	if schema, err = c.client.SchemaByID(ctx, int(id.Number)); err != nil || len(schema.References) == 0 {
		return schema, "", err
	}
	uses, err := c.client.SchemaVersionsByID(ctx, int(id.Number))
	switch {
	case err != nil && !declined(err):
		return schema, "", err
	case len(uses) > 0:
		within = within.of(uses[0].Subject)
	}
	return schema, within, nil
}

// declined reports whether the registry has turned down a request that it would turn down again.
func declined(err error) bool {
	response, ok := errors.AsType[*sr.ResponseError](err)
	if !ok || response.StatusCode == http.StatusTooManyRequests || response.StatusCode == http.StatusRequestTimeout {
		return false
	}
	return response.StatusCode < http.StatusInternalServerError || response.StatusCode == http.StatusNotImplemented
}
