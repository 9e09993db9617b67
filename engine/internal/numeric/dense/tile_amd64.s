#include "textflag.h"

// A strip is one register's width of the tile's four rows, at a byte offset.
// STRIPSn applies OP to each strip of a tile n wide: to its sums, and to a spare register.
#define STRIPS4(OP) OP(0, Y0, Y1, Y2, Y3, Y8)
#define STRIPS8(OP) STRIPS4(OP); OP(32, Y4, Y5, Y6, Y7, Y9)
#define STRIPS16(OP) OP(0, Z0, Z1, Z2, Z3, Z8); OP(64, Z4, Z5, Z6, Z7, Z9)

#define LOAD(at, c0, c1, c2, c3, spare) \
	VMOVUPD at(DI), c0;       \
	VMOVUPD at(DI)(R8*1), c1; \
	VMOVUPD at(BX), c2;       \
	VMOVUPD at(BX)(R8*1), c3

#define STORE(at, c0, c1, c2, c3, spare) \
	VMOVUPD c0, at(DI);       \
	VMOVUPD c1, at(DI)(R8*1); \
	VMOVUPD c2, at(BX);       \
	VMOVUPD c3, at(BX)(R8*1)

// MULTIPLY adds the product of a column of a, spread over a0 to a3, and a row of b.
#define MULTIPLY(a0, a1, a2, a3, at, c0, c1, c2, c3, b) \
	VMOVUPD     at(DX), b; \
	VFMADD231PD b, a0, c0; \
	VFMADD231PD b, a1, c1; \
	VFMADD231PD b, a2, c2; \
	VFMADD231PD b, a3, c3

#define MULTIPLY_Y(at, c0, c1, c2, c3, b) MULTIPLY(Y10, Y11, Y12, Y13, at, c0, c1, c2, c3, b)
#define MULTIPLY_Z(at, c0, c1, c2, c3, b) MULTIPLY(Z10, Z11, Z12, Z13, at, c0, c1, c2, c3, b)

#define TILE(STRIPS, STEP, a0, a1, a2, a3, loop) \
	STRIPS(LOAD);                 \
loop:                             \
	VBROADCASTSD (SI), a0;        \
	VBROADCASTSD (SI)(R9*1), a1;  \
	VBROADCASTSD (SI)(R9*2), a2;  \
	VBROADCASTSD (SI)(R12*1), a3; \
	STRIPS(STEP);                 \
	ADDQ         R10, SI;         \
	ADDQ         R11, DX;         \
	DECQ         CX;              \
	JNZ          loop;            \
	STRIPS(STORE);                \
	VZEROUPPER;                   \
	RET

// func tile(c *float64, cStride int, a *float64, down, across int, b *float64, bStride, depth, width int)
TEXT ·tile(SB), NOSPLIT, $0-72
	MOVQ c+0(FP), DI
	MOVQ cStride+8(FP), R8
	MOVQ a+16(FP), SI
	MOVQ down+24(FP), R9
	MOVQ across+32(FP), R10
	MOVQ b+40(FP), DX
	MOVQ bStride+48(FP), R11
	MOVQ depth+56(FP), CX

	// Strides become bytes. R12 is three rows of a, and BX the third row of c.
	SHLQ $3, R8
	SHLQ $3, R9
	SHLQ $3, R10
	SHLQ $3, R11
	LEAQ (R9)(R9*2), R12
	LEAQ (DI)(R8*2), BX
	CMPQ width+64(FP), $8
	JLT  four
	JEQ  eight
	TILE(STRIPS16, MULTIPLY_Z, Z10, Z11, Z12, Z13, loop16)

eight:
	TILE(STRIPS8, MULTIPLY_Y, Y10, Y11, Y12, Y13, loop8)

four:
	TILE(STRIPS4, MULTIPLY_Y, Y10, Y11, Y12, Y13, loop4)
