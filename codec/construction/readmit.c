/* Wrapping never shortens a distance within an annulus, buffer included, and the mirror image of a
 * point is no nearer than the point. A higher annulus has a buffer of its own. So a candidate can
 * clash only with its own mirror image, or with a codeword of a lower annulus. */
#include "codec/construction/readmit.h"

#include "codec/construction/kd_tree.h"
#include "common/array.h"

/* Two points that are d_S apart in exact arithmetic do not clash. */
#define CLEARANCE (1 - 1e-9)

#define MAX_STEPS 1000000000
#define MAX_NEIGHBOUR_BYTES ((size_t)64 << 20)
#define MAX_CANDIDATES (2 * SFL_MAX_TABLE_SIZE)

static sfl_status refuse_size(sfl_error *error)
{
    return sfl_refuse(error, "readmit is for codes of up to %zu codewords, and this one has more",
                      SFL_MAX_TABLE_SIZE);
}

static sfl_status refuse_effort(sfl_error *error)
{
    return sfl_refuse(error, "readmit has too many points to compare in this code");
}

/* Signed: negative in the south. */
static double latitude_of(const sfl_geometry *geometry, sfl_place place, double *radius)
{
    *radius = sqrt(geometry->unit * (double)sfl_shells_norm(geometry->shells, place.rank));
    return M_PI_2 - sfl_wrap(&geometry->sheets[place.sheet], *radius);
}

/* Writes the D + 1 coordinates of a place on the sphere, its height first. */
static void on_sphere(const sfl_geometry *geometry, sfl_place place, double *point)
{
    int32_t x[SFL_MAX_WIDTH];
    sfl_shells_point(geometry->shells, place.rank, x);
    sfl_geometry_embed(geometry, x, point + 1);
    double radius = 0;
    const double latitude = latitude_of(geometry, place, &radius);
    point[0] = sin(latitude);
    for (int j = 1; j <= geometry->dimension; j++) {
        point[j] *= cos(latitude) / radius;
    }
}

/* The codewords of lower annuli that lie within d_S of the edge of this one. */
static sfl_status gather_neighbours(sfl_kd_tree *tree, const sfl_geometry *geometry, int annulus,
                                    sfl_error *error)
{
    const double lowest = geometry->sheets[2 * annulus].latitude - 2 * asin(geometry->distance / 2);
    const size_t point_bytes = sizeof *tree->points * tree->dimension;
    tree->count = 0;
    for (sfl_index index = 0; annulus > 0 && index < geometry->numbering.size; index++) {
        const sfl_place place = sfl_numbering_place(&geometry->numbering, index);
        double radius = 0;
        if (place.sheet >= 2 * annulus || fabs(latitude_of(geometry, place, &radius)) < lowest) {
            continue;
        }
        if (tree->count * point_bytes > MAX_NEIGHBOUR_BYTES) {
            return refuse_effort(error);
        }
        double *points = sfl_array_extend(tree->points, tree->count, point_bytes);
        if (!points) {
            return sfl_out_of_memory(error);
        }
        tree->points = points;
        on_sphere(geometry, place, points + tree->count++ * tree->dimension);
    }
    sfl_kd_tree_arrange(tree);
    return SFL_OK;
}

static bool clashes(sfl_kd_tree *neighbours, const sfl_geometry *geometry, sfl_place place)
{
    if (neighbours->count == 0) {
        return false;
    }
    double point[SFL_MAX_DIMENSION + 1];
    on_sphere(geometry, place, point);
    return sfl_kd_tree_any_within(neighbours, point, geometry->distance * CLEARANCE);
}

/* Tries one lattice point, in the north and then in the south. */
static sfl_status try_point(sfl_kd_tree *neighbours, sfl_geometry *geometry, sfl_place place,
                            sfl_error *error)
{
    double radius = 0;
    const double mirror_distance = 2 * sin(latitude_of(geometry, place, &radius));
    const int south = place.sheet + 1;
    for (; place.sheet <= south; place.sheet++) {
        if (clashes(neighbours, geometry, place)) {
            continue;
        }
        if (geometry->numbering.size == SFL_MAX_TABLE_SIZE) {
            return refuse_size(error);
        }
        SFL_TRY(sfl_numbering_readmit(&geometry->numbering, place, error));
        geometry->sheets[place.sheet].max_norm = sfl_shells_norm(geometry->shells, place.rank);
        if (mirror_distance < geometry->distance * CLEARANCE) {
            break;
        }
    }
    return neighbours->steps > MAX_STEPS ? refuse_effort(error) : SFL_OK;
}

static sfl_status readmit_all(sfl_kd_tree *neighbours, sfl_geometry *geometry, sfl_error *error)
{
    for (int annulus = 0; 2 * annulus < geometry->sheet_count; annulus++) {
        const sfl_sheet sheet = geometry->sheets[2 * annulus];
        const int64_t before_buffer = SFL_MAX(sheet.whole_norm, sheet.min_norm - 1);
        const int64_t at_rim = sfl_norm_within(sheet.rim, geometry->unit);
        const sfl_index first = sfl_shells_within(geometry->shells, before_buffer);
        const sfl_index count = sfl_shells_between(geometry->shells, before_buffer + 1, at_rim);
        if (geometry->numbering.size > SFL_MAX_TABLE_SIZE || count > MAX_CANDIDATES) {
            return refuse_size(error);
        }
        SFL_TRY(gather_neighbours(neighbours, geometry, annulus, error));
        for (sfl_index rank = first; rank < first + count; rank++) {
            SFL_TRY(try_point(neighbours, geometry, (sfl_place){2 * annulus, rank}, error));
        }
    }
    return SFL_OK;
}

sfl_status sfl_readmit(sfl_geometry *geometry, sfl_error *error)
{
    sfl_kd_tree neighbours = {.dimension = geometry->dimension + 1};
    const sfl_status status = readmit_all(&neighbours, geometry, error);
    free(neighbours.points);
    return status;
}
