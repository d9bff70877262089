// Files seldom list all of a model's end tokens, and often mark its control
// tokens as ordinary. llama.cpp recognizes them by name; so must we, or a token
// that the mask allows as text would stop the server.

package tokenizer

import (
	"regexp"
	"strings"
)

func nameSet(names string) map[string]bool {
	set := map[string]bool{}
	for name := range strings.FieldsSeq(names) {
		set[name] = true
	}
	return set
}

var endNames = nameSet(`
	</s> <eos> [EOS] <EOT> _<EOT> [EOT] [e~[ <turn|> <end_of_turn> <end_of_utterance>
	<|end|> <|endoftext|> <|end_of_text|> <|eot_id|> <|eom_id|> <|im_end|> <｜end▁of▁sentence｜>
	<|return|> <|call|> <|calls|> <|flush|> <|tool_response>`)

// fillEndNames pad or part the files in a fill-in-the-middle prompt.
// llama.cpp stops at these too.
var fillEndNames = nameSet(`
	<|fim_pad|> <fim-pad> <fim_pad> <PAD> [PAD]
	<|fim_repo|> <|repo_name|> <fim-repo> <REPO> <reponame> <|file_sep|>`)

var controlNames = nameSet(`
	<|fim_prefix|> <fim-prefix> <fim_prefix> <｜fim▁begin｜> <PRE> ▁<PRE> <|code_prefix|> <|prefix|>
	<|fim_suffix|> <fim-suffix> <fim_suffix> <｜fim▁hole｜> <SUF> ▁<SUF> <|code_suffix|> <|suffix|>
	<|fim_middle|> <fim-middle> <fim_middle> <｜fim▁end｜> <MID> ▁<MID> <|code_middle|> <|middle|>
	<start_of_turn> <end_of_turn> <start_of_image> <end_of_image> <mask>`)

// reservedName matches the added tokens that only hold a place or mark up a chat.
var reservedName = regexp.MustCompile(`^(<unused\d+>|\[PAD\d+\]|<[|｜].+[|｜]>)$`)

func isControlByName(token storedToken) bool {
	return controlNames[token.text] || fillEndNames[token.text] ||
		token.kind == addedKind && reservedName.MatchString(token.text)
}

// endsByName returns the tokens that have an end token's name and that pass the filter.
func endsByName(tokens []storedToken, mayEnd func(storedToken) bool) []Token {
	found := map[string]Token{}
	has := func(name string) bool {
		_, ok := found[name]
		return ok
	}
	plamo := false
	for t, token := range tokens {
		if (endNames[token.text] || fillEndNames[token.text]) && mayEnd(token) {
			found[token.text] = Token(t)
		}
		plamo = plamo || token.text == "<|plamo:eos|>"
	}
	// In gpt-oss and Solar, <|end|> closes one message of several.
	if (has("<|call|>") || has("<|calls|>")) && (has("<|return|>") || has("<|flush|>")) {
		delete(found, "<|end|>")
	}
	// In Gemma 4 and PLaMo, </s> is the HTML tag.
	if has("<|tool_response>") || plamo {
		delete(found, "</s>")
	}
	var end []Token
	for _, t := range found {
		end = append(end, t)
	}
	return end
}
