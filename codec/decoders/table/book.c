#include "codec/decoders/table/book.h"

#include <stdlib.h>
#include <string.h>

#include "common/cpu.h"

sfl_status sfl_book_check(const sfl_code *code, sfl_decoder_kind kind, sfl_error *error)
{
    if (!sfl_code_table(code)) {
        return sfl_refuse(error,
                          "--decoder %s: %s has too many codewords for a table; use --decoder "
                          "lattice or auto",
                          sfl_decoder_names[kind], sfl_code_describe(code)->name);
    }
    return SFL_OK;
}

/* Gives each cell its blocks, and turns its count of codewords into its first slot. Returns the
 * blocks of all cells. */
static size_t place_cells(sfl_book *book, uint32_t *counts)
{
    uint32_t first = 0;
    for (size_t cell = 0; cell < book->cell_count; cell++) {
        const uint32_t blocks = (counts[cell] + SFL_LANES - 1) / SFL_LANES;
        book->cells[cell] = (sfl_span){first, blocks};
        book->widest_blocks = SFL_MAX(book->widest_blocks, blocks);
        counts[cell] = first * SFL_LANES;
        first += blocks;
    }
    return first;
}

sfl_status sfl_book_init(sfl_book *book, const sfl_code *code, const uint16_t *cell_of,
                         size_t cell_count, sfl_error *error)
{
    const sfl_code_info *info = sfl_code_describe(code);
    *book = (sfl_book){
        .code = code,
        .kernels = SFL_PICK_KERNEL(sfl_decoder_kernels),
        .table = sfl_code_table(code),
        .word_entries = (size_t)info->T * info->nt,
        .cell_count = cell_count,
        .cells = sfl_alloc(cell_count, sizeof(sfl_span)),
    };
    if (!book->cells) {
        return sfl_out_of_memory(error);
    }
    uint32_t next_slot[SFL_SPAN_SLOTS] = {0};
    for (size_t index = 0; index < info->size; index++) {
        next_slot[cell_of[index]]++;
    }
    const size_t blocks = place_cells(book, next_slot);

    book->order = sfl_alloc(blocks * SFL_LANES, sizeof *book->order);
    if (!book->order) {
        return sfl_out_of_memory(error);
    }
    for (size_t slot = 0; slot < blocks * SFL_LANES; slot++) {
        book->order[slot] = SFL_EMPTY_SLOT;
    }
    for (uint32_t index = 0; index < info->size; index++) {
        book->order[next_slot[cell_of[index]]++] = index;
    }
    if (!sfl_packed_init(&book->words, info, book->table, book->order, blocks)) {
        return sfl_out_of_memory(error);
    }
    return SFL_OK;
}

void sfl_book_free(sfl_book *book)
{
    sfl_packed_free(&book->words);
    free(book->order);
    free(book->cells);
}
