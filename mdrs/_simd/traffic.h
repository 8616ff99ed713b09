/* The small steps in which a kernel works off an mdrs_traffic. */

enum { CACHE_LINE = 64, COPY_LEAD = 2048 };

INLINE void copy_some(mdrs_traffic *traffic, int bytes)
{
    char *to = traffic->to;
    const char *from = traffic->from;
    traffic->to += bytes;
    traffic->from += bytes;
    traffic->left -= bytes;
    UNROLL for (int at = 0; at < bytes; at += VEC_BYTES) {
        if (at % CACHE_LINE == 0)
            PREFETCH((const char *)((uintptr_t)from + at + COPY_LEAD));
        vec_store(to + at, vec_load(from + at));
    }
}

INLINE void fetch_column(mdrs_rows rows, ptrdiff_t first, int count, ptrdiff_t at)
{
    rows.base += at;
    FORGET(first);
    /* The two branches differ only in what the compiler knows: it tests for an index once, not for each row. */
    if (rows.index)
        UNROLL for (int i = 0; i < count; i++)
            PREFETCH(mdrs_row(rows, first + i));
    else
        UNROLL for (int i = 0; i < count; i++)
            PREFETCH(mdrs_row(rows, first + i));
}
