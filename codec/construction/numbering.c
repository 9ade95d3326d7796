#include "codec/construction/numbering.h"

#include "common/array.h"
#include "common/random.h"

/* The key of a readmitted place is its annulus, rank and hemisphere, from the top bits down. */
#define KEY_RANK_BITS 55

#define SHUFFLE_ROUNDS 4

void sfl_numbering_of_sphere(sfl_numbering *numbering, const sfl_shells *shells,
                             const sfl_sheet *sheets, int annuli, sfl_index size)
{
    *numbering = (sfl_numbering){.size = size, .annuli = annuli};
    for (int i = 0; i < annuli; i++) {
        const sfl_sheet *sheet = &sheets[2 * i];
        const sfl_index points = sfl_shells_between(shells, sheet->min_norm, sheet->max_norm);
        const sfl_index room = (size - numbering->first_index[i]) / 2;
        numbering->first_rank[i] = sfl_shells_within(shells, sheet->min_norm - 1);
        numbering->first_index[i + 1] = numbering->first_index[i] + 2 * SFL_MIN(points, room);
    }
}

void sfl_numbering_of_ball(sfl_numbering *numbering, const sfl_shells *shells, sfl_index size)
{
    const int64_t last_norm = sfl_shells_norm(shells, size - 1);
    const sfl_index all = sfl_shells_within(shells, last_norm);
    const sfl_index whole = all == size ? size : sfl_shells_within(shells, last_norm - 1);
    *numbering = (sfl_numbering){.size = size, .whole = whole, .shuffled = all - whole};
}

void sfl_numbering_release(sfl_numbering *numbering)
{
    free(numbering->readmitted);
}

static int bit_length(sfl_index value)
{
    const uint64_t high = (uint64_t)(value >> 64);
    return high ? 128 - __builtin_clzll(high) : 64 - __builtin_clzll((uint64_t)value | 1);
}

/* A fixed permutation of [0, count), or its inverse: a Feistel network on the bits of count - 1,
 * repeated until the result is in range. */
static sfl_index shuffle(sfl_index value, sfl_index count, bool inverse)
{
    const int bits = bit_length(count - 1);
    const int low_bits = bits / 2;
    const uint64_t masks[2] = {(uint64_t)(((sfl_index)1 << low_bits) - 1),
                               (uint64_t)(((sfl_index)1 << (bits - low_bits)) - 1)};
    uint64_t halves[2] = {(uint64_t)value & masks[0], (uint64_t)(value >> low_bits)};
    do {
        for (int step = 0; step < SHUFFLE_ROUNDS; step++) {
            const int round = inverse ? SHUFFLE_ROUNDS - 1 - step : step;
            const uint64_t other = halves[1 - round % 2];
            halves[round % 2] ^= sfl_mix(other * SHUFFLE_ROUNDS + round + 1) & masks[round % 2];
        }
        value = (sfl_index)halves[1] << low_bits | halves[0];
    } while (value >= count);
    return value;
}

static uint64_t key_of(sfl_place place)
{
    const uint64_t point = (uint64_t)(place.sheet / 2) << KEY_RANK_BITS | (uint64_t)place.rank;
    return point << 1 | (uint64_t)(place.sheet % 2);
}

static sfl_place place_of(uint64_t key)
{
    const uint64_t point = key >> 1;
    return (sfl_place){(int)(2 * (point >> KEY_RANK_BITS) + key % 2),
                       point % ((uint64_t)1 << KEY_RANK_BITS)};
}

static size_t readmitted_count(const sfl_numbering *numbering)
{
    return (size_t)(numbering->size - numbering->first_index[numbering->annuli]);
}

sfl_status sfl_numbering_readmit(sfl_numbering *numbering, sfl_place place, sfl_error *error)
{
    const size_t count = readmitted_count(numbering);
    uint64_t *keys = sfl_array_extend(numbering->readmitted, count, sizeof *keys);
    if (!keys) {
        return sfl_out_of_memory(error);
    }
    keys[count] = key_of(place);
    numbering->readmitted = keys;
    numbering->size++;
    return SFL_OK;
}

sfl_place sfl_numbering_place(const sfl_numbering *numbering, sfl_index index)
{
    if (numbering->annuli == 0) {
        const sfl_index whole = numbering->whole;
        return (sfl_place){
            0, index < whole ? index : whole + shuffle(index - whole, numbering->shuffled, false)};
    }
    for (int i = 0; i < numbering->annuli; i++) {
        if (index < numbering->first_index[i + 1]) {
            const sfl_index offset = index - numbering->first_index[i];
            return (sfl_place){2 * i + (int)(offset % 2), numbering->first_rank[i] + offset / 2};
        }
    }
    return place_of(numbering->readmitted[index - numbering->first_index[numbering->annuli]]);
}

static int by_key(const void *a, const void *b)
{
    const uint64_t left = *(const uint64_t *)a;
    const uint64_t right = *(const uint64_t *)b;
    return (left > right) - (left < right);
}

static bool index_on_sphere(const sfl_numbering *numbering, sfl_place place, sfl_index *index)
{
    const int i = place.sheet / 2;
    const sfl_index points = (numbering->first_index[i + 1] - numbering->first_index[i]) / 2;
    if (place.rank >= numbering->first_rank[i] && place.rank - numbering->first_rank[i] < points) {
        *index = numbering->first_index[i] + 2 * (place.rank - numbering->first_rank[i]) +
                 (sfl_index)(place.sheet % 2);
        return true;
    }
    if (!numbering->readmitted) {
        return false;
    }
    const uint64_t key = key_of(place);
    const uint64_t *found =
        bsearch(&key, numbering->readmitted, readmitted_count(numbering), sizeof key, by_key);
    if (found) {
        *index =
            numbering->first_index[numbering->annuli] + (size_t)(found - numbering->readmitted);
    }
    return found != NULL;
}

static bool index_in_ball(const sfl_numbering *numbering, sfl_index rank, sfl_index *index)
{
    const sfl_index whole = numbering->whole;
    if (rank >= whole + numbering->shuffled) {
        return false;
    }
    const sfl_index found =
        rank < whole ? rank : whole + shuffle(rank - whole, numbering->shuffled, true);
    if (found < numbering->size) {
        *index = found;
    }
    return found < numbering->size;
}

bool sfl_numbering_index(const sfl_numbering *numbering, sfl_place place, sfl_index *index)
{
    return numbering->annuli == 0 ? index_in_ball(numbering, place.rank, index)
                                  : index_on_sphere(numbering, place, index);
}
