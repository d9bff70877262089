// Reading the description: it proposes candidates, and rates all of them.

package decoder

import (
	"strings"

	"github.com/guided/guided/decoder/internal/examples"
	"github.com/guided/guided/decoder/internal/reader"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
)

const (
	triedReadings = 1500   // that are run on the examples
	triedLexemes  = 16_000 // of their bodies, in all
	keptReadings  = 40
	// Readings that score this much less than the best that passes are no longer what the sentence says.
	readingMargin = 12.0
	// So many of the best readings that fail the examples are mended, as a model's attempts are.
	mendedReadings = 3
	longestMended  = 40 // lexemes of such a body, whose changes grow with its square

	// The reader's score leaves little to the cues and to length. A function that it did not
	// propose is unlike those that it has learned from, so its score is less to be trusted.
	cueShare          = 0.5
	readLexemePenalty = 0.1
	readingBonus      = 1.0

	// mostReaders bounds the signatures for which a description is read, where the template leaves that open.
	mostReaders = 8
	// longestRead bounds the lexemes that a template writes, as rating takes more than linear time.
	longestRead = 200
)

// takesDescription reports whether the description is to be read. The builtin model takes it only together with examples.
func (r *run) takesDescription() bool {
	o, l := r.options, r.decoder.language
	return strings.TrimSpace(o.Task.Description) != "" && o.Task.Broken == "" && !o.NoCues && !o.All && !l.Options().SyntaxOnly &&
		r.syntax().Literals.Open && (o.Model != nil || r.tester != nil) && len(l.Walk().Finish()) <= longestRead
}

// readerFor gives the reader of a function's signature, or nil if the description is not read.
func (r *run) readerFor(f *grammar.Function) *reader.Reader {
	if !r.reads {
		return nil
	}
	signature := *f
	if len(r.readers) >= mostReaders && r.readers[signature.String()] == nil {
		signature.Name = "" // a model may invent any number of names
	}
	key := signature.String()
	if r.readers[key] == nil {
		task := reader.Task{Context: r.context(), Signature: &signature, Description: r.options.Task.Description}
		if r.tester != nil {
			task.Examples, task.Unrunnable = r.tester.Examples, r.tester.Interpreter.Unrunnable()
		}
		r.readers[key] = reader.New(task)
	}
	return r.readers[key]
}

// fitOfReading takes the reader's score for a function.
func (r *run) fitOfReading(lexemes []string, score float64) float64 {
	return score - r.preference.Padding(lexemes) - cueShare*r.preference.Penalty(lexemes) - readLexemePenalty*float64(len(lexemes))
}

// header returns a walker at the start of the body, if the template or the examples settle the signature.
func (r *run) header() *dfa.Walker {
	l := r.decoder.language
	if r.tester != nil {
		for header := range examples.Headers(l, r.tester.Examples[0]) {
			return header // the others differ only in their names
		}
	}
	w := l.Walk()
	for !w.InBody() {
		next := w.Next()
		if len(next) != 1 {
			return nil
		}
		w.Push(next[0])
	}
	return w
}

// read considers the best readings that pass the examples.
func (r *run) read() {
	header := r.header()
	if header == nil || r.context().Result == types.Unknown && r.tester == nil {
		return
	}
	signature, err := r.context().CheckTypes(strings.Join(append(header.Lexemes(), header.Finish()...), " "))
	if err != nil {
		return
	}
	most := keptReadings
	if r.tester != nil {
		most, signature.Result = triedReadings, r.tester.Examples[0].Result.Type()
	}
	best, kept, tried := 0.0, 0, 0
	for lexemes, score := range r.readerFor(signature).Read(r.ctx, header, most) {
		length := len(lexemes) - header.Len()
		if tried += length; tried > triedLexemes || kept >= keptReadings+r.wanted() || kept > 0 && score < best-readingMargin {
			break
		}
		switch c := r.consider(lexemes, 0); {
		case c != nil:
			if c.fit = max(c.fit, r.fitOfReading(lexemes, score)+readingBonus); kept == 0 {
				best = score
			}
			kept++
		case kept == 0 && len(r.misreadings) < hintingCandidates && length <= longestMended:
			r.misreadings = append(r.misreadings, lexemes)
		}
	}
}

// noteUnread tells of the words that play no part in a result which the model did not write.
func (r *run) noteUnread(f *grammar.Function) {
	if reader := r.readerFor(f); reader != nil {
		if unread := reader.Unread(f); unread != "" {
			r.noteOnce("the result was read from the prompt, all but " + unread + ": check it")
		}
	}
}
