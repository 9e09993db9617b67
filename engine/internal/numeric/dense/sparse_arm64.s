#include "go_asm.h"
#include "textflag.h"

// ADD_TIMES adds four columns at an address, times a factor, to a and b.
// With VFMLS in place of VFMLA, it subtracts them.
#define ADD_TIMES(OP, address, factor, a, b) \
	FLDPQ address, (F16, F17);     \
	OP    factor.D2, V16.D2, a.D2; \
	OP    factor.D2, V17.D2, b.D2

// Go's assembler has no vector multiplication but those that add, so a product starts from zero.
#define ZERO(a, b) VMOVI $0, a.B16; VMOVI $0, b.B16

// EACHn applies OP to the first n pairs of accumulators, with each one's offset in a row.
#define EACH1(OP) OP(0, V0, V1)
#define EACH2(OP) EACH1(OP); OP(32, V2, V3)
#define EACH3(OP) EACH2(OP); OP(64, V4, V5)
#define EACH4(OP) EACH3(OP); OP(96, V6, V7)
#define EACH5(OP) EACH4(OP); OP(128, V8, V9)
#define EACH6(OP) EACH5(OP); OP(160, V10, V11)
#define EACH7(OP) EACH6(OP); OP(192, V12, V13)
#define EACH8(OP) EACH7(OP); OP(224, V14, V15)

// V20 holds the diagonal for BEGIN, the edge's weight for GATHER, and the scaled step for FINISH.
#define BEGIN(at, a, b) \
	ZERO(a, b);                          \
	ADD_TIMES(VFMLA, at(R3), V23, a, b); \
	ADD_TIMES(VFMLS, at(R2), V20, a, b)

#define GATHER(at, a, b) ADD_TIMES(VFMLA, at(R15), V20, a, b)

#define FINISH(at, a, b) \
	ZERO(V18, V19);                          \
	VFMLA V20.D2, a.D2, V18.D2;              \
	VFMLA V20.D2, b.D2, V19.D2;              \
	ADD_TIMES(VFMLA, at(R2), V21, V18, V19); \
	FSTPQ (F18, F19), at(R1)

// The row of the edge AHEAD places on is fetched early, as in many dimensions the neighbours are scattered.
#define AHEAD 16
#define LINES1 PRFM (R15), PLDL1KEEP
#define LINES2 LINES1; PRFM 64(R15), PLDL1KEEP
#define LINES3 LINES2; PRFM 128(R15), PLDL1KEEP
#define LINES4 LINES3; PRFM 192(R15), PLDL1KEEP

// NEIGHBOUR points R15 at the row of x that an edge leads to.
#define NEIGHBOUR(edge) \
	MOVW (R6)(edge<<2), R15; \
	MADD R12, R4, R15, R15

// R10 counts the rows that are left. R13 is an edge, and R14 the end of the row's edges.
#define STRIP(EACH, LINES, row, edge, summed, scaled) \
row:                           \
	MOVD.P  8(R5), R13;        \
	MOVD    (R5), R14;         \
	VLD1R.P 8(R8), [V20.D2];   \
	EACH(BEGIN);               \
	CMP     R14, R13;          \
	BGE     summed;            \
edge:                          \
	ADD     $AHEAD, R13, R15;  \
	CMP     R11, R15;          \
	CSEL    LT, R15, R13, R15; \
	NEIGHBOUR(R15);            \
	LINES;                     \
	ADD     R13<<3, R7, R15;   \
	VLD1R   (R15), [V20.D2];   \
	NEIGHBOUR(R13);            \
	EACH(GATHER);              \
	ADD     $1, R13;           \
	CMP     R14, R13;          \
	BLT     edge;              \
summed:                        \
	FMOVD   F22, F20;          \
	CBZ     R9, scaled;        \
	FMOVD.P 8(R9), F20;        \
	FMULD   F22, F20;          \
scaled:                        \
	VDUP    V20.D[0], V20.D2;  \
	EACH(FINISH);              \
	ADD     R12, R1;           \
	ADD     R12, R2;           \
	ADD     R12, R3;           \
	SUB     $1, R10;           \
	CBNZ    R10, row;          \
	RET

// func sweepStrip(args *sweepArgs, groups int)
TEXT ·sweepStrip(SB), NOSPLIT, $0-16
	MOVD  args+0(FP), R0
	MOVD  groups+8(FP), R13
	MOVD  sweepArgs_out(R0), R1
	MOVD  sweepArgs_own(R0), R2
	MOVD  sweepArgs_r(R0), R3
	MOVD  sweepArgs_x(R0), R4
	MOVD  sweepArgs_start(R0), R5
	MOVD  sweepArgs_to(R0), R6
	MOVD  sweepArgs_w(R0), R7
	MOVD  sweepArgs_diagonal(R0), R8
	MOVD  sweepArgs_scale(R0), R9
	MOVD  sweepArgs_rows(R0), R10
	MOVD  sweepArgs_edges(R0), R11
	MOVD  sweepArgs_stride(R0), R12
	FMOVD sweepArgs_keep(R0), F21
	FMOVD sweepArgs_step(R0), F22
	FMOVD sweepArgs_source(R0), F23
	VDUP  V21.D[0], V21.D2
	VDUP  V23.D[0], V23.D2
	CMP   $2, R13
	BLT   row1
	BEQ   row2
	CMP   $4, R13
	BLT   row3
	BEQ   row4
	CMP   $6, R13
	BLT   row5
	BEQ   row6
	CMP   $7, R13
	BEQ   row7
	STRIP(EACH8, LINES4, row8, edge8, summed8, scaled8)
	STRIP(EACH7, LINES4, row7, edge7, summed7, scaled7)
	STRIP(EACH6, LINES3, row6, edge6, summed6, scaled6)
	STRIP(EACH5, LINES3, row5, edge5, summed5, scaled5)
	STRIP(EACH4, LINES2, row4, edge4, summed4, scaled4)
	STRIP(EACH3, LINES2, row3, edge3, summed3, scaled3)
	STRIP(EACH2, LINES1, row2, edge2, summed2, scaled2)
	STRIP(EACH1, LINES1, row1, edge1, summed1, scaled1)

// func scatterRows(args *scatterArgs)
TEXT ·scatterRows(SB), NOSPLIT, $0-8
	MOVD  args+0(FP), R0
	MOVD  scatterArgs_out(R0), R1
	MOVD  scatterArgs_x(R0), R2
	MOVD  scatterArgs_scale(R0), R3
	MOVD  scatterArgs_to(R0), R4
	MOVD  scatterArgs_from(R0), R5
	MOVD  scatterArgs_lo(R0), R6
	MOVD  scatterArgs_hi(R0), R7
	MOVD  scatterArgs_outStride(R0), R8
	MOVD  scatterArgs_xStride(R0), R9
	MOVD  scatterArgs_width(R0), R10
	FMOVD scatterArgs_keep(R0), F21
	FMOVD scatterArgs_step(R0), F22
	VDUP  V21.D[0], V21.D2

row:
	MOVD  R6, R11
	MOVD  R6, R12
	FMOVD F22, F20
	CBZ   R4, source
	MOVW  (R4)(R6<<2), R11

source:
	CBZ  R5, scale
	MOVW (R5)(R6<<2), R12

scale:
	CBZ   R3, address
	FMOVD (R3)(R6<<3), F20
	FMULD F22, F20

address:
	VDUP V20.D[0], V20.D2
	MADD R8, R1, R11, R11
	MADD R9, R2, R12, R12
	MOVD R10, R13

column:
	ZERO(V0, V1)
	ADD_TIMES(VFMLA, (R11), V21, V0, V1)
	ADD_TIMES(VFMLA, (R12), V20, V0, V1)
	FSTPQ.P (F0, F1), 32(R11)
	ADD     $32, R12
	SUB     $32, R13
	CBNZ    R13, column

	ADD $1, R6
	CMP R7, R6
	BLT row
	RET
