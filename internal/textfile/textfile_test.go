package textfile_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/guided/guided/internal/textfile"
)

func ExampleDecode() {
	text, err := textfile.Decode([]byte("\ufeff```kotlin\r\nfun one(): Int = 1\r\n```\r\n"), nil)
	fmt.Printf("%q %v\n", text, err)
	// Output: "\nfun one(): Int = 1\n\n" <nil>
}

func TestEveryEncodingAndLineEnding(t *testing.T) {
	const clean = "fun größe(): Str =\n\n\t\"5 € „groß“ «\u00a0été\u00a0»\"\n"
	encodings := []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM, charmap.Windows1252,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
	}
	for _, e := range encodings {
		for _, ending := range []string{"\n", "\r\n", "\r"} {
			data, err := e.NewEncoder().Bytes([]byte(strings.ReplaceAll(clean, "\n", ending)))
			if err != nil {
				t.Fatal(err)
			}
			if got, err := textfile.Decode(data, nil); got != clean || err != nil {
				t.Errorf("%v with %q: got %q, %v", e, ending, got, err)
			}
		}
	}
}

func TestFences(t *testing.T) {
	tests := map[string]string{
		"Here it is:\n```text\na\n```\nEnjoy": "\n\na\n\n",
		"  ~~~\na\n  ~~~":                     "\na\n",
		"```\na\n```\nand\n```\nb\n```":       "\na\n\n\n\nb\n",
		"\x1b[1;32ma\x1b[0m\n\x1a":            "a\n",
		"```\na":                              "\na",
		"a\n```\n":                            "a\n\n",
		"`a + b`\n":                           " a + b\n",
		"```a```":                             "   a",
		"x = \"```\" // `y`\n":                "x = \"```\" // `y`\n",
	}
	for text, want := range tests {
		if got, err := textfile.Decode([]byte(text), nil); got != want || err != nil {
			t.Errorf("%q: got %q, %v; want %q", text, got, err, want)
		}
	}
}

func TestNotes(t *testing.T) {
	const fenced = "```\nfun g(): Int = 1\n```\n"
	for data, want := range map[string]string{
		"a\ncaf\xe9":                            "line 2: the byte 0xE9 is not UTF-8, so the text was read as Windows-1252, where it is 'é'",
		fenced + "fun f(): Int = true":          "line 4 looks like code",
		fenced + "- Or `fun f(x: Int) = x`.":    "line 4 looks like code",
		"fun f0 ( ) : Int = 1\n" + fenced:       "line 1 looks like code",
		"val a: Int\ntype B = Int\n" + fenced:   "line 1 and 1 more",
		fenced + `{"id": "a"}` + "\n0 1 fun":    "line 4 and 1 more",
		"# Rules (new)\nHere it is:\n" + fenced: "",
		"fun f(): Int = 1\n```":                 "",
	} {
		got := ""
		_, err := textfile.Decode([]byte(data), func(note string) { got += note })
		if err != nil || !strings.HasPrefix(got, want) || want == "" && got != "" {
			t.Errorf("%q: got %q, %v; want %q", data, got, err, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	tests := map[string]string{"GGUF\x03\x00\x00\x00\x00\x00": "binary file", "\xff\xfea\x00b": "cut off", "\ufeffcaf\xe9": "broken character",
		"\"München\"\r\r// caf\xe9": "line 3: found a broken character (the byte 0xE9)"}
	for data, want := range tests {
		if _, err := textfile.Decode([]byte(data), nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", data, err, want)
		}
	}
	path := filepath.Join(t.TempDir(), "five")
	if _, err := textfile.Read(path, 5, nil); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("a missing file: got %v", err)
	}
	if err := os.WriteFile(path, []byte("12345"), 0o644); err != nil {
		t.Fatal(err)
	}
	if got, err := textfile.Read(path, 5, nil); got != "12345" || err != nil {
		t.Errorf("at the limit: got %q, %v", got, err)
	}
	if _, err := textfile.Read(path, 4, nil); !errors.Is(err, textfile.ErrTooLarge) || !strings.Contains(err.Error(), path) {
		t.Errorf("over the limit: got %v", err)
	}
}

func FuzzDecode(f *testing.F) {
	for _, seed := range []string{"a\r\nb", "\xff\xfea\x00", "```\na\n```", "caf\xe9", "`a`", "\xfe\xff\xd8\x00"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		text, err := textfile.Decode(data, func(string) {})
		if err != nil {
			return
		}
		if !utf8.ValidString(text) || strings.ContainsAny(text, "\r\x00") {
			t.Fatalf("got %q, which is not clean", text)
		}
		source := string(data)
		if utf8.Valid(data) && !strings.ContainsAny(source, "\r\x00") && strings.Count(text, "\n") != strings.Count(source, "\n") {
			t.Fatalf("got %q, which has other lines", text)
		}
	})
}

func TestDecodeDataKeepsIndentedFences(t *testing.T) {
	const yaml = "a: |\n  ```\n  b\n  ```\n"
	for text, want := range map[string]string{yaml: yaml, "Here:\n```yaml\na: 1\n```\n": "\n\na: 1\n\n"} {
		if got, err := textfile.DecodeData([]byte(text), nil); err != nil || got != want {
			t.Errorf("%q gave %q, %v; want %q", text, got, err, want)
		}
	}
}
