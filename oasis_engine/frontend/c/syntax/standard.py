"""The names that programs use without including their header."""

EXACT_TYPES = {
    f"{sign}int{kind}{bits}_t": (bits, not sign)
    for sign in ("", "u")
    for kind in ("", "_least")
    for bits in (8, 16, 32, 64)
} | {"__int128_t": (128, True), "__uint128_t": (128, False)}
"""Each with its bits, and whether it is signed."""

TYPEDEFS = frozenset(
    [
        *EXACT_TYPES,
        *"bool size_t ssize_t ptrdiff_t intptr_t uintptr_t intmax_t uintmax_t wchar_t".split(),
        *"_Float16 _Float32 _Float64 _Float128 _Float32x _Float64x __float128 __float80 __fp16".split(),
        "__builtin_va_list",
    ]
)
OPAQUE_TYPES = frozenset({"FILE", "DIR", "va_list", "jmp_buf", "sigjmp_buf", "fd_set"})

OF_MEMORY = frozenset(
    r"""\valid \valid_read \separated \base_addr \offset \block_length \freeable \valid_range \valid_index
    strlen valid_string valid_read_string valid_string_or_null""".split()
)
"""What ACSL, and Frama-C's library, can say of pointers."""

FOLDS = frozenset(r"\sum \product \numof \min \max".split())
"""Each may take two ends of a range, and a `\\lambda`."""
