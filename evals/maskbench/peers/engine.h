// What the replay loop in driver.cc needs from a peer. Errors are thrown.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

struct Vocabulary {
  std::vector<std::string> pieces;  // empty for control and end tokens
  std::vector<int32_t> end;
  std::string quotes;  // that may close a string of the language
};

class Engine {
 public:
  virtual ~Engine() = default;
  // Lets go of the last grammar, but keeps all that the peer shares between grammars.
  virtual void Compile(const std::string& grammar) = 0;
  virtual void Fill(std::vector<uint32_t>& bitmask) = 0;
  virtual void Accept(int32_t token) = 0;
  virtual void Reset() = 0;
};

// Does all the work that depends on the vocabulary alone.
std::unique_ptr<Engine> NewEngine(const Vocabulary& vocabulary);
