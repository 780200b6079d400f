// Icarus's vvp asks C++ for the type of a signal each time that it reads one, which takes up to
// half of its time. Preloaded into vvp, this asks the C++ library each question only once.
//
// In the Itanium C++ ABI, the answer depends only on the two types and on the object's virtual
// table. It is either a failure, or a fixed distance from the pointer that was given.
#include <dlfcn.h>

#include <cstddef>
#include <cstdint>

namespace {

struct Answer {
  const void *virtual_table, *from, *to;
  std::ptrdiff_t distance;
  bool fails;
};

constexpr std::size_t SLOTS = 1021;  // a prime, so that aligned addresses spread evenly
thread_local Answer answers[SLOTS] __attribute__((tls_model("initial-exec")));

}  // namespace

extern "C" void *__dynamic_cast(
    const void *object, const void *from, const void *to, std::ptrdiff_t hint) {
  char *const start = static_cast<char *>(const_cast<void *>(object));
  const void *const virtual_table = *static_cast<const void *const *>(object);
  const auto address = [](const void *pointer) { return reinterpret_cast<std::uintptr_t>(pointer); };
  Answer &answer = answers[(address(virtual_table) + 2 * address(from) + 4 * address(to)) % SLOTS];

  if (answer.virtual_table != virtual_table || answer.from != from || answer.to != to) {
    static const auto ask =
        reinterpret_cast<decltype(&__dynamic_cast)>(dlsym(RTLD_NEXT, "__dynamic_cast"));
    char *const found = static_cast<char *>(ask(object, from, to, hint));
    answer = {virtual_table, from, to, found ? found - start : 0, found == nullptr};
  }
  return answer.fails ? nullptr : start + answer.distance;
}
