// Constants and macros that the kernels share.

DATA magnitude<>+0(SB)/8, $0x7fffffff7fffffff
DATA magnitude<>+8(SB)/8, $0x7fffffff7fffffff
DATA magnitude<>+16(SB)/8, $0x7fffffff7fffffff
DATA magnitude<>+24(SB)/8, $0x7fffffff7fffffff
GLOBL magnitude<>(SB), RODATA|NOPTR, $32

// Read from 4·(8 − n) bytes in, this is a mask of the first n of eight lanes.
DATA leading<>+0(SB)/8, $-1
DATA leading<>+8(SB)/8, $-1
DATA leading<>+16(SB)/8, $-1
DATA leading<>+24(SB)/8, $-1
GLOBL leading<>(SB), RODATA|NOPTR, $64

// SQUARE and ABSOLUTE add the term for a − b to sum, through the spare register t.
#define SQUARE(a, b, t, sum) \
	VSUBPS      b, a, t; \
	VFMADD231PS t, t, sum

#define ABSOLUTE(a, b, t, sum) \
	VSUBPS b, a, t;               \
	VANDPS magnitude<>(SB), t, t; \
	VADDPS t, sum, sum

#define ZERO(a, b, c, d) \
	VXORPS a, a, a; \
	VXORPS b, b, b; \
	VXORPS c, c, c; \
	VXORPS d, d, d

// SIGNS gathers the 32 results of the comparisons in Y8 to Y11 into AX.
#define SIGNS \
	VMOVMSKPS Y8, AX;  \
	VMOVMSKPS Y9, BX;  \
	VMOVMSKPS Y10, CX; \
	VMOVMSKPS Y11, DX; \
	SHLL      $8, BX;  \
	SHLL      $16, CX; \
	SHLL      $24, DX; \
	ORL       BX, AX;  \
	ORL       DX, CX;  \
	ORL       CX, AX

// FINISH stores one query's sums at DI and marks in AX those at most Y12.
#define FINISH(a, b, c, d) \
	VMOVUPS a, (DI);         \
	VMOVUPS b, 32(DI);       \
	VMOVUPS c, 64(DI);       \
	VMOVUPS d, 96(DI);       \
	VCMPPS  $2, Y12, a, Y8;  \
	VCMPPS  $2, Y12, b, Y9;  \
	VCMPPS  $2, Y12, c, Y10; \
	VCMPPS  $2, Y12, d, Y11; \
	SIGNS

// TAIL rounds the count in CX down to a multiple of eight, and makes Y15 the mask of the rest.
#define TAIL \
	MOVQ    CX, AX;              \
	ANDQ    $7, AX;              \
	SUBQ    AX, CX;              \
	NEGQ    AX;                  \
	LEAQ    leading<>+32(SB), BX; \
	VMOVUPS (BX)(AX*4), Y15

// FOLD combines the eight lanes of y into the first of x, its lower half.
#define FOLD(OP, y, x) \
	VEXTRACTF128 $1, y, X8; \
	OP           X8, x, x;  \
	VMOVHLPS     x, x, X8;  \
	OP           X8, x, x;  \
	VMOVSHDUP    x, X8;     \
	OP           X8, x, x
