#include "textflag.h"
#include "kernels_arm64.h"

// GATHER measures the row of each lane in R4: 16 coordinates at a time, then
// four, then one. R7 walks the row and R8 the query, and R9 counts what is left.
// A load of one coordinate clears the other lanes, which then add nothing.
#define GATHER(TERM, row, sixteen, narrow, four, rest, one, fold) \
row:                                                  \
	POP_LANE(R4, R6);                                 \
	MOVW    (R3)(R6<<2), R7;                          \
	MUL     R2, R7;                                   \
	ADD     R7<<2, R0, R7;                            \
	MOVD    R1, R8;                                   \
	ZERO(V0, V1, V2, V3);                             \
	LSR     $4, R2, R9;                               \
	CBZ     R9, narrow;                               \
sixteen:                                              \
	VLD1.P  64(R7), [V16.S4, V17.S4, V18.S4, V19.S4]; \
	VLD1.P  64(R8), [V20.S4, V21.S4, V22.S4, V23.S4]; \
	FOUR(FABD4S, 20, 16, 16);                         \
	FOUR_TERMS(TERM, 16, 0);                          \
	SUB     $1, R9;                                   \
	CBNZ    R9, sixteen;                              \
narrow:                                               \
	AND     $12, R2, R9;                              \
	CBZ     R9, rest;                                 \
four:                                                 \
	FMOVQ.P 16(R7), F16;                              \
	FMOVQ.P 16(R8), F20;                              \
	FABD4S(20, 16, 16);                               \
	TERM(16, 0);                                      \
	SUB     $4, R9;                                   \
	CBNZ    R9, four;                                 \
rest:                                                 \
	AND     $3, R2, R9;                               \
	CBZ     R9, fold;                                 \
one:                                                  \
	FMOVS.P 4(R7), F16;                               \
	FMOVS.P 4(R8), F20;                               \
	FABD4S(20, 16, 16);                               \
	TERM(16, 1);                                      \
	SUB     $1, R9;                                   \
	CBNZ    R9, one;                                  \
fold:                                                 \
	FADD4S(1, 0, 0);                                  \
	FADD4S(3, 2, 2);                                  \
	FADD4S(2, 0, 0);                                  \
	FOLD(0);                                          \
	FMOVS   F0, (R5)(R6<<2);                          \
	CBNZ    R4, row

// func gatherVector(x, q []float32, id *[Lanes]int32, lanes uint32, out *[Lanes]float32, manhattan bool)
TEXT ·gatherVector(SB), NOSPLIT, $0-73
	MOVD  x_base+0(FP), R0
	MOVD  q_base+24(FP), R1
	MOVD  q_len+32(FP), R2
	MOVD  id+48(FP), R3
	MOVWU lanes+56(FP), R4
	MOVD  out+64(FP), R5
	MOVBU manhattan+72(FP), R6
	CBZ   R4, done
	CBNZ  R6, absolute
	GATHER(SQUARE, row2, sixteen2, narrow2, four2, rest2, one2, fold2)

done:
	RET

absolute:
	GATHER(ABSOLUTE, row1, sixteen1, narrow1, four1, rest1, one1, fold1)
	RET

// func addDifferenceVector(sum, a, b []float32)
TEXT ·addDifferenceVector(SB), NOSPLIT, $0-72
	MOVD sum_base+0(FP), R0
	MOVD a_base+24(FP), R1
	MOVD b_base+48(FP), R2
	MOVD sum_len+8(FP), R3
	CBZ  R3, done

eight:
	VLD1   (R0), [V0.S4, V1.S4]
	VLD1.P 32(R1), [V2.S4, V3.S4]
	VLD1.P 32(R2), [V4.S4, V5.S4]
	FSUB4S(4, 2, 2)
	FSUB4S(5, 3, 3)
	FADD4S(2, 0, 0)
	FADD4S(3, 1, 1)
	VST1.P [V0.S4, V1.S4], 32(R0)
	SUB    $8, R3
	CBNZ   R3, eight

done:
	RET

// func widenVector(dst []float64, point []float32)
TEXT ·widenVector(SB), NOSPLIT, $0-48
	MOVD dst_base+0(FP), R0
	MOVD point_base+24(FP), R1
	MOVD point_len+32(FP), R2
	CBZ  R2, done

four:
	VLD1.P 16(R1), [V0.S4]
	FCVTL(0, 1)
	FCVTL2(0, 2)
	VST1.P [V1.D2, V2.D2], 32(R0)
	SUB    $4, R2
	CBNZ   R2, four

done:
	RET
