// Package config defines slidematch's settings and checks them.
//
// Settings come in groups, each a struct. A field is defined once and is both
// a flag (--input-topic) and a variable (SLIDEMATCH_INPUT_TOPIC). The flag wins.
package config

import (
	"errors"
	"fmt"
	"maps"
	"reflect"

	"github.com/caarlos0/env/v11"
)

const variablePrefix = "SLIDEMATCH_"

// Error is a refused setting.
type Error struct {
	// Flag is the setting's name, without dashes in front.
	Flag string
	// Problem says what was wrong and what is allowed.
	Problem string
}

func (e *Error) Error() string {
	return fmt.Sprintf("--%s (%s): %s", e.Flag, variableOf(e.Flag), e.Problem)
}

// Load fills group, a pointer to one of this package's structs, and checks it.
// Flags maps flag names to values and overrides variables, which are
// NAME=value pairs as os.Environ gives them. A refused setting is an [*Error].
func Load(group any, flags map[string]string, variables []string) error {
	values := env.ToMap(variables)
	for flag, value := range flags {
		values[variableOf(flag)] = value
	}
	maps.DeleteFunc(values, func(_, value string) bool { return value == "" })

	err := env.ParseWithOptions(group, env.Options{Prefix: variablePrefix, Environment: values})
	unparsed, _ := errors.AsType[env.ParseError](err)
	fields := reflect.ValueOf(group).Elem()
	for _, s := range Describe(group) {
		if s.field.Name == unparsed.Name || !s.admits(fields.FieldByIndex(s.field.Index)) {
			return s.refuse(values[s.Variable])
		}
	}
	if err != nil {
		return fmt.Errorf("reading settings: %w", err)
	}
	if named, ok := group.(interface{ readFiles() error }); ok {
		if err := named.readFiles(); err != nil {
			return err
		}
	}
	if checked, ok := group.(interface{ Check() error }); ok {
		return checked.Check()
	}
	return nil
}

// Default returns a group with every setting at its default.
func Default[Group any]() Group {
	var group Group
	if err := Load(&group, nil, nil); err != nil {
		panic(err) // the defaults are part of the program
	}
	return group
}
