#include "app/code/report.h"

#include <float.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "app/output/json.h"
#include "codec/construction/geometry.h"
#include "codec/construction/named.h"

/* 2^127 has 39 digits. */
#define SIZE_BYTES 40

static const struct {
    const char *name;
    const char *description;
} families[] = {
    [SFL_FAMILY_SPHERICAL] = {"spherical", "a lattice wrapped on the sphere, as in the paper"},
    [SFL_FAMILY_CAYLEY] = {"cayley", "a ball of lattice points through the Cayley map"},
    [SFL_FAMILY_ALAMOUTI] = {"alamouti", "Alamouti's code"},
    [SFL_FAMILY_GOLDEN] = {"golden", "the Golden code"},
    [SFL_FAMILY_MUX] = {"mux", "one symbol on each antenna"},
};

/* Returns where in `text` the digits begin. */
static const char *format_size(sfl_index size, char text[SIZE_BYTES])
{
    char *first = text + SIZE_BYTES - 1;
    *first = '\0';
    do {
        *--first = (char)('0' + size % 10);
        size /= 10;
    } while (size != 0);
    return first;
}

/* NULL for a baseline. */
static const char *definition_of(const sfl_code_info *info)
{
    return info->id ? sfl_named(info->id)->definition : info->name;
}

void sfl_print_code_list(void)
{
    printf("%-15s %6s %6s %2s %2s %3s  %s\n", "Name", "Size", "Rate", "K", "L", "nt", "What it is");
    sfl_code_info info;
    for (int id = 1; sfl_code_named_info(id, &info); id++) {
        printf("%-15s %6u %6.3f %2d %2d %3d  %s\n", info.name, (unsigned)info.size, info.rate,
               info.K, info.L, info.nt, families[info.family].description);
    }
    puts("\nA codeword takes K subcarriers and sends each row L times; the rate is in bits a\n"
         "subcarrier. `sflink code NAME` describes one code. In place of a name you can\n"
         "write a definition, such as lattice=E8:K=6:L=2:nt=2:ds=0.4.");
}

static void print_geometry(const sfl_code_info *info, const sfl_geometry *geometry)
{
    printf("  Definition           %s\n", definition_of(info));
    printf("  Lattice distance     d_S = %.6g in %d dimensions", geometry->distance,
           geometry->dimension);
    const int annuli = geometry->numbering.annuli;
    if (annuli > 0) {
        printf(", %d %s", annuli, annuli == 1 ? "annulus" : "annuli");
    }
    putchar('\n');
}

void sfl_print_code(const sfl_code *code, const sfl_distances *least)
{
    const sfl_code_info *info = sfl_code_describe(code);
    char size[SIZE_BYTES];
    printf("%s: %s\n", info->name, families[info->family].description);
    printf("  Shape                K = %d subcarriers, L = %d, nt = %d\n", info->K, info->L,
           info->nt);
    printf("  Size                 %s codewords (%.2f bits), %s\n", format_size(info->size, size),
           info->rate * info->K, sfl_code_table(code) ? "in a table" : "too many for a table");
    printf("  Rate                 %.3f bits a subcarrier\n", info->rate);
    if (sfl_code_geometry(code)) {
        print_geometry(info, sfl_code_geometry(code));
    }
    const bool sampled = least->compared < info->size;
    const char *bound = sampled ? "at most " : "";
    printf("  Minimum distance     %s%.4g\n", bound, least->distance);
    printf("  Minimum determinant  %s%.4g\n", bound, least->determinant);
    printf("  Diversity            %s%d for each receive antenna, of a possible %d\n", bound,
           least->rank * info->L, info->nt * info->L);
    if (sampled) {
        printf("The last three figures are from a sample of %zu codewords.\n", least->compared);
    } else {
        puts("The last three figures are from every pair of codewords.");
    }
}

/* Takes over `size`. */
static json_t *facts_json(const sfl_code_info *info, json_t *size)
{
    return json_pack("{ss ss so so so si si si}", "name", info->name, "family",
                     families[info->family].name, "definition", sfl_json_text(definition_of(info)),
                     "size", size, "rate", sfl_json_real(info->rate), "K", info->K, "L", info->L,
                     "nt", info->nt);
}

sfl_status sfl_print_code_list_json(sfl_error *error)
{
    json_t *codes = json_array();
    sfl_code_info info;
    for (int id = 1; sfl_code_named_info(id, &info); id++) {
        if (json_array_append_new(codes, facts_json(&info, json_integer((json_int_t)info.size)))) {
            json_decref(codes);
            return sfl_out_of_memory(error);
        }
    }
    return sfl_json_print(json_pack("{so}", "codes", codes), error);
}

/* jansson's integers end at 2^63, so the size goes in as a string and loses its quotes here. */
static sfl_status print_with_bare_size(json_t *root, sfl_error *error)
{
    static const char before[] = "\"size\": \"";
    char *text = json_dumps(root, JSON_INDENT(2) | JSON_REAL_PRECISION(DBL_DIG));
    json_decref(root);
    if (!text) {
        return sfl_out_of_memory(error);
    }
    const char *digits = strstr(text, before) + strlen(before);
    const char *quote = strchr(digits, '"');
    printf("%.*s%.*s%s\n", (int)(digits - 1 - text), text, (int)(quote - digits), digits,
           quote + 1);
    free(text);
    return SFL_OK;
}

sfl_status sfl_print_code_json(const sfl_code *code, const sfl_distances *least, sfl_error *error)
{
    const sfl_code_info *info = sfl_code_describe(code);
    const sfl_geometry *geometry = sfl_code_geometry(code);
    const int annuli = geometry ? geometry->numbering.annuli : 0;
    char buffer[SIZE_BYTES];
    const char *size = format_size(info->size, buffer);

    json_t *root = facts_json(info, json_string(size));
    int failed = json_object_set_new(root, "size_text", json_string(size));
    failed |= json_object_set_new(root, "table", json_boolean(sfl_code_table(code)));
    failed |= json_object_set_new(root, "d_s", sfl_json_real(geometry ? geometry->distance : NAN));
    failed |= json_object_set_new(root, "annuli", annuli ? json_integer(annuli) : json_null());
    failed |= json_object_set_new(root, "min_distance", sfl_json_measured(least->distance));
    failed |= json_object_set_new(root, "min_determinant", sfl_json_measured(least->determinant));
    failed |= json_object_set_new(root, "diversity", json_integer(least->rank * info->L));
    failed |= json_object_set_new(root, "sampled", json_boolean(least->compared < info->size));
    failed |= json_object_set_new(root, "compared", json_integer((json_int_t)least->compared));
    if (failed) {
        json_decref(root);
        return sfl_out_of_memory(error);
    }
    return print_with_bare_size(root, error);
}
