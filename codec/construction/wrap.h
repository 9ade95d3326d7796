/* Hamkins and Zeger's wrapping of a lattice onto the sphere, seen from the north pole.
 *
 * In the annulus that starts at latitude a, a point y has the chord c = cos a - |y| and the
 * latitude t = a + 2 asin(c / 2). Its tangent vector v points along y, and has the length
 * pi/2 - t in the north and pi/2 + t in the south.
 */
#ifndef SFL_CODEC_CONSTRUCTION_WRAP_H
#define SFL_CODEC_CONSTRUCTION_WRAP_H

#include <stdbool.h>
#include <stdint.h>

#define SFL_MAX_ANNULI 32

/* One annulus of one hemisphere. */
typedef struct {
    double latitude; /* a */
    double rim;      /* cos a */
    bool south;
    /* No codeword has a norm outside these; there is none if min_norm > max_norm. Every lattice
     * point from min_norm to whole_norm is one. Past that, ask sfl_geometry_index. */
    int64_t min_norm, whole_norm, max_norm;
} sfl_sheet;

/* |v| from |y|. */
double sfl_wrap(const sfl_sheet *sheet, double radius);

/* The northern sheet of annulus i of `annuli`, with the norms that clear its buffer.
 * |y|^2 = unit * norm. */
sfl_sheet sfl_wrap_annulus(int i, int annuli, double distance, double unit);

/* The largest norm with |y| <= radius, or -1 if the radius is negative. */
int64_t sfl_norm_within(double radius, double unit);

#endif
