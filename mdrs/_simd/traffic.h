/* One of the small steps in which a kernel works off an mdrs_traffic. */

enum { CACHE_LINE = 64, COPY_LEAD = 2048 };

INLINE void carry_traffic(mdrs_traffic *traffic, int bytes)
{
    if (traffic->left < bytes)
        return;
    const uintptr_t to = traffic->to, from = traffic->from;
    traffic->to += to ? bytes : 0;
    traffic->from += bytes;
    traffic->left -= bytes;
    UNROLL for (int at = 0; at < bytes; at += CACHE_LINE)
        PREFETCH((const char *)(from + (traffic->is_copy ? COPY_LEAD : 0) + at));
    if (traffic->is_copy)
        UNROLL for (int at = 0; at < bytes; at += VEC_BYTES)
            vec_store((char *)to + at, vec_load((const char *)from + at));
    else if (to)
        UNROLL for (int at = 0; at < bytes; at += CACHE_LINE)
            PREFETCH((const char *)(to + at));
}
