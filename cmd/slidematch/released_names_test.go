package main

import (
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"reflect"
	"strings"
	"testing"
)

const module = "github.com/slidematch/slidematch/"

// addGoNames adds what the public packages export, as the compiler sees it.
func (s *surface) addGoNames(t *testing.T) {
	list := exec.Command("go", "list", "-export", "-f", `{{if ne .Name "main"}}{{.ImportPath}} {{.Export}}{{end}}`, module+"...")
	list.Stderr = t.Output()
	listed, err := list.Output()
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(listed)) {
		path, compiled, _ := strings.Cut(strings.TrimSpace(line), " ")
		if compiled == "" || strings.Contains(path, "/internal/") {
			continue
		}
		open := func(string) (io.ReadCloser, error) { return os.Open(compiled) }
		pkg, err := importer.ForCompiler(token.NewFileSet(), "gc", open).Import(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, name := range pkg.Scope().Names() {
			if object := pkg.Scope().Lookup(name); object.Exported() {
				s.addObject(shortPath(pkg)+"."+name, object)
			}
		}
	}
}

func shortPath(pkg *types.Package) string { return strings.TrimPrefix(pkg.Path(), module) }

// spell leaves out the names of parameters, which callers do not depend on.
func spell(t types.Type) string {
	signature, isFunc := t.(*types.Signature)
	if !isFunc {
		return types.TypeString(t, shortPath)
	}
	list := func(tuple *types.Tuple) (spelled []string) {
		for v := range tuple.Variables() {
			spelled = append(spelled, spell(v.Type()))
		}
		return spelled
	}
	parameters := list(signature.Params())
	if last := len(parameters) - 1; signature.Variadic() {
		parameters[last] = "..." + strings.TrimPrefix(parameters[last], "[]")
	}
	return "func" + spellTypeParameters(signature.TypeParams()) + "(" + strings.Join(parameters, ", ") + ") (" + strings.Join(list(signature.Results()), ", ") + ")"
}

func spellTypeParameters(parameters *types.TypeParamList) (spelled string) {
	for parameter := range parameters.TypeParams() {
		spelled += "[" + spell(parameter.Constraint()) + "]"
	}
	return spelled
}

func (s *surface) addObject(name string, object types.Object) {
	switch object := object.(type) {
	case *types.Const:
		s.add("go const %s %s = %s", name, spell(object.Type()), object.Val())
	case *types.TypeName:
		if named, ok := object.Type().(*types.Named); ok {
			s.addType(name+spellTypeParameters(named.TypeParams()), named)
		} else {
			s.add("go type %s = %s", name, spell(types.Unalias(object.Type())))
		}
	default:
		s.add("go %s %s", name, spell(object.Type()))
	}
}

func (s *surface) addType(name string, named *types.Named) {
	if types.Comparable(named) {
		s.add("go type %s is comparable", name)
	}
	switch underlying := named.Underlying().(type) {
	case *types.Interface:
		// All in one line, since a further method would break those who implement it.
		var methods []string
		for method := range underlying.Methods() {
			methods = append(methods, method.Name()+" "+spell(method.Type()))
		}
		s.add("go type %s interface{%s}", name, strings.Join(methods, "; "))
		return
	case *types.Struct:
		s.add("go type %s struct", name)
		for i := range underlying.NumFields() {
			if field := underlying.Field(i); field.Exported() {
				s.add("go field %s.%s %s embedded=%t json=%q", name, field.Name(), spell(field.Type()), field.Embedded(), reflect.StructTag(underlying.Tag(i)).Get("json"))
			}
		}
	default:
		s.add("go type %s %s", name, spell(underlying))
	}
	for receiver, t := range map[string]types.Type{name: named, "*" + name: types.NewPointer(named)} {
		for method := range types.NewMethodSet(t).Methods() {
			if method.Obj().Exported() {
				s.add("go method (%s).%s %s", receiver, method.Obj().Name(), spell(method.Type()))
			}
		}
	}
}
