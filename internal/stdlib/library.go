package stdlib

import (
	"fmt"
	"io"
	"math"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"
)

// Failure is the panic of a function that has no result for its arguments.
type Failure string

func (f Failure) Error() string { return string(f) }

func fail(format string, args ...any) Failure {
	return Failure(fmt.Sprintf(format, args...))
}

// Pair is two integers.
type Pair struct{ First, Second int64 }

// Path is a file's name, with slashes between its parts.
type Path string

// Date is a day of the years 0000 to 9999, counted from 1970-01-01.
type Date int64

// Pi is a variable, so that arithmetic on it rounds as on any float64.
var Pi = math.Pi

// Root is the folder that Read may read from. While it is empty, Read fails.
var Root string

// MaxStrBytes is the size of the longest text that a function makes.
const MaxStrBytes = 16 << 20

const secondsPerDay = 24 * 60 * 60

const firstDate Date = -719528

const lastDate Date = 2932896

func checkSize(function string, bytes float64) {
	if bytes > MaxStrBytes {
		panic(fail("%s: the text would pass the size limit of %d bytes", function, MaxStrBytes))
	}
}

func I2s(n int64) string { return strconv.FormatInt(n, 10) }

func S2i(s string) int64 {
	n, err := strconv.ParseInt(s, 10, 64)
	if err != nil {
		panic(fail("s2i: %.40q is not an Int", s))
	}
	return n
}

func I2f(n int64) float64 { return float64(n) }

func Len(s string) int64 { return int64(utf8.RuneCountInString(s)) }

func Concat(a, b string) string {
	checkSize("concat", float64(len(a)+len(b)))
	return a + b
}

func EqStr(a, b string) bool { return a == b }

func MkPair(a, b int64) Pair { return Pair{a, b} }

func Fst(p Pair) int64 { return p.First }

func Snd(p Pair) int64 { return p.Second }

func Read(p Path) string { return ReadUnder(Root, p) }

// ReadUnder reads a text file inside root. Neither ".." nor a link leads out.
func ReadUnder(root string, p Path) string {
	if root == "" {
		panic(fail("read: no file is read unless a root folder is given (--root DIR)"))
	}
	folder, err := os.OpenRoot(root)
	if err != nil {
		panic(fail("read: %v", err))
	}
	defer func() { _ = folder.Close() }()
	name := filepath.FromSlash(string(p))
	// Opening a named pipe would block, so look before opening.
	if info, err := folder.Stat(name); err == nil && !info.Mode().IsRegular() {
		panic(fail("read: %q is not a regular file", p))
	}
	file, err := folder.Open(name)
	if err != nil {
		panic(fail("read: %v", err))
	}
	defer func() { _ = file.Close() }()
	data, err := io.ReadAll(io.LimitReader(file, MaxStrBytes+1))
	if err != nil {
		panic(fail("read: %v", err))
	}
	checkSize("read", float64(len(data)))
	if !utf8.Valid(data) {
		panic(fail("read: %q is not UTF-8 text", p))
	}
	return string(data)
}

func Join(p Path, name string) Path {
	checkSize("join", float64(len(p)+1+len(name)))
	return ToPath(path.Join(string(p), name))
}

func Tmp(n int64) Path { return Path("tmp/" + I2s(n)) }

func ParseDate(s string) Date {
	t, err := time.Parse(time.DateOnly, s)
	if err != nil {
		panic(fail("parseDate: %.40q is not a date of the form YYYY-MM-DD", s))
	}
	return Date(t.Unix() / secondsPerDay)
}

func midnight(d Date) time.Time { return time.Unix(int64(d)*secondsPerDay, 0).UTC() }

func DateToInt(d Date) int64 { return int64(d) }

func AddDays(d Date, days int64) Date {
	if days < int64(firstDate-d) || days > int64(lastDate-d) {
		panic(fail("addDays: the date would be outside the years 0000 to 9999"))
	}
	return d + Date(days)
}

func IsWeekend(d Date) bool { return Weekday(d) >= 6 }

func Choose(condition bool, a, b int64) int64 {
	if condition {
		return a
	}
	return b
}

func Mux(condition bool, a, b string) string {
	if condition {
		return a
	}
	return b
}

func Abs(n int64) int64 {
	if n < 0 {
		return -n
	}
	return n
}

func Min(a, b int64) int64 { return min(a, b) }

func Max(a, b int64) int64 { return max(a, b) }

func Fabs(x float64) float64 { return math.Abs(x) }

func Fmin(a, b float64) float64 { return min(a, b) }

func Fmax(a, b float64) float64 { return max(a, b) }

func Sqrt(x float64) float64 { return math.Sqrt(x) }

func Pow(x, y float64) float64 { return math.Pow(x, y) }

// wholeToInt refuses what Go would convert differently on each processor.
func wholeToInt(function string, x float64) int64 {
	if x >= -(1<<63) && x < 1<<63 {
		return int64(x)
	}
	panic(fail("%s: %v does not fit an Int", function, x))
}

func F2i(x float64) int64 { return wholeToInt("f2i", math.Trunc(x)) }

func Floor(x float64) int64 { return wholeToInt("floor", math.Floor(x)) }

func Ceil(x float64) int64 { return wholeToInt("ceil", math.Ceil(x)) }

func Round(x float64) int64 { return wholeToInt("round", math.Round(x)) }

func F2s(x float64) string {
	text := strconv.FormatFloat(x, 'f', -1, 64)
	if math.IsNaN(x) || math.IsInf(x, 0) || strings.Contains(text, ".") {
		return text
	}
	return text + ".0"
}

func S2f(s string) float64 {
	x, err := strconv.ParseFloat(s, 64)
	if err != nil {
		panic(fail("s2f: %.40q is not a Float", s))
	}
	return x
}

func Length(s string) int64 { return Len(s) }

func Upper(s string) string { return strings.ToUpper(s) }

func Lower(s string) string { return strings.ToLower(s) }

func Trim(s string) string { return strings.TrimSpace(s) }

func Reverse(s string) string {
	characters := []rune(s)
	slices.Reverse(characters)
	return string(characters)
}

func Contains(s, part string) bool { return strings.Contains(s, part) }

func Matches(s, pattern string) bool {
	matches, err := regexp.MatchString(pattern, s)
	if err != nil {
		panic(fail("matches: %v", err))
	}
	return matches
}

func Split(s, separator string) []string {
	checkSize("split", float64(16*strings.Count(s, separator)))
	return strings.Split(s, separator)
}

func StartsWith(s, prefix string) bool { return strings.HasPrefix(s, prefix) }

func EndsWith(s, suffix string) bool { return strings.HasSuffix(s, suffix) }

func IndexOf(s, part string) int64 {
	before, _, found := strings.Cut(s, part)
	if !found {
		return -1
	}
	return Len(before)
}

func Count(s, part string) int64 { return int64(strings.Count(s, part)) }

func Replace(s, old, replacement string) string {
	growth := float64(strings.Count(s, old)) * float64(len(replacement)-len(old))
	checkSize("replace", float64(len(s))+growth)
	return strings.ReplaceAll(s, old, replacement)
}

func Repeat(s string, times int64) string {
	if times <= 0 || s == "" {
		return ""
	}
	checkSize("repeat", float64(len(s))*float64(times))
	return strings.Repeat(s, int(times))
}

// byteOffset finds where a character starts; an index out of range gives the nearer end.
func byteOffset(s string, index int64) int {
	for offset := range s {
		if index <= 0 {
			return offset
		}
		index--
	}
	return len(s)
}

func Substring(s string, start, end int64) string {
	return s[byteOffset(s, start):byteOffset(s, max(start, end))]
}

func Year(d Date) int64 { return int64(midnight(d).Year()) }

func Month(d Date) int64 { return int64(midnight(d).Month()) }

func Day(d Date) int64 { return int64(midnight(d).Day()) }

func Weekday(d Date) int64 { return (int64(midnight(d).Weekday())+6)%7 + 1 }

func DaysBetween(from, to Date) int64 { return int64(to - from) }

func FormatDate(d Date) string { return midnight(d).Format(time.DateOnly) }

func ToPath(s string) Path { return Path(path.Clean(s)) }

func PathToStr(p Path) string { return string(p) }
