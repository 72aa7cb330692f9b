package tablefile

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/slidematch/slidematch/internal/input"
)

// openArchive opens a zip archive, which is NumPy's .npz or else a workbook.
func openArchive(file File) (*Table, error) {
	archive, err := zip.NewReader(file, file.Size())
	if err != nil {
		return nil, fmt.Errorf("the file begins like a workbook or a zip archive, but is cut short or damaged: %w", err)
	}
	var arrays []sheetEntry
	for _, part := range archive.File {
		name, isArray := strings.CutSuffix(part.Name, ".npy")
		if !isArray {
			return openWorkbook(file, archive)
		}
		arrays = append(arrays, sheetEntry{name: name})
	}
	chosen, err := chooseArray(arrays, file.Sheet)
	if err != nil {
		return nil, err
	}
	form := "the NumPy array " + input.Quote(arrays[chosen].name)
	if file.SectionReader, err = unpack(file, archive.File[chosen], form); err != nil {
		return nil, err
	}
	table, err := openArray(file)
	if err != nil {
		return nil, err
	}
	table.Form, table.HasSheets = form, true
	return table, nil
}

func chooseArray(arrays []sheetEntry, wanted string) (int, error) {
	has := func(name string) bool { return slices.Contains(arrays, sheetEntry{name: name}) }
	switch {
	case len(arrays) == 0:
		return 0, errors.New("the zip archive is empty")
	case has("format") && has("shape") && has("data"):
		return 0, errors.New("the file is a sparse matrix of SciPy's; save it with scipy.io.mmwrite")
	case wanted == "" && len(arrays) == 1:
		return 0, nil
	case wanted == "":
		return 0, fmt.Errorf("the file has the NumPy arrays %s; choose one with --sheet", namesOf(arrays))
	}
	i, found := findSheet(arrays, wanted)
	if !found {
		return 0, fmt.Errorf("--sheet is %s, and the file's arrays are %s", input.Quote(wanted), namesOf(arrays))
	}
	return i, nil
}

// unpack holds a part whole, since an array may be stored by column. The archive checks its size and its sum.
func unpack(file File, part *zip.File, what string) (*io.SectionReader, error) {
	size := int64(min(part.UncompressedSize64, math.MaxInt64/2))
	if err := file.Memory.Hold(size, what); err != nil {
		return nil, fmt.Errorf("%w; save it with numpy.save", err)
	}
	content := bytes.NewBuffer(make([]byte, 0, size+bytes.MinRead))
	packed, err := part.Open()
	if err == nil {
		_, err = content.ReadFrom(packed)
	}
	if err != nil || !bytes.HasPrefix(content.Bytes(), []byte(npyMagic)) {
		return nil, fmt.Errorf("%s is cut short or damaged", what)
	}
	return io.NewSectionReader(bytes.NewReader(content.Bytes()), 0, size), nil
}
