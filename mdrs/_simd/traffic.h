/* One of the small steps in which a kernel works off an mdrs_traffic. */

enum { CACHE_LINE = 64, COPY_LEAD = 2048 };

INLINE void carry_traffic(mdrs_traffic *traffic, int bytes)
{
    if (traffic->left < bytes)
        return;
    char *to = traffic->to;
    const uintptr_t from = traffic->from, fetched = from + (to ? COPY_LEAD : 0);
    traffic->from += bytes;
    traffic->left -= bytes;
    UNROLL for (int at = 0; at < bytes; at += CACHE_LINE)
        PREFETCH((const char *)(fetched + at));
    if (to) {
        traffic->to += bytes;
        UNROLL for (int at = 0; at < bytes; at += VEC_BYTES)
            vec_store(to + at, vec_load((const char *)from + at));
    }
}
