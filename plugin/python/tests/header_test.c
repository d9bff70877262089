/* Writes a function with the toy vocabulary, in which each byte is its own id. Usage: program tokenizer.json */

#include <assert.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "guided.h"

enum { WIDTH = 320 };

static void succeed(guided_error *error) {
  if (error != NULL) fprintf(stderr, "%s: %s\n", error->kind, error->message);
  assert(error == NULL);
}

static void fail(guided_error *error, const char *kind, int line, int column) {
  assert(error != NULL && strcmp(error->kind, kind) == 0 && strlen(error->message) > 0);
  assert(error->line == line && error->column == column);
  guided_free(error);
}

int main(int argc, char **argv) {
  guided_handle vocabulary, masker, matcher, fork;
  char *text;
  assert(argc == 2);
  succeed(guided_vocabulary_load(argv[1], NULL, 0, &vocabulary));
  fail(guided_masker_new(vocabulary, "{\"template\": \"fun f(): Int = $\"}", &masker), "bad_input", 1, 16);
  fail(guided_masker_new(vocabulary, "{\"tempate\": \"...\"}", &masker), "bad_input", 0, 0);
  succeed(guided_masker_new(vocabulary, "{\"template\": \"fun f(s: Str): Int = ...\"}", &masker));
  fail(guided_matcher_new(masker, 0, NULL), "bad_input", 0, 0);
  succeed(guided_matcher_new(masker, 0, &matcher));
  succeed(guided_release(vocabulary));
  succeed(guided_release(masker));

  for (const char *next = "fun f(s: Str): Int = len(s)\n"; *next != 0; next++) {
    const int32_t token = *next, refused = '$';
    float logits[WIDTH] = {0};
    uint32_t bitmask[WIDTH / 32];
    succeed(guided_apply(&matcher, 1, NULL, logits, WIDTH, WIDTH));
    succeed(guided_fill_bitmask(&matcher, 1, NULL, bitmask, WIDTH / 32, WIDTH / 32));
    for (int t = 0; t < WIDTH; t++) assert((logits[t] == 0) == (bitmask[t / 32] >> t % 32 & 1));
    assert(logits[token] == 0 && logits[refused] == -INFINITY);
    fail(guided_accept(&matcher, 1, &refused), "not_allowed", 0, 0);
    succeed(guided_accept(&matcher, 1, &token));
  }

  int32_t flags;
  succeed(guided_matcher_fork(matcher, &fork));
  succeed(guided_rollback(fork, 1));
  succeed(guided_status(fork, &flags));
  assert(flags == GUIDED_COMPLETE);
  succeed(guided_status(matcher, &flags));
  assert(flags == (GUIDED_COMPLETE | GUIDED_DONE));

  const int32_t tokens[] = {'f', 'u'}, lengths[] = {2};
  const guided_history history = {tokens, lengths};
  float logits[WIDTH] = {0};
  succeed(guided_apply(&fork, 1, &history, logits, WIDTH, WIDTH));
  for (int t = 0; t < WIDTH; t++) assert((logits[t] == 0) == (t == 'n'));
  succeed(guided_release(fork));
  fail(guided_release(fork), "internal", 0, 0);

  succeed(guided_call("count", "{\"template\": \"fun f(): Int = [1 | 2]\"}", &text));
  assert(strcmp(text, "{\"value\":\"2\",\"notes\":[]}") == 0);
  guided_free(text);

  succeed(guided_text(matcher, &text, NULL));
  puts(text);
  guided_free(text);
  succeed(guided_release(matcher));
  return 0;
}
