// Package textfile reads text as people bring it: with a byte order mark, in
// UTF-16 or a legacy code page, with any line ending, or inside a Markdown fence.
// The result is UTF-8 with "\n", and each line keeps its number.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// ErrTooLarge is wrapped by the refusal of an input that is over its limit.
var ErrTooLarge = errors.New("over the input size limit")

// Read decodes a file of at most limit bytes.
func Read(path string, limit int64) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer func() { _ = file.Close() }()
	text, err := ReadFrom(file, limit)
	if err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	return text, nil
}

// ReadFrom decodes a stream of at most limit bytes.
func ReadFrom(r io.Reader, limit int64) (string, error) {
	data, err := io.ReadAll(io.LimitReader(r, limit+1))
	if err != nil {
		return "", err
	}
	if int64(len(data)) > limit {
		return "", fmt.Errorf("the text is %w of %d bytes", ErrTooLarge, limit)
	}
	return Decode(data)
}

var lineEndings = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// Decode turns bytes into clean text. Bytes that are neither UTF-8 nor UTF-16
// are read as Windows-1252, which takes in Latin-1.
func Decode(data []byte) (string, error) {
	text, err := toUTF8(data)
	if err != nil {
		return "", err
	}
	if strings.IndexByte(text, 0) >= 0 {
		return "", errors.New("found a NUL byte, wanted text: this looks like a binary file")
	}
	text = strings.TrimLeft(text, "\ufeff")
	if strings.IndexByte(text, '\r') >= 0 {
		text = lineEndings.Replace(text)
	}
	return unfence(text), nil
}

func toUTF8(data []byte) (string, error) {
	from, unit := wideEncoding(data)
	switch {
	case from != nil && len(data)%unit != 0:
		return "", fmt.Errorf("the UTF-%d text is cut off inside a character", 8*unit)
	case from != nil:
	case utf8.Valid(data):
		return string(data), nil
	case bytes.HasPrefix(data, []byte("\ufeff")):
		return "", errors.New("the text is marked as UTF-8 but holds a broken character: save it again as UTF-8")
	default:
		from = charmap.Windows1252
	}
	decoded, err := from.NewDecoder().Bytes(data)
	return string(decoded), err
}

// wideEncoding recognizes UTF-16 and UTF-32, and gives the bytes in a code unit.
func wideEncoding(data []byte) (encoding.Encoding, int) {
	// Without a mark, UTF-16 shows in the zero half of each ASCII character.
	var zeros [2]int
	for i, b := range data {
		if b == 0 {
			zeros[i%2]++
		}
	}
	littleEndian := unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	bigEndian := unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	switch {
	case bytes.HasPrefix(data, []byte("\xff\xfe\x00\x00")):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), 4
	case bytes.HasPrefix(data, []byte("\x00\x00\xfe\xff")):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), 4
	case bytes.HasPrefix(data, []byte("\xff\xfe")):
		return littleEndian, 2
	case bytes.HasPrefix(data, []byte("\xfe\xff")):
		return bigEndian, 2
	case zeros[1] > max(len(data)/8, 4*zeros[0]):
		return littleEndian, 2
	case zeros[0] > max(len(data)/8, 4*zeros[1]):
		return bigEndian, 2
	}
	return nil, 0
}
