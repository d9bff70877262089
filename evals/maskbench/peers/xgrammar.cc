// XGrammar through its C++ classes. The wheel has no headers, so the few
// declarations that we need are here; they hold for the pinned version, in
// which each class is one shared pointer.

#include <optional>
#include <stdexcept>

#include "engine.h"

struct DLTensor {
  void* data;
  int32_t device_type, device_id, ndim;
  uint8_t type_code, type_bits;
  uint16_t type_lanes;
  int64_t *shape, *strides;
  uint64_t byte_offset;
};

namespace xgrammar {

enum class VocabType : int { RAW };

struct TokenizerInfo {
  TokenizerInfo(const std::vector<std::string>& pieces, VocabType, std::optional<int> size,
                std::optional<std::vector<int32_t>> stop_tokens, bool add_prefix_space);
  std::shared_ptr<void> impl;
};

struct CompiledGrammar {
  std::shared_ptr<void> impl;
};

struct GrammarCompiler {
  GrammarCompiler(const TokenizerInfo&, int threads, bool cache, int64_t cache_bytes);
  CompiledGrammar CompileGrammar(const std::string& ebnf, const std::string& root);
  std::shared_ptr<void> impl;
};

struct GrammarMatcher {
  GrammarMatcher(const CompiledGrammar&, std::optional<std::vector<int>> stop_tokens, bool end_without_stop_token,
                 int max_rollback, std::optional<float> temperature);
  bool FillNextTokenBitmask(DLTensor*, int row, bool debug);
  bool AcceptToken(int32_t token, bool debug);
  void Reset();
  std::shared_ptr<void> impl;
};

}  // namespace xgrammar

namespace {

class XGrammar : public Engine {
 public:
  explicit XGrammar(const Vocabulary& vocabulary)
      : tokenizer_(vocabulary.pieces, xgrammar::VocabType::RAW, vocabulary.pieces.size(), vocabulary.end, false),
        // The defaults of its Python API. Only compiling uses the threads.
        compiler_(tokenizer_, /*threads=*/8, /*cache=*/true, /*cache_bytes=*/-1) {}

  void Compile(const std::string& grammar) override {
    matcher_.emplace(compiler_.CompileGrammar(grammar, "start"), std::nullopt, false, -1, std::nullopt);
  }

  void Fill(std::vector<uint32_t>& bitmask) override {
    constexpr int32_t kCpu = 1;
    constexpr uint8_t kSignedInteger = 0;
    int64_t words = bitmask.size();
    DLTensor tensor{bitmask.data(), kCpu, 0, 1, kSignedInteger, 32, 1, &words, nullptr, 0};
    matcher_->FillNextTokenBitmask(&tensor, 0, false);
  }

  void Accept(int32_t token) override {
    if (!matcher_->AcceptToken(token, false)) throw std::runtime_error("refused token " + std::to_string(token));
  }

  void Reset() override { matcher_->Reset(); }

 private:
  xgrammar::TokenizerInfo tokenizer_;
  xgrammar::GrammarCompiler compiler_;
  std::optional<xgrammar::GrammarMatcher> matcher_;
};

}  // namespace

std::unique_ptr<Engine> NewEngine(const Vocabulary& vocabulary) { return std::make_unique<XGrammar>(vocabulary); }
