#include "textflag.h"

// ROWS applies OP to each of the tile's four rows: to its address in c, its
// address in a, a spare register, and its sums. A tile four wide uses the first two sums.
#define ROWS(OP) \
	OP(R0, R4, V20, V0, V1, V2, V3);   \
	OP(R1, R5, V21, V4, V5, V6, V7);   \
	OP(R2, R6, V22, V8, V9, V10, V11); \
	OP(R3, R7, V23, V12, V13, V14, V15)

#define LOAD4(c, a, spare, s0, s1, s2, s3) VLD1 (c), [s0.D2, s1.D2]
#define LOAD8(c, a, spare, s0, s1, s2, s3) VLD1 (c), [s0.D2, s1.D2, s2.D2, s3.D2]
#define STORE4(c, a, spare, s0, s1, s2, s3) VST1 [s0.D2, s1.D2], (c)
#define STORE8(c, a, spare, s0, s1, s2, s3) VST1 [s0.D2, s1.D2, s2.D2, s3.D2], (c)

// MULTIPLYn adds the row's next element of a, times the row of b from V16 on.
#define MULTIPLY4(c, a, spare, s0, s1, s2, s3) \
	VLD1R.P (a)(R10), [spare.D2];    \
	VFMLA   spare.D2, V16.D2, s0.D2; \
	VFMLA   spare.D2, V17.D2, s1.D2

#define MULTIPLY8(c, a, spare, s0, s1, s2, s3) \
	MULTIPLY4(c, a, spare, s0, s1, s2, s3); \
	VFMLA spare.D2, V18.D2, s2.D2;          \
	VFMLA spare.D2, V19.D2, s3.D2

// func tile(c *float64, cStride int, a *float64, down, across int, b *float64, bStride, depth, width int)
TEXT ·tile(SB), NOSPLIT, $0-72
	MOVD c+0(FP), R0
	MOVD cStride+8(FP), R8
	MOVD a+16(FP), R4
	MOVD down+24(FP), R9
	MOVD across+32(FP), R10
	MOVD b+40(FP), R11
	MOVD bStride+48(FP), R12
	MOVD depth+56(FP), R13
	MOVD width+64(FP), R14

	// Strides become bytes.
	ADD R8<<3, R0, R1
	ADD R8<<3, R1, R2
	ADD R8<<3, R2, R3
	ADD R9<<3, R4, R5
	ADD R9<<3, R5, R6
	ADD R9<<3, R6, R7
	LSL $3, R10
	LSL $3, R12
	CMP $4, R14
	BEQ four
	ROWS(LOAD8)

loop8:
	VLD1.P (R11)(R12), [V16.D2, V17.D2, V18.D2, V19.D2]
	ROWS(MULTIPLY8)
	SUB    $1, R13
	CBNZ   R13, loop8
	ROWS(STORE8)
	RET

four:
	ROWS(LOAD4)

loop4:
	VLD1.P (R11)(R12), [V16.D2, V17.D2]
	ROWS(MULTIPLY4)
	SUB    $1, R13
	CBNZ   R13, loop4
	ROWS(STORE4)
	RET
