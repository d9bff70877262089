package chat

import (
	"strings"
	"unicode/utf8"

	"github.com/guided/guided/internal/lazy"
)

// controlShape matches how tokenizers spell control tokens: <|im_end|>,
// <end_of_turn>, </s>, <｜User｜>, [INST].
var controlShape = lazy.Regexp(`<[\w|｜▁/:.-]+>|\[/?[A-Z][A-Z_]{2,}\]`)

// typeArgument matches the part of List<Str> or List<T> that has that shape too.
var typeArgument = lazy.Regexp(`^<[A-Z](\w*[a-z]\w*)?>$`)

// LooksLikeControl reports whether the whole piece is spelled as control tokens are.
func LooksLikeControl(piece []byte) bool {
	return len(piece) > 0 && len(controlShape().Find(piece)) == len(piece) && !typeArgument().Match(piece)
}

// A Defuser breaks the spellings of control tokens with a zero-width space,
// for servers that cannot be told to take text as text. A nil Defuser knows
// only the usual shapes.
type Defuser struct {
	unusual *strings.Replacer
}

// NewDefuser also breaks these spellings, whatever their shape.
func NewDefuser(controls []string) *Defuser {
	var pairs []string
	for _, spelling := range controls {
		if utf8.RuneCountInString(spelling) > 1 && !LooksLikeControl([]byte(spelling)) {
			pairs = append(pairs, spelling, broken(spelling))
		}
	}
	return &Defuser{unusual: strings.NewReplacer(pairs...)}
}

// Defuse returns text in which no control token can be found.
func (d *Defuser) Defuse(text string) string {
	if d != nil {
		text = d.unusual.Replace(text)
	}
	return controlShape().ReplaceAllStringFunc(text, func(spelling string) string {
		if typeArgument().MatchString(spelling) {
			return spelling
		}
		return broken(spelling)
	})
}

func broken(spelling string) string {
	_, size := utf8.DecodeRuneInString(spelling)
	return spelling[:size] + "\u200b" + spelling[size:]
}
