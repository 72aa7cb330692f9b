package wire

// AppendRising appends a list of counts that never fall, each as its rise.
func AppendRising(b []byte, list []int64) []byte {
	b = AppendCount(b, len(list))
	var previous int64
	for _, n := range list {
		b, previous = AppendCount(b, n-previous), n
	}
	return b
}

// Rising reads what [AppendRising] wrote.
func (r *Reader) Rising() (list []int64) {
	var n int64
	for range r.Len() {
		n += r.Count()
		list = append(list, n)
	}
	return list
}

// AppendTexts appends a list of texts.
func AppendTexts(b []byte, texts []string) []byte {
	b = AppendCount(b, len(texts))
	for _, text := range texts {
		b = AppendBytes(b, text)
	}
	return b
}

// Texts reads what [AppendTexts] wrote.
func (r *Reader) Texts() (texts []string) {
	for range r.Len() {
		texts = append(texts, string(r.Bytes()))
	}
	return texts
}
