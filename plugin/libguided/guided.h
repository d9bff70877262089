/* The C interface of guided: token masks that let a model write only well-typed functions.
 *
 * Build the library with
 *
 *     go build -buildmode=c-shared -o libguided.so ./plugin/libguided
 *
 * and use this header, not the one that Go writes beside it.
 *
 * A function that can fail returns NULL, or else an error to pass to guided_free. Every function may
 * be called from any thread, and keeps no pointer that it is given. Go cannot run in the child of a
 * fork: if the parent had loaded the library, every call in the child fails with the kind "forked".
 */
#ifndef GUIDED_H
#define GUIDED_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
  /* "bad_input", "ill_typed", "no_match", "over_limit", "not_allowed", "forked", or "internal" for a Go panic. */
  const char *kind;
  const char *message;
  int32_t line, column; /* from 1, in the function or the template; 0 if the error has no place there */
} guided_error;

/* Frees an error or a text of this library. NULL is ignored. */
void guided_free(void *memory);

/* A vocabulary, a masker or a matcher. No handle is 0. */
typedef uintptr_t guided_handle;

/* Gives up a handle. What was made from it goes on working. */
guided_error *guided_release(guided_handle handle);

/* Runs "check", "count", "sample" or "prompt", or "compile", which only reports a masker's errors.
 * The request is a JSON object with the fields that the HTTP server takes. The reply is {"value": ..., "notes": [...]}:
 *
 *     check   [{"text", "type", "warnings"}]     count    the number in hexadecimal
 *     sample  [text]                             prompt   {"messages": [{"role", "content"}], "document"}
 */
guided_error *guided_call(const char *operation, const char *request, char **reply);

/* Vocabularies */

/* Reads a tokenizer.json or a GGUF file. stop_tokens are the ids at which the engine stops, if they are known.
 * They count as end tokens, and are the only ones allowed after a guided_history. */
guided_error *guided_vocabulary_load(const char *path, const int32_t *stop_tokens, size_t count, guided_handle *vocabulary);

/* The same, from the content of a tokenizer.json. */
guided_error *guided_vocabulary_parse(const char *json, size_t size, const int32_t *stop_tokens, size_t count,
                                      guided_handle *vocabulary);

/* Gives {"size": the number of tokens, "end_tokens": [...]}. */
guided_error *guided_vocabulary_describe(guided_handle vocabulary, char **json);

/* Gives the bytes that a token writes: none for a control or end token. */
guided_error *guided_vocabulary_bytes(guided_handle vocabulary, int32_t token, char **bytes, size_t *size);

/* Maskers and matchers */

/* Compiles a request such as {"template": "fun f(s: Str): Bool = ...", "context": "std"}. Share one masker among requests. */
guided_error *guided_masker_new(guided_handle vocabulary, const char *request, guided_handle *masker);

/* Starts one text. If max_tokens is not 0, its masks make the function whole within that many tokens. */
guided_error *guided_matcher_new(guided_handle masker, size_t max_tokens, guided_handle *matcher);

guided_error *guided_matcher_fork(guided_handle matcher, guided_handle *fork);

/* Appends tokens[i] to matchers[i]. After an error all are unchanged. */
guided_error *guided_accept(const guided_handle *matchers, size_t count, const int32_t *tokens);

/* Appends text, which may end anywhere, as if it were one token. */
guided_error *guided_accept_text(guided_handle matcher, const char *text, size_t size);

/* Takes back the last tokens. */
guided_error *guided_rollback(guided_handle matcher, size_t tokens);

enum {
  GUIDED_COMPLETE = 1, /* the text is a whole function, so an end token is allowed */
  GUIDED_DONE = 2      /* an end token or a line break has ended it */
};

guided_error *guided_status(guided_handle matcher, int32_t *flags);

/* Gives the text so far. Like every text that the library gives, it is followed by a 0 byte. */
guided_error *guided_text(guided_handle matcher, char **text, size_t *size);

/* Gives the text that every function goes on with. */
guided_error *guided_forced_text(guided_handle matcher, char **text, size_t *size);

/* Masks
 *
 * Row i belongs to matchers[i], starts stride * i elements in, and is left alone if that handle is 0.
 * A row that fails allows only end tokens. The others are masked all the same, and the first error is returned.
 */

/* All that an engine has written in each row, for hooks that tell of no rollback, fork or reordering.
 * Each matcher is first brought to its row's tokens. Where one of those is not allowed, as in a
 * rejected draft or a dead beam, the row allows only end tokens. Since the engine shows whole
 * tokens, those are masked that have more than white space after a line break. */
typedef struct {
  const int32_t *tokens; /* the rows' tokens, one row after another, without the prompts */
  const int32_t *lengths;
} guided_history;

/* Sets bit t % 32 of word t / 32 if token t is allowed, and clears the others. history may be NULL. */
guided_error *guided_fill_bitmask(const guided_handle *matchers, size_t count, const guided_history *history,
                                  uint32_t *bitmasks, size_t words, size_t stride);

/* Sets to -INFINITY the logits of tokens that are not allowed, and those past the vocabulary. history may be NULL.
 * With a history, if the engine's own rules have left no allowed token a chance, each gets the logit 0. */
guided_error *guided_apply(const guided_handle *matchers, size_t count, const guided_history *history, float *logits,
                           size_t width, size_t stride);

#ifdef __cplusplus
}
#endif

#endif
