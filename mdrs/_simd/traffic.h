/* One of the small steps in which a kernel works off an mdrs_traffic. */

/* The lead must clear the 16 rows that a kernel reads from the word being copied. */
enum { CACHE_LINE = 64, COPY_LEAD = 4096 };

INLINE void carry_traffic(mdrs_traffic *traffic, int bytes)
{
    if (traffic->left < bytes)
        return;
    const uintptr_t to = traffic->to, from = traffic->from;
    traffic->to += to ? bytes : 0;
    traffic->from += bytes;
    traffic->left -= bytes;
    if (traffic->is_copy)
        UNROLL for (int at = 0; at < bytes; at += VEC_BYTES) {
            if (at % CACHE_LINE == 0) {
                PREFETCH_NEAR((const char *)(from + COPY_LEAD + at));
                PREFETCH_NEAR((const char *)(to + COPY_LEAD + at));
            }
            vec_store((char *)to + at, vec_load((const char *)from + at));
        }
    else
        UNROLL for (int at = 0; at < bytes; at += CACHE_LINE) {
            PREFETCH((const char *)(from + at));
            if (to)
                PREFETCH((const char *)(to + at));
        }
}
