// llguidance through its C API. The wheel has no header, so the few
// declarations that we need are here; they hold for the pinned version.

#include <stdexcept>

#include "engine.h"

extern "C" {
struct LlgTokenizer;
struct LlgMatcher;

struct LlgTokenizerInitV2 {
  size_t struct_size;
  uint32_t vocab_size, tok_eos;
  const uint32_t* token_lens;
  const char *token_bytes, *tokenizer_json;
  bool tokenize_assumes_string;
  void* tokenize_fn;
  bool use_approximate_greedy_tokenize_fn;
  const void* tokenize_user_data;
  const char* const* slices;
  const int32_t* tok_eos_extra;
  uint32_t tok_eos_extra_count;
};

struct LlgConstraintInit {
  const LlgTokenizer* tokenizer;
  uint32_t log_buffer_level, log_stderr_level;
  bool ff_tokens_ok, backtrack_ok;
  struct {
    uint64_t max_items_in_row, initial_lexer_fuel, step_lexer_fuel, step_max_items, max_lexer_states, max_grammar_size;
    bool precompute_large_lexemes, verbose_errors;
  } limits;
};

LlgTokenizer* llg_new_tokenizer_v2(const LlgTokenizerInitV2*, char* error, size_t error_size);
LlgMatcher* llg_new_matcher(const LlgConstraintInit*, const char* kind, const char* grammar);
void llg_free_matcher(LlgMatcher*);
int32_t llg_matcher_compute_mask_into(LlgMatcher*, uint32_t* mask, size_t bytes);
int32_t llg_matcher_consume_token(LlgMatcher*, uint32_t token);
int32_t llg_matcher_reset(LlgMatcher*);
const char* llg_matcher_get_error(LlgMatcher*);
}

namespace {

// Its ready-made masks for the inside of a string are cut for JSON, and would
// never apply: our strings refuse U+FFFD. These are the same, cut for ours.
std::vector<std::string> Slices(const std::string& quotes) {
  std::vector<std::string> slices;
  for (const char* count : {"{1,3}", "{1,6}", "{1,10}", "{1,30}", "+"}) {
    slices.push_back("[^" + quotes + R"(\\\x00-\x1F\x7F\uFFFD])" + count);
  }
  return slices;
}

class Llguidance : public Engine {
 public:
  explicit Llguidance(const Vocabulary& vocabulary) {
    std::string bytes;
    std::vector<uint32_t> lengths;
    for (const std::string& piece : vocabulary.pieces) {
      bytes += piece;
      lengths.push_back(piece.size());
    }
    LlgTokenizerInitV2 init{};
    init.struct_size = sizeof init;
    init.vocab_size = lengths.size();
    init.token_lens = lengths.data();
    init.token_bytes = bytes.data();
    init.tok_eos = vocabulary.end.at(0);
    init.tok_eos_extra = vocabulary.end.data() + 1;
    init.tok_eos_extra_count = vocabulary.end.size() - 1;
    // Given the real tokenizer it would allow only one spelling of forced text, which is not the exact mask.
    init.use_approximate_greedy_tokenize_fn = true;
    const std::vector<std::string> slices = Slices(vocabulary.quotes);
    std::vector<const char*> slice_list;
    for (const std::string& slice : slices) slice_list.push_back(slice.c_str());
    slice_list.push_back(nullptr);
    init.slices = slice_list.data();
    char error[1024];
    tokenizer_ = llg_new_tokenizer_v2(&init, error, sizeof error);
    if (tokenizer_ == nullptr) throw std::runtime_error(error);
  }

  void Compile(const std::string& grammar) override {
    constexpr uint64_t kNoLimit = 2'000'000'000;
    LlgConstraintInit init{};
    init.tokenizer = tokenizer_;
    init.limits = {kNoLimit, kNoLimit, kNoLimit, kNoLimit, kNoLimit, kNoLimit, true, false};
    if (matcher_ != nullptr) llg_free_matcher(matcher_);
    matcher_ = llg_new_matcher(&init, "lark", grammar.c_str());
    Check(llg_matcher_get_error(matcher_) != nullptr);
  }

  void Fill(std::vector<uint32_t>& bitmask) override {
    Check(llg_matcher_compute_mask_into(matcher_, bitmask.data(), 4 * bitmask.size()));
  }

  void Accept(int32_t token) override { Check(llg_matcher_consume_token(matcher_, token)); }

  // Unlike a new matcher, this keeps the lexer states that it has built.
  void Reset() override { Check(llg_matcher_reset(matcher_)); }

 private:
  void Check(int32_t status) {
    if (status != 0) throw std::runtime_error(llg_matcher_get_error(matcher_));
  }

  LlgTokenizer* tokenizer_;
  LlgMatcher* matcher_ = nullptr;
};

}  // namespace

std::unique_ptr<Engine> NewEngine(const Vocabulary& vocabulary) { return std::make_unique<Llguidance>(vocabulary); }
