//go:build cgo

// The functions of guided.h. Each only enters Go, unless this process was forked:
// a child has none of the Go runtime's threads, and would wait for them for ever.

#include <stdlib.h>

#include "_cgo_export.h"

static int forked;

#ifndef _WIN32
#include <pthread.h>

static void note_fork(void) { forked = 1; }

__attribute__((constructor)) static void watch_forks(void) { pthread_atfork(NULL, NULL, note_fork); }
#endif

static guided_error fork_error = {
    "forked",
    "guided was loaded before this process was forked, and cannot run in it: "
    "first use it after the fork, or start processes by \"spawn\"",
    0, 0};

void guided_free(void *memory) {
  if (memory != &fork_error) free(memory);
}

#define ENTER(call) return forked ? &fork_error : call

guided_error *guided_release(guided_handle handle) { ENTER(guidedRelease(handle)); }

guided_error *guided_call(const char *operation, const char *request, char **reply) {
  ENTER(guidedCall((char *)operation, (char *)request, reply));
}

guided_error *guided_vocabulary_load(const char *path, const int32_t *stop_tokens, size_t count, guided_handle *vocabulary) {
  ENTER(guidedVocabularyLoad((char *)path, (int32_t *)stop_tokens, count, vocabulary));
}

guided_error *guided_vocabulary_parse(const char *json, size_t size, const int32_t *stop_tokens, size_t count,
                                      guided_handle *vocabulary) {
  ENTER(guidedVocabularyParse((char *)json, size, (int32_t *)stop_tokens, count, vocabulary));
}

guided_error *guided_vocabulary_describe(guided_handle vocabulary, char **json) {
  ENTER(guidedVocabularyDescribe(vocabulary, json));
}

guided_error *guided_vocabulary_bytes(guided_handle vocabulary, int32_t token, char **bytes, size_t *size) {
  ENTER(guidedVocabularyBytes(vocabulary, token, bytes, size));
}

guided_error *guided_masker_new(guided_handle vocabulary, const char *request, guided_handle *masker) {
  ENTER(guidedMaskerNew(vocabulary, (char *)request, masker));
}

guided_error *guided_matcher_new(guided_handle masker, size_t max_tokens, guided_handle *matcher) {
  ENTER(guidedMatcherNew(masker, max_tokens, matcher));
}

guided_error *guided_matcher_fork(guided_handle matcher, guided_handle *fork) { ENTER(guidedMatcherFork(matcher, fork)); }

guided_error *guided_accept(const guided_handle *matchers, size_t count, const int32_t *tokens) {
  ENTER(guidedAccept((guided_handle *)matchers, count, (int32_t *)tokens));
}

guided_error *guided_accept_text(guided_handle matcher, const char *text, size_t size) {
  ENTER(guidedAcceptText(matcher, (char *)text, size));
}

guided_error *guided_rollback(guided_handle matcher, size_t tokens) { ENTER(guidedRollback(matcher, tokens)); }

guided_error *guided_status(guided_handle matcher, int32_t *flags) { ENTER(guidedStatus(matcher, flags)); }

guided_error *guided_text(guided_handle matcher, char **text, size_t *size) { ENTER(guidedText(matcher, text, size)); }

guided_error *guided_forced_text(guided_handle matcher, char **text, size_t *size) {
  ENTER(guidedForcedText(matcher, text, size));
}

guided_error *guided_fill_bitmask(const guided_handle *matchers, size_t count, const guided_history *history,
                                  uint32_t *bitmasks, size_t words, size_t stride) {
  ENTER(guidedFillBitmask((guided_handle *)matchers, count, (guided_history *)history, bitmasks, words, stride));
}

guided_error *guided_apply(const guided_handle *matchers, size_t count, const guided_history *history, float *logits,
                           size_t width, size_t stride) {
  ENTER(guidedApply((guided_handle *)matchers, count, (guided_history *)history, logits, width, stride));
}
