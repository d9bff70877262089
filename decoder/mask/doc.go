// Package mask tells a decoding loop which tokens may come next, so that the
// text stays the beginning of a function of a [dfa.Language].
//
// Make one [Masker] for a language and a vocabulary, and from it one [Matcher]
// for each text being decoded. A mask is exact: it allows a token if and only
// if the text with that token can still be finished.
package mask

import "github.com/guided/guided/tokenizer"

// Token is a token's id in a model's vocabulary.
type Token = tokenizer.Token
