/* Byte maps as two 16-entry lookups, for instruction sets with vec_lookup, vec_table and the nibble splits. */

typedef struct { uint8_t low[16], high[16]; } stored_map;
typedef struct { vec low, high; } byte_map, map_input;

static void map_store(stored_map *map, const uint8_t image_of_bit[8])
{
    memset(map, 0, sizeof *map);
    for (int bit = 0; bit < 4; bit++)
        for (int i = 0; i < 1 << bit; i++) {
            map->low[i | 1 << bit] = map->low[i] ^ image_of_bit[bit];
            map->high[i | 1 << bit] = map->high[i] ^ image_of_bit[bit + 4];
        }
}

INLINE byte_map map_load(const stored_map *map) { return (byte_map){vec_table(map->low), vec_table(map->high)}; }
INLINE byte_map map_sum(byte_map a, byte_map b) { return (byte_map){vec_xor(a.low, b.low), vec_xor(a.high, b.high)}; }
INLINE map_input map_prepare(vec x) { return (map_input){vec_low_nibbles(x), vec_high_nibbles(x)}; }
INLINE vec map_add(vec sum, byte_map map, map_input x)
{
    return vec_xor3(sum, vec_lookup(map.low, x.low), vec_lookup(map.high, x.high));
}
INLINE vec map_add_nibble(vec sum, byte_map map, vec x) { return vec_xor(sum, vec_lookup(map.low, x)); }
