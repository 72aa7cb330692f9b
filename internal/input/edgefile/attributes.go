package edgefile

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/edgebuild"
)

// NetworkX writes an edge's attributes in a third column: a b {'length': 5, 'color': 'red'}.
const attributeColumn = 2

var attribute = regexp.MustCompile(`['"]([^'"]*)['"]: *(?:(?:np|numpy)\.\w+\()?['"]?([^,})'"]*)`)

func isAttributes[Text ~string | ~[]byte](cell Text) bool {
	return len(cell) > 1 && cell[0] == '{' && cell[len(cell)-1] == '}'
}

func (c *columns) hasAttributes() bool {
	return mostly(values(c.sample, attributeColumn), isAttributes)
}

// nameAttribute lets --weight-field name a key of the attributes.
func (c *columns) nameAttribute() {
	if name := c.settings[roleWeight]; edgebuild.Named(name) && c.header == nil && !isPosition(name) && c.hasAttributes() {
		c.attribute, c.of[roleWeight] = name, attributeColumn
	}
}

// weightAmong returns nil where the weight is 1, as it is in NetworkX.
func (c *columns) weightAmong(attributes []byte) ([]byte, error) {
	for _, match := range attribute.FindAllSubmatch(attributes, -1) {
		if string(match[1]) == cmp.Or(c.attribute, "weight") {
			return match[2], nil
		}
	}
	if c.attribute != "" {
		return nil, input.Refuse(input.MissingField, "%s has no key %s, which --weight-field names", input.Quote(attributes), input.Quote(c.attribute))
	}
	return nil, nil
}

// describeAttributes returns "" if the weight is not among attributes.
func (c *columns) describeAttributes() string {
	if c.of[roleWeight] != attributeColumn || !c.hasAttributes() {
		return ""
	}
	var keys []string
	for _, cell := range values(c.sample, attributeColumn) {
		for _, match := range attribute.FindAllStringSubmatch(cell, -1) {
			if len(keys) < 100 && !slices.Contains(keys, match[1]) {
				keys = append(keys, match[1])
			}
		}
	}
	switch key := cmp.Or(c.attribute, "weight"); {
	case slices.Contains(keys, key) || c.attribute != "":
		return fmt.Sprintf(", weight = the key %s in column 3", input.Quote(key))
	case len(keys) == 0:
		return `; no "weight" key in column 3, so 1`
	}
	return fmt.Sprintf(`; no "weight" key in column 3, so 1 (--weight-field names one of %s)`, input.QuoteAll(keys))
}
