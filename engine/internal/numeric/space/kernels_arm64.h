// Macros that the kernels share. A block's 32 lanes fill eight registers.
//
// Leave alone R18, which macOS and Windows reserve, R27, which the assembler uses, and R28, the goroutine.

#include "neon_arm64.h"

// FOUR applies an instruction to runs of four registers that start at m, n and d.
#define FOUR(OP, m, n, d) OP(m, n, d); OP(m+1, n+1, d+1); OP(m+2, n+2, d+2); OP(m+3, n+3, d+3)

// FOUR_BY is FOUR with the same m each time.
#define FOUR_BY(OP, m, n, d) OP(m, n, d); OP(m, n+1, d+1); OP(m, n+2, d+2); OP(m, n+3, d+3)

// SQUARE and ABSOLUTE add the term for the absolute difference in t to sum.
#define SQUARE(t, sum) FMLA4S(t, t, sum)
#define ABSOLUTE(t, sum) FADD4S(t, sum, sum)

#define FOUR_TERMS(TERM, t, sum) TERM(t, sum); TERM(t+1, sum+1); TERM(t+2, sum+2); TERM(t+3, sum+3)

#define ZERO(a, b, c, d) \
	VMOVI $0, a.B16; \
	VMOVI $0, b.B16; \
	VMOVI $0, c.B16; \
	VMOVI $0, d.B16

// FOLD adds the four lanes of a register into its first.
#define FOLD(sum) FADDP4S(sum, sum, sum); FADDP4S(sum, sum, sum)

// POP_LANE takes the lowest bit out of lanes, and puts its number in lane. It changes R15.
#define POP_LANE(lanes, lane) \
	RBITW lanes, lane;    \
	CLZW  lane, lane;     \
	SUBW  $1, lanes, R15; \
	ANDW  R15, lanes

// PLACE_VALUES sets the bytes of V31 to 1, 2, 4 … 128, twice. It changes R15.
#define PLACE_VALUES \
	MOVD $0x8040201008040201, R15; \
	VDUP R15, V31.D2

// MARKS gathers the 32 results of the comparisons in V16 to V23 into the bits of
// r, given PLACE_VALUES. It narrows each to a byte, keeps that byte's own bit, and
// adds up each eight.
#define MARKS(r) \
	VUZP1 V17.H8, V16.H8, V16.H8;    \
	VUZP1 V19.H8, V18.H8, V18.H8;    \
	VUZP1 V21.H8, V20.H8, V20.H8;    \
	VUZP1 V23.H8, V22.H8, V22.H8;    \
	VUZP1 V18.B16, V16.B16, V16.B16; \
	VUZP1 V22.B16, V20.B16, V20.B16; \
	VAND  V31.B16, V16.B16, V16.B16; \
	VAND  V31.B16, V20.B16, V20.B16; \
	VADDP V20.B16, V16.B16, V16.B16; \
	VADDP V16.B16, V16.B16, V16.B16; \
	VADDP V16.B16, V16.B16, V16.B16; \
	VMOV  V16.S[0], r

// MARK_BY marks in r the lanes of the eight registers from sums on that stand in a relation to one limit.
#define MARK_BY(RELATION, sums, limit, r) \
	RELATION(sums, limit, 16);   \
	RELATION(sums+1, limit, 17); \
	RELATION(sums+2, limit, 18); \
	RELATION(sums+3, limit, 19); \
	RELATION(sums+4, limit, 20); \
	RELATION(sums+5, limit, 21); \
	RELATION(sums+6, limit, 22); \
	RELATION(sums+7, limit, 23); \
	MARKS(r)

// SPREAD copies the bits of a float32 argument to every lane of v. It changes R15.
#define SPREAD(argument, v) \
	MOVWU argument, R15; \
	VDUP  R15, v.S4
