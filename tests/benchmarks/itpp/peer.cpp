extern "C" {
#include "tests/benchmarks/itpp/peer.h"
}

#include <itpp/base/random.h>
#include <itpp/comm/modulator_nd.h>

#include <cmath>
#include <vector>

namespace
{

struct word {
    itpp::bvec bits;
    itpp::mat channel;
    itpp::vec received;
};

// The first sphere always holds a point, so IT++ factors each matrix once. Its search shrinks the
// sphere at the first point that it meets.
constexpr double first_radius = 1e3;

} // namespace

struct peer_problems {
    itpp::ND_UPAM modem;
    std::vector<word> words;
};

peer_problems *peer_draw(int dimension, int levels, double snr_db, size_t count)
{
    itpp::RNG_reset(1);
    auto *problems = new peer_problems;
    problems->modem.set_M(dimension, levels);
    const double deviation = std::sqrt(dimension * std::pow(10, -snr_db / 10));
    problems->words.resize(count);
    for (word &each : problems->words) {
        each.bits = itpp::randb(dimension * std::ilogb(levels));
        each.channel = itpp::randn(dimension, dimension);
        each.received = each.channel * problems->modem.modulate_bits(each.bits) +
                        deviation * itpp::randn(dimension);
    }
    return problems;
}

void peer_free(peer_problems *problems)
{
    delete problems;
}

size_t peer_errors(peer_problems *problems)
{
    size_t errors = 0;
    itpp::QLLRvec decided;
    for (const word &each : problems->words) {
        bool wrong = problems->modem.sphere_decoding(each.received, each.channel, first_radius,
                                                     2 * first_radius, 2, decided) != 0;
        for (int i = 0; i < each.bits.size() && !wrong; i++) {
            wrong = (decided[i] < 0) != (each.bits[i] == 1);
        }
        errors += wrong;
    }
    return errors;
}
