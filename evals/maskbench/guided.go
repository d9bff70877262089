// Our own engine, through the API that any user has.

package main

import (
	"github.com/guided/guided/decoder"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/tokenizer"
)

// compile goes all the way from the workload's text to its language.
func (w workload) compile(adjust func(*dfa.Options)) (*dfa.Language, error) {
	context, err := w.loadContext()
	if err != nil {
		return nil, err
	}
	options := dfa.DefaultOptions(context)
	options.MaxLength = w.maxLength
	automaton := dfa.Any()
	if w.signature == "" {
		options.Arity = w.arity
	} else {
		template, err := grammar.ParseTemplate(w.signature+" = ...", "")
		if err != nil {
			return nil, err
		}
		automaton = dfa.FromTemplate(template)
	}
	adjust(&options)
	return dfa.Compile(automaton, options)
}

func (w workload) newMatcher(vocabulary *tokenizer.Vocabulary) (*decoder.Matcher, error) {
	language, err := w.compile(func(*dfa.Options) {})
	if err != nil {
		return nil, err
	}
	return decoder.NewMasker(language, vocabulary).NewMatcher(), nil
}

func newBitmask(vocabulary *tokenizer.Vocabulary) []uint32 {
	return make([]uint32, (vocabulary.Size()+31)/32)
}

func allows(bitmask []uint32, token tokenizer.Token) bool {
	return bitmask[token/32]>>(token%32)&1 == 1
}
