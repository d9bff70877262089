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

	"github.com/guided/guided/internal/wording"
)

// ErrTooLarge is wrapped by the refusal of an input that is over its limit.
var ErrTooLarge = errors.New("over the input size limit")

// ErrBinary is wrapped by the refusal of an input that is no text.
var ErrBinary = errors.New("found a NUL byte, wanted text: this looks like a binary file")

// A Note is told where the reading may not be what the writer meant. It may be nil.
type Note func(string)

func (note Note) tell(format string, args ...any) {
	if note != nil {
		note(fmt.Sprintf(format, args...))
	}
}

// Read decodes a file of at most limit bytes. Its errors and notes start with the path.
func Read(path string, limit int64, note Note) (string, error) {
	return read(path, limit, note, Decode)
}

// ReadData is [Read] with [DecodeData].
func ReadData(path string, limit int64, note Note) (string, error) {
	return read(path, limit, note, DecodeData)
}

type decoder func([]byte, Note) (string, error)

func read(path string, limit int64, note Note, decode decoder) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer func() { _ = file.Close() }()
	text, err := readFrom(file, limit, func(text string) { note.tell("%s: %s", path, text) }, decode)
	if err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	return text, nil
}

// ReadFrom decodes a stream of at most limit bytes.
func ReadFrom(r io.Reader, limit int64, note Note) (string, error) {
	return readFrom(r, limit, note, Decode)
}

func readFrom(r io.Reader, limit int64, note Note, decode decoder) (string, error) {
	data, err := io.ReadAll(io.LimitReader(r, limit+1))
	if err != nil {
		return "", err
	}
	if int64(len(data)) > limit {
		return "", fmt.Errorf("the text is %w of %d bytes", ErrTooLarge, limit)
	}
	return decode(data, note)
}

var lineEndings = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// Decode turns bytes into clean text. Bytes that are neither UTF-8 nor UTF-16
// are read as Windows-1252, which takes in Latin-1.
func Decode(data []byte, note Note) (string, error) {
	text, err := toUTF8(data, note)
	code := unfence(text)
	noteUnread(text, code, note)
	return code, err
}

// DecodeData is [Decode] for YAML and JSON. A text of several lines in YAML may have
// fences of its own, so only one that is not indented makes the file Markdown.
func DecodeData(data []byte, note Note) (string, error) {
	text, err := toUTF8(data, note)
	for line := range strings.Lines(text) {
		if marker := fenceMarker(line); marker != "" && strings.HasPrefix(line, marker) {
			return unfence(text), nil
		}
	}
	return text, err
}

func toUTF8(data []byte, note Note) (string, error) {
	text := string(data)
	if from, unit := wideEncoding(data); from != nil {
		if len(data)%unit != 0 {
			return "", fmt.Errorf("the UTF-%d text is cut off inside a character", 8*unit)
		}
		text, _ = from.NewDecoder().String(text) // what is broken becomes U+FFFD, which no reader takes for a name or a literal
	}
	if before, _, hasNUL := strings.Cut(text, "\x00"); hasNUL {
		return "", fmt.Errorf("line %d: %w", 1+strings.Count(before, "\n"), ErrBinary)
	}
	if strings.IndexByte(text, '\r') >= 0 {
		text = lineEndings.Replace(text)
	}
	if !utf8.ValidString(text) {
		var err error
		if text, err = fromWindows1252(text, note); err != nil {
			return "", err
		}
	}
	const endOfFile = "\x1a" // which DOS tools append
	text = strings.TrimSuffix(strings.TrimLeft(text, "\ufeff"), endOfFile)
	return wording.WithoutColors(text), nil // as a terminal's log has
}

// fromWindows1252 refuses a text that also has UTF-8 characters, which this reading would garble.
func fromWindows1252(text string, note Note) (string, error) {
	stray, hasUTF8 := -1, false
	for i, r := range text {
		if r != utf8.RuneError || strings.HasPrefix(text[i:], "\ufffd") {
			hasUTF8 = hasUTF8 || r >= utf8.RuneSelf && !isUTF8ByChance(text[i:])
		} else if stray < 0 {
			stray = i
		}
	}
	line := 1 + strings.Count(text[:stray], "\n")
	if hasUTF8 {
		return "", fmt.Errorf("line %d: found a broken character (the byte 0x%02X) in text that is partly UTF-8: retype it, or convert the file to UTF-8 if it has another encoding", line, text[stray])
	}
	decoded, err := charmap.Windows1252.NewDecoder().String(text)
	note.tell("line %d: the byte 0x%02X is not UTF-8, so the text was read as Windows-1252, where it is %q; if that is wrong, save the file as UTF-8",
		line, text[stray], charmap.Windows1252.DecodeByte(text[stray]))
	return decoded, err
}

// isUTF8ByChance knows the Windows-1252 texts that are also a rare character in UTF-8:
// ß or É before a closing quote, and French's é before a non-breaking space and ».
func isUTF8ByChance(text string) bool {
	return text[0] == 0xdf || text[0] == 0xc9 && strings.IndexByte("\x92\x93\x94\xa0\xbb", text[1]) >= 0 || strings.HasPrefix(text, "\xe9\xa0\xbb")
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
