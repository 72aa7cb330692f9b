package rule

import (
	"slices"
	"strings"

	"github.com/slidematch/slidematch/internal/input/ticket"
)

// Axes are the fields along which a rule's tickets can be drawn.
type Axes struct {
	// Names has two for a place, across and then up; one for a plain number; and none if there is nothing to draw.
	Names []string
	// Sphere is set if they are a longitude and a latitude.
	Sphere bool
	slots  []axis
}

// axis has a field's slot on each side.
type axis [2]int

// findAxes goes by how the rule compares two tickets: by a distance, or else by a difference.
func findAxes(terms []*term, form *ticket.Form) Axes {
	var sphere, plane, differences []axis
	for _, root := range terms {
		root.walk(func(t *term) {
			switch {
			case t.op == "distance" && sphere == nil && len(t.args) == 4:
				sphere = bothOrNone(axisOf(t.args[1], t.args[3]), axisOf(t.args[0], t.args[2]))
			case t.op == "hypot" && plane == nil && len(t.args) == 2:
				plane = bothOrNone(differenceIn(t.args[0]), differenceIn(t.args[1]))
			default:
				differences = append(differences, differenceIn(t)...)
			}
		})
	}
	slots, onSphere := sphere, sphere != nil
	if slots == nil {
		slots = plane
	}
	if slots == nil {
		slots = bothOrNone(named(form, "lon", "lng", "longitude"), named(form, "lat", "latitude"))
		onSphere = slots != nil
	}
	if slots == nil {
		slots = bothOrNone(named(form, "x"), named(form, "y"))
	}
	if slots == nil {
		slots = slices.Concat(differences, sharedNumbers(form))
		slots = slots[:min(len(slots), 1)]
	}
	axes := Axes{Sphere: onSphere, slots: slots}
	for _, one := range slots {
		axes.Names = append(axes.Names, form.Needs[0][one[0]-ownSlots].Name())
	}
	return axes
}

func bothOrNone(across, up []axis) []axis {
	if len(across) == 0 || len(up) == 0 {
		return nil
	}
	return []axis{across[0], up[0]}
}

// axisOf returns none unless the terms are a field of each ticket.
func axisOf(a, b *term) []axis {
	if a.op != opField || b.op != opField || a.reads == b.reads || min(a.field.slot, b.field.slot) < ownSlots {
		return nil
	}
	if a.reads == ticketV {
		a, b = b, a
	}
	return []axis{{a.field.slot, b.field.slot}}
}

func differenceIn(t *term) []axis {
	if t.op != "-" {
		return nil
	}
	return axisOf(t.args[0], t.args[1])
}

// sharedNumbers lists the numbers that the rule reads of every ticket.
func sharedNumbers(form *ticket.Form) (axes []axis) {
	for i, need := range form.Needs[0] {
		j := i
		if form.Sides != nil {
			j = slices.IndexFunc(form.Needs[1], func(other ticket.Need) bool { return other.Kind == ticket.Number && other.Name() == need.Name() })
		}
		if need.Kind == ticket.Number && j >= 0 {
			axes = append(axes, axis{ownSlots + i, ownSlots + j})
		}
	}
	return axes
}

// named picks those whose paths end in one of these words.
func named(form *ticket.Form, words ...string) []axis {
	return slices.DeleteFunc(sharedNumbers(form), func(a axis) bool {
		path := form.Needs[0][a[0]-ownSlots].Path
		return !slices.Contains(words, strings.ToLower(path[len(path)-1]))
	})
}
