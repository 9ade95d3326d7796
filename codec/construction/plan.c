#include "codec/construction/plan.h"

#include "codec/construction/wrap.h"

#define MAX_SIZE ((sfl_index)1 << SFL_MAX_BITS)

/* All the counting that a definition gets before it is refused: about half a second. */
#define MAX_STEPS 600000000

/* Forgives the rounding of rate * K. */
#define BITS_SLACK 1e-9

/* A d_S that is searched for has six significant digits, so that it prints exactly. The steps
 * number those values from SFL_MIN_DISTANCE up to 100. */
#define STEPS_IN_A_DECADE 900000
#define LAST_STEP (7 * STEPS_IN_A_DECADE)

typedef struct {
    const sfl_definition *definition;
    const sfl_lattice *lattice;
    sfl_shells *shells;
    int64_t counted; /* the norm up to which `shells` goes */
    double bits;     /* the least log2(size) that is wanted */
    int64_t steps;   /* left */
} planner;

static double distance_at(int step)
{
    double divisor = 1e10;
    for (int decade = 0; decade < step / STEPS_IN_A_DECADE; decade++) {
        divisor /= 10;
    }
    return (100000 + step % STEPS_IN_A_DECADE) / divisor;
}

static double unit_at(const planner *search, double distance)
{
    return distance * distance / (double)search->lattice->min_norm;
}

/* The largest norm that a code with this d_S can use. */
static int64_t reach(const planner *search, double distance)
{
    const double unit = unit_at(search, distance);
    if (search->definition->map == SFL_MAP_CAYLEY) {
        return sfl_norm_within(search->definition->radius, unit);
    }
    return search->definition->readmit ? sfl_norm_within(1, unit)
                                       : sfl_wrap_annulus(0, 1, distance, unit).max_norm;
}

static sfl_plan plan_with(const planner *search, double distance, int annuli)
{
    sfl_plan plan = {distance, unit_at(search, distance), annuli, 0};
    for (int i = 0; i < annuli; i++) {
        const sfl_sheet sheet = sfl_wrap_annulus(i, annuli, distance, plan.unit);
        const sfl_index points = sfl_shells_between(search->shells, sheet.min_norm, sheet.max_norm);
        plan.size = sfl_count_sum(plan.size, sfl_count_sum(points, points));
    }
    return plan;
}

/* The shells must reach far enough for `distance`. */
static sfl_plan plan_at(const planner *search, double distance)
{
    if (search->definition->map == SFL_MAP_CAYLEY) {
        const sfl_index size = sfl_shells_within(search->shells, reach(search, distance));
        return (sfl_plan){distance, unit_at(search, distance), 1, size};
    }
    if (search->definition->annuli != 0) {
        return plan_with(search, distance, search->definition->annuli);
    }
    sfl_plan best = plan_with(search, distance, 1);
    /* Past this limit an annulus is narrower than any buffer. */
    for (int annuli = 2; annuli <= SFL_MAX_ANNULI && annuli * distance < M_PI; annuli++) {
        const sfl_plan plan = plan_with(search, distance, annuli);
        best = plan.size > best.size ? plan : best;
    }
    return best;
}

static bool is_counted(const planner *search, double distance)
{
    return reach(search, distance) <= search->counted;
}

static bool may_be_enough(const planner *search, double distance)
{
    if (!is_counted(search, distance)) {
        return true;
    }
    const sfl_index size = plan_at(search, distance).size;
    return size >= 2 && log2((double)size) >= search->bits - BITS_SLACK;
}

static bool is_too_large(const planner *search, double distance)
{
    return !is_counted(search, distance) || plan_at(search, distance).size > MAX_SIZE;
}

/* By bisection, the last step at which `holds` does; step 0 is taken to. */
static int last_step(const planner *search, bool (*holds)(const planner *, double))
{
    int low = 0;
    int high = LAST_STEP;
    while (high - low > 1) {
        const int middle = (low + high) / 2;
        if (holds(search, distance_at(middle))) {
            low = middle;
        } else {
            high = middle;
        }
    }
    return low;
}

/* Goes up in small stages, so that the limit of counting is found cheaply and closely. If a stage
 * fails, the shells of the one before remain. */
static sfl_status count_further(planner *search, int64_t at_most, sfl_error *error)
{
    const int64_t stage = search->counted + SFL_MAX(search->counted / 3, search->lattice->min_norm);
    const int64_t max_norm = SFL_MIN(stage, at_most);
    sfl_shells *further = NULL;
    SFL_TRY(sfl_shells_create(&further, search->lattice, max_norm, &search->steps, error));
    sfl_shells_destroy(search->shells);
    search->shells = further;
    search->counted = max_norm;
    return SFL_OK;
}

static bool is_exhausted(const planner *search)
{
    return sfl_shells_within(search->shells, search->counted) == SFL_COUNTLESS;
}

/* The largest d_S that gives enough codewords. */
static sfl_status find_distance(planner *search, double *distance, sfl_error *error)
{
    for (;;) {
        *distance = distance_at(last_step(search, may_be_enough));
        if (is_counted(search, *distance)) {
            return SFL_OK;
        }
        SFL_TRY(is_exhausted(search) ? SFL_BAD_INPUT : count_further(search, INT64_MAX, error));
    }
}

static sfl_status plan_by_bits(planner *search, sfl_plan *plan, sfl_error *error)
{
    double distance = 0;
    SFL_TRY(find_distance(search, &distance, error));
    *plan = plan_at(search, distance);
    plan->size = SFL_MIN(plan->size, MAX_SIZE);
    if (search->definition->map == SFL_MAP_CAYLEY) {
        plan->size = SFL_MIN(plan->size, (sfl_index)1 << (int)ceil(search->bits - BITS_SLACK));
    }
    return SFL_OK;
}

static sfl_status plan_by_distance(planner *search, sfl_plan *plan, sfl_error *error)
{
    const double distance = search->definition->amount;
    while (!is_counted(search, distance)) {
        SFL_TRY(is_exhausted(search) ? SFL_BAD_INPUT
                                     : count_further(search, reach(search, distance), error));
    }
    *plan = plan_at(search, distance);
    return plan->size <= MAX_SIZE ? SFL_OK : SFL_BAD_INPUT;
}

static sfl_status refuse_large(const planner *search, sfl_definition *definition, sfl_error *error)
{
    const sfl_plan largest = plan_at(search, distance_at(last_step(search, is_too_large) + 1));
    if (largest.size < 2 && definition->annuli <= 1) {
        definition->lattice = sfl_lattice_like(&definition->lattice, search->lattice->dimension);
        return sfl_refuse(error, "the sum is too long to count even its first shell");
    }
    if (largest.size < 2) {
        definition->annuli = 0;
        return sfl_refuse(error, "so many annuli leave no room between their buffers");
    }
    definition->readmit = false;
    definition->proven = true;
    const double bits = floor(log2((double)largest.size));
    if (definition->sizing == SFL_BY_DISTANCE) {
        definition->amount = largest.distance;
    } else {
        definition->sizing = SFL_BY_BITS;
        definition->amount = bits;
    }
    if (sfl_shells_within(search->shells, search->counted) > MAX_SIZE / 2) {
        return sfl_refuse(error, "it is too large: an index has at most %d bits", SFL_MAX_BITS);
    }
    return sfl_refuse(error, "it is too large: this lattice can be counted up to about %g bits",
                      bits);
}

static sfl_status refuse_empty(planner *search, sfl_definition *definition, sfl_error *error)
{
    if (definition->annuli > 1) {
        definition->annuli = 0;
        return sfl_refuse(error, "it is empty: no lattice point fits in so many annuli");
    }
    search->bits = 1;
    SFL_TRY(find_distance(search, &definition->amount, error));
    return sfl_refuse(error, "it is empty: no lattice point fits at this ds");
}

sfl_status sfl_plan_code(sfl_plan *plan, sfl_shells **shells, const sfl_lattice *lattice,
                         sfl_definition *definition, sfl_error *error)
{
    planner search = {definition, lattice, NULL, 0, sfl_definition_bits(definition), MAX_STEPS};
    SFL_TRY(count_further(&search, 0, error));
    sfl_status status = definition->sizing == SFL_BY_DISTANCE
                            ? plan_by_distance(&search, plan, error)
                            : plan_by_bits(&search, plan, error);
    if (status == SFL_BAD_INPUT) {
        status = refuse_large(&search, definition, error);
    } else if (status == SFL_OK && plan->size < 2) {
        status = refuse_empty(&search, definition, error);
    }
    *shells = search.shells;
    return status;
}
