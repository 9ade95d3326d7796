#include "codec/construction/wrap.h"

#include "common/numeric.h"

/* A shell that lies exactly on a boundary is inside it, however the boundary was rounded. */
#define BOUNDARY_SLACK 1e-12
#define LARGEST_NORM 0x1p62

double sfl_wrap(const sfl_sheet *sheet, double radius)
{
    const double half_chord = fmax(-1, fmin(1, (sheet->rim - radius) / 2));
    const double latitude = sheet->latitude + 2 * asin(half_chord);
    return sheet->south ? M_PI_2 + latitude : M_PI_2 - latitude;
}

int64_t sfl_norm_within(double radius, double unit)
{
    return radius < 0 ? -1
                      : (int64_t)fmin(radius * radius / unit * (1 + BOUNDARY_SLACK), LARGEST_NORM);
}

sfl_sheet sfl_wrap_annulus(int i, int annuli, double distance, double unit)
{
    const double width = M_PI_2 / annuli;
    const double rim = cos(i * width);
    /* At the equator the two hemispheres share one buffer: 2 sin t >= d_S. */
    const double buffer = i == 0 ? 2 * sin(asin(fmin(distance / 2, 1)) / 2) : distance;
    const int64_t too_short = sfl_norm_within(rim - 2 * sin(width / 2), unit);
    const int64_t max_norm = sfl_norm_within(rim - buffer, unit);
    return (sfl_sheet){
        .latitude = i * width,
        .rim = rim,
        .min_norm = SFL_MAX(too_short, 0) + 1,
        .whole_norm = max_norm,
        .max_norm = max_norm,
    };
}
