package tablefile

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

const pagesOfParquet = "one page of each Parquet column"

// chunkMemory returns about what the library holds of a column in a row group: its dictionary and its largest page.
// The library unpacks a page whole, whatever its size, so the pages' headers are read first.
func chunkMemory(file File, column *parquet.Column, chunk *format.ColumnMetaData) (int64, error) {
	start := chunk.DataPageOffset
	if chunk.DictionaryPageOffset != 0 {
		start = chunk.DictionaryPageOffset
	}
	var dictionary, largest int64
	in := bufio.NewReaderSize(nil, 512)
	for at, end := start, start+chunk.TotalCompressedSize; at < end && chunk.NumValues > 0; {
		section := io.NewSectionReader(file, at, end-at)
		in.Reset(section)
		var header format.PageHeader
		if err := thrift.NewDecoder(new(thrift.CompactProtocol).NewReader(in)).Decode(&header); err != nil {
			return 0, damaged(err)
		}
		read, _ := section.Seek(0, io.SeekCurrent)
		body := at + read - int64(in.Buffered())
		if at = body + int64(header.CompressedPageSize); at < body || at > file.Size() {
			return 0, damaged(errors.New("a page lies outside the file"))
		}
		size, err := pageMemory(file, column, &header, body)
		if err != nil {
			return 0, err
		}
		if header.Type == format.DictionaryPage {
			dictionary += size
		} else {
			largest = max(largest, size)
		}
	}
	return dictionary + largest, nil
}

func pageMemory(file File, column *parquet.Column, header *format.PageHeader, body int64) (int64, error) {
	first, second := &header.DataPageHeader.V, &header.DataPageHeaderV2.V
	values := int64(max(first.NumValues, second.NumValues, header.DictionaryPageHeader.V.NumValues, 0))
	// A value has two levels, and a number, an index or an offset. A few bytes can stand for a run of any length.
	perValue := int64(2 + 8)
	if column.Type().Kind() == parquet.FixedLenByteArray {
		perValue += int64(column.Type().Length())
	}
	size := int64(max(header.UncompressedPageSize, 0)) + values*perValue
	if first.Encoding != format.DeltaByteArray && second.Encoding != format.DeltaByteArray {
		return size, nil
	}
	if err := file.Memory.Hold(size, pagesOfParquet); err != nil {
		return 0, err
	}
	shared, err := sharedPrefixes(file, column, header, body)
	if err != nil {
		return 0, damaged(err)
	}
	return size + shared, file.Memory.Hold(-size, pagesOfParquet)
}

// sharedPrefixes adds up the bytes that the texts of a page repeat of the ones before them, and that it does not store.
func sharedPrefixes(file File, column *parquet.Column, header *format.PageHeader, body int64) (sum int64, err error) {
	page := make([]byte, header.CompressedPageSize)
	if _, err := file.ReadAt(page, body); err != nil {
		return 0, err
	}
	second := &header.DataPageHeaderV2.V
	page = page[second.RepetitionLevelsByteLength+second.DefinitionLevelsByteLength:]
	if !second.IsCompressed.Valid || second.IsCompressed.V {
		if page, err = column.Compression().Decode(nil, page); err != nil {
			return 0, err
		}
	}
	for _, level := range []int{column.MaxRepetitionLevel(), column.MaxDefinitionLevel()} {
		if level > 0 && header.Type == format.DataPage {
			page = page[4+binary.LittleEndian.Uint32(page):]
		}
	}
	prefixes, err := parquet.DeltaBinaryPacked.DecodeInt32(nil, page)
	for _, prefix := range prefixes {
		sum += int64(max(prefix, 0))
	}
	return sum, err
}
