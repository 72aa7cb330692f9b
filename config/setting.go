package config

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Setting describes one field of a group, for help texts and the manual.
//
// It comes from the field's tags: env, envDefault and help; min and max, or
// oneof, for what is allowed; allowed, to put that in other words; suggest, for
// usual values of free text; section, which holds until the next one; and secret.
type Setting struct {
	Flag, Variable string
	Default        string
	Help           string
	// Allowed puts the accepted values in words. It is empty for free text.
	Allowed string
	// Switch is true for a flag that needs no value.
	Switch bool
	// Section is the heading that the setting is listed under.
	Section string
	// Choices lists the values that a shell can complete.
	Choices []string

	field reflect.StructField
}

// Describe lists the settings of group, a pointer to one of this package's structs.
func Describe(group any) []Setting {
	var settings []Setting
	var section string
	for _, field := range reflect.VisibleFields(reflect.TypeOf(group).Elem()) {
		name := field.Tag.Get("env")
		if name == "" {
			continue
		}
		section = cmp.Or(field.Tag.Get("section"), section)
		settings = append(settings, Setting{
			Flag:     strings.ToLower(strings.ReplaceAll(name, "_", "-")),
			Variable: variablePrefix + name,
			Default:  field.Tag.Get("envDefault"),
			Help:     field.Tag.Get("help"),
			Allowed:  allowedValues(field),
			Switch:   field.Type.Kind() == reflect.Bool,
			Section:  section,
			Choices:  choicesOf(field),
			field:    field,
		})
	}
	return settings
}

func variableOf(flag string) string {
	return variablePrefix + strings.ToUpper(strings.ReplaceAll(flag, "-", "_"))
}

func choicesOf(field reflect.StructField) []string {
	if list, fixed := strings.CutPrefix(allowedValues(field), "one of "); fixed {
		return strings.Split(list, ", ")
	}
	return strings.Fields(field.Tag.Get("suggest"))
}

var durationType = reflect.TypeFor[time.Duration]()

func allowedValues(field reflect.StructField) string {
	if words := field.Tag.Get("allowed"); words != "" {
		return words
	}
	if choices := field.Tag.Get("oneof"); choices != "" {
		return "one of " + strings.ReplaceAll(choices, " ", ", ")
	}
	var noun string
	switch zero := reflect.Zero(field.Type); {
	case field.Type == durationType:
		noun = "a duration such as 500ms or 2m"
	case zero.CanInt() || zero.CanUint():
		noun = "a whole number"
	case zero.CanFloat():
		noun = "a number"
	case zero.Kind() == reflect.Bool:
		noun = "true or false"
	}
	switch low, high := field.Tag.Get("min"), field.Tag.Get("max"); {
	case high != "":
		return fmt.Sprintf("%s, from %s to %s", noun, low, high)
	case low != "":
		return fmt.Sprintf("%s, at least %s", noun, low)
	}
	return noun
}

// admits checks a parsed value against the oneof, min and max tags.
func (s Setting) admits(value reflect.Value) bool {
	if choices := s.field.Tag.Get("oneof"); choices != "" {
		return value.String() == s.Default || slices.Contains(strings.Fields(choices), value.String())
	}
	low, hasLow := s.limit("min")
	if !hasLow {
		return true
	}
	high, hasHigh := s.limit("max")
	number := value.Convert(reflect.TypeFor[float64]()).Float()
	return number >= low && (!hasHigh || number <= high)
}

func (s Setting) limit(tag string) (float64, bool) {
	if s.field.Type == durationType {
		d, err := time.ParseDuration(s.field.Tag.Get(tag))
		return float64(d), err == nil
	}
	number, err := strconv.ParseFloat(s.field.Tag.Get(tag), 64)
	return number, err == nil
}

func (s Setting) refuse(value string) error {
	shown := strconv.Quote(value)
	if s.field.Tag.Get("secret") != "" {
		shown = "the value"
	}
	return &Error{Flag: s.Flag, Problem: fmt.Sprintf("%s is not allowed; give %s", shown, s.Allowed)}
}
