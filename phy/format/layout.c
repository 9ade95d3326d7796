#include "phy/format/layout.h"

static void add_known(sfl_layout *layout, uint16_t slot)
{
    layout->known_slot[layout->known_count++] = slot;
    sfl_split_set(layout->weight, 0, slot, 1);
}

void sfl_layout_init(sfl_layout *layout, const sfl_numerology *ofdm, const sfl_code *code,
                     sfl_split weight)
{
    const sfl_code_info *info = sfl_code_describe(code);
    const sfl_cf *spreading = sfl_code_spreading(code);
    const float power_scale = sqrtf((float)info->K / SFL_ANTENNAS);
    *layout = (sfl_layout){.code = code, .words = ofdm->data / info->K, .weight = weight};

    bool taken[SFL_MAX_DATA] = {false};
    for (int k = 0; k < info->K; k++) {
        const int copy_start = k / info->T * ofdm->data / info->L;
        for (int word = 0; word < layout->words; word++) {
            const int position = copy_start + word * info->T + k % info->T;
            taken[position] = true;
            layout->slot[k * layout->words + word] = ofdm->data_slot[position];
            sfl_split_set(weight, 0, ofdm->data_slot[position], power_scale * spreading[k]);
        }
    }
    for (int pilot = 0; pilot < ofdm->pilots; pilot++) {
        add_known(layout, ofdm->pilot_slot[pilot]);
    }
    for (int position = 0; position < ofdm->data; position++) {
        if (!taken[position]) {
            add_known(layout, ofdm->data_slot[position]);
        }
    }
}

void sfl_layout_prefetch(const sfl_layout *layout, const sfl_index *indices, size_t count)
{
    const sfl_cf *table = sfl_code_table(layout->code);
    const size_t entries = (size_t)sfl_code_describe(layout->code)->T * SFL_ANTENNAS;
    for (size_t i = 0; table && i < count; i++) {
        __builtin_prefetch(table + (size_t)indices[i] * entries);
    }
}

void sfl_layout_place(const sfl_layout *layout, const sfl_index *indices, int64_t symbol,
                      sfl_split cells)
{
    const sfl_code_info *info = sfl_code_describe(layout->code);
    const sfl_cf *table = sfl_code_table(layout->code);
    const int words = layout->words;
    const int T = info->T;
    const int K = info->K;
    sfl_cf computed[SFL_MAX_K * SFL_ANTENNAS];

    for (int word = 0; word < words; word++) {
        const sfl_cf *rows = computed;
        if (table) {
            rows = table + (size_t)indices[word] * T * SFL_ANTENNAS;
        } else {
            sfl_code_rows(layout->code, indices[word], computed);
        }
        for (int t = 0; t < T; t++) {
            const sfl_cf first = rows[SFL_ANTENNAS * t];
            const sfl_cf second = rows[SFL_ANTENNAS * t + 1];
            for (int k = t; k < K; k += T) {
                const size_t slot = layout->slot[k * words + word];
                sfl_split_set(cells, 0, slot, first);
                sfl_split_set(cells, 1, slot, second);
            }
        }
    }
    for (int known = 0; known < layout->known_count; known++) {
        for (int a = 0; a < SFL_ANTENNAS; a++) {
            sfl_split_set(cells, a, layout->known_slot[known], sfl_pilot(a, symbol, known));
        }
    }
}
