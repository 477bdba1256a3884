/* Prints a hash of each scenario's answer, or its error; the arguments, if any, name scenarios.
 * emulator.py compares these lines between runs. */
#include "problems.h"

#include <algorithm>
#include <cstdio>
#include <string_view>

int main(int argc, char **argv) {
    for (const scenario &each : scenarios(6)) {
        if (argc > 1 && std::find(argv + 1, argv + argc, each.name) == argv + argc) {
            continue;
        }
        outcome out = each.run();
        if (out.error.code != TALWEG_OK) {
            std::printf("%s: error: %s\n", each.name.c_str(), out.error.message);
            continue;
        }
        std::string_view bytes(reinterpret_cast<const char *>(out.x.data()),
                               out.x.size() * sizeof(double));
        std::printf("%s: %zx\n", each.name.c_str(), std::hash<std::string_view>()(bytes));
    }
}
