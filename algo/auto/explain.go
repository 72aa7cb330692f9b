package auto

// Folded reports whether the matcher has dropped edges that the best matching may have.
func (m *Matcher) Folded() bool { return m.folded != nil }
