/* Groups a code's table into cells of nearby codewords, by k-means. The result depends only on the
 * code: not on a seed, nor on the kernels. */
#ifndef SFL_CODEC_DECODERS_TABLE_CLUSTERS_H
#define SFL_CODEC_DECODERS_TABLE_CLUSTERS_H

#include "codec/decoders/table/packed.h"

/* The codewords of a cell, taken as a Gaussian cloud. */
typedef struct {
    float shrink;   /* their mean is this times the cell's centre */
    float variance; /* of each complex entry */
} sfl_cloud;

typedef struct {
    size_t count;       /* at most SFL_SPAN_SLOTS */
    sfl_packed centres; /* one span, in the order of the cells; they have orthonormal columns */
    sfl_slot_span span;
    sfl_cloud cloud;   /* how a cell's codewords lie about its centre, on average */
    uint16_t *cell_of; /* by index; no cell has more than SFL_SPAN_SLOTS */
} sfl_clusters;

/* Free the clusters whether or not this succeeds. */
sfl_status sfl_clusters_init(sfl_clusters *clusters, const sfl_code *code, sfl_error *error);
void sfl_clusters_free(sfl_clusters *clusters);

#endif
