// Replays token sequences through one peer. It is the twin of ../worker.go:
// it takes the same arguments, times the same calls and prints the same JSON.

#include <algorithm>
#include <chrono>
#include <fstream>
#include <iostream>
#include <sstream>
#include <stdexcept>

#include "engine.h"

#ifdef __APPLE__
#include <malloc/malloc.h>
#else
#include <malloc.h>
#endif

namespace {

using Sequence = std::vector<int32_t>;

constexpr size_t kWarmFunctions = 50;

int64_t Now() {
  auto elapsed = std::chrono::steady_clock::now().time_since_epoch();
  return std::chrono::duration_cast<std::chrono::nanoseconds>(elapsed).count();
}

int64_t LiveHeap() {
#ifdef __APPLE__
  return mstats().bytes_used;
#else
  struct mallinfo2 info = mallinfo2();
  return info.uordblks + info.hblkhd;
#endif
}

double TimerCost() {
  constexpr int kReads = 1000;
  int64_t least = INT64_MAX;
  for (int round = 0; round < 50; round++) {
    int64_t start = Now(), last = start;
    for (int i = 0; i < kReads; i++) last = Now();
    least = std::min(least, last - start);
  }
  return static_cast<double>(least) / kReads;
}

std::string ReadFile(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  if (!file) throw std::runtime_error("cannot read " + path);
  std::ostringstream content;
  content << file.rdbuf();
  return content.str();
}

// A line for each token: "end", or its bytes in hexadecimal.
Vocabulary ReadVocabulary(const std::string& path) {
  Vocabulary vocabulary;
  std::istringstream lines(ReadFile(path));
  for (std::string line; std::getline(lines, line);) {
    std::string piece;
    if (line == "end") {
      vocabulary.end.push_back(vocabulary.pieces.size());
    } else {
      for (size_t i = 0; i < line.size(); i += 2) piece += std::stoi(line.substr(i, 2), nullptr, 16);
    }
    vocabulary.pieces.push_back(piece);
  }
  return vocabulary;
}

// A line of token ids for each function.
std::vector<Sequence> ReadSequences(const std::string& path) {
  std::vector<Sequence> sequences;
  std::istringstream lines(ReadFile(path));
  for (std::string line; std::getline(lines, line);) {
    std::istringstream ids(line);
    sequences.emplace_back();
    for (int32_t id; ids >> id;) sequences.back().push_back(id);
  }
  return sequences;
}

// Grammars, with a zero byte between them.
std::vector<std::string> ReadGrammars(const std::string& path) {
  std::vector<std::string> grammars;
  std::istringstream texts(ReadFile(path));
  for (std::string text; std::getline(texts, text, '\0');) grammars.push_back(text);
  return grammars;
}

// Empty, but written to, so that no page fault of ours is charged to the engine.
std::vector<int64_t> Touched(size_t capacity) {
  std::vector<int64_t> times(capacity, 1);
  times.clear();
  return times;
}

struct Replayer {
  Engine& engine;
  std::vector<uint32_t>& bitmask;
  std::vector<int64_t>& compile_times;
  int64_t first_mask = 0;
  std::ofstream masks{};  // open only when judging

  // Replays sequences[from:to] until the time is up, and returns where it stopped. It compiles a
  // grammar before each function for as long as there is one, and the first two whatever the time.
  size_t Replay(const std::vector<std::string>& grammars, const std::vector<Sequence>& sequences, size_t from,
                size_t to, int64_t budget, std::vector<int64_t>& times) {
    const bool judging = masks.is_open();
    const size_t least = std::min<size_t>(2, grammars.size());
    for (int64_t start = Now(); from < to && (from < least || Now() - start < budget); from++) {
      const bool compiles = from < grammars.size();
      const int64_t began = Now();
      compiles ? engine.Compile(grammars[from]) : engine.Reset();
      int64_t before = Now();
      if (compiles) compile_times.push_back(before - began);
      for (int32_t token : sequences[from]) {
        engine.Fill(bitmask);
        if (first_mask == 0) first_mask = Now() - began;
        engine.Accept(token);
        if (!(bitmask[token / 32] >> (token % 32) & 1)) throw std::runtime_error("a mask lacks the next token");
        if (judging) masks.write(reinterpret_cast<char*>(bitmask.data()), 4 * bitmask.size());
        int64_t after = Now();
        times.push_back(after - before);
        before = after;
      }
      if (from == 0 && compiles) start = Now();  // the budget is for what follows the cold start
    }
    return from;
  }
};

std::string JsonList(const std::vector<int64_t>& numbers) {
  std::string list;
  for (int64_t number : numbers) list += (list.empty() ? "" : ",") + std::to_string(number);
  return "[" + list + "]";
}

void Run(const std::string& folder, int64_t budget, bool judging) {
  Vocabulary vocabulary = ReadVocabulary(folder + "/vocabulary");
  vocabulary.quotes = ReadFile(folder + "/quotes");
  std::vector<std::string> grammars = ReadGrammars(folder + "/grammars");
  std::vector<Sequence> sequences = ReadSequences(folder + "/sequences");
  std::vector<uint32_t> bitmask((vocabulary.pieces.size() + 31) / 32);
  size_t tokens = 0;
  for (const Sequence& sequence : sequences) tokens += sequence.size();
  std::vector<int64_t> fresh = Touched(tokens), warm = Touched(tokens), compile = Touched(grammars.size());

  int64_t empty_heap = LiveHeap(), start = Now();
  std::unique_ptr<Engine> engine = NewEngine(vocabulary);
  int64_t setup = Now() - start, setup_heap = LiveHeap();

  Replayer replayer{*engine, bitmask, compile};
  if (judging) replayer.masks.open(folder + "/masks", std::ios::binary);
  size_t done = replayer.Replay(grammars, sequences, 0, sequences.size(), budget, fresh);
  int64_t final_heap = LiveHeap();
  if (!judging && grammars.size() == 1) {
    replayer.Replay({}, sequences, done - std::min(done, kWarmFunctions), done, budget / 4, warm);
  }

  std::cout << "{\"setup_ns\":" << setup << ",\"first_mask_ns\":" << replayer.first_mask
            << ",\"compile_ns\":" << JsonList(compile) << ",\"timer_ns\":" << TimerCost()
            << ",\"setup_bytes\":" << setup_heap - empty_heap << ",\"grammar_bytes\":" << final_heap - setup_heap
            << ",\"functions\":" << done << ",\"new_ns\":" << JsonList(fresh) << ",\"warm_ns\":" << JsonList(warm)
            << "}" << std::endl;
}

}  // namespace

extern "C" int maskbench_run(const char* folder, int64_t budget_ns, bool judging) {
  try {
    Run(folder, budget_ns, judging);
    return 0;
  } catch (const std::exception& error) {
    std::cerr << error.what() << std::endl;
    return 1;
  }
}
