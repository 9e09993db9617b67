#include "go_asm.h"
#include "textflag.h"
#include "kernels_amd64.h"

#define EIGHT(TERM, offset, sum) \
	VMOVUPS offset(R10)(AX*4), Y8; \
	TERM(Y8, offset(R8)(AX*4), Y8, sum)

// GATHER measures the row of each lane in DX: 32 coordinates at a time up to
// R12, then eight at a time up to CX, then the rest up to R13.
#define GATHER(TERM, row, wide, narrow, rest, fold) \
row:                              \
	BSFL       DX, BX;            \
	MOVLQSX    (R9)(BX*4), R10;   \
	IMULQ      R13, R10;          \
	LEAQ       (SI)(R10*4), R10;  \
	ZERO(Y0, Y1, Y2, Y3);         \
	XORQ       AX, AX;            \
	TESTQ      R12, R12;          \
	JZ         narrow;            \
wide:                             \
	EIGHT(TERM, 0, Y0);           \
	EIGHT(TERM, 32, Y1);          \
	EIGHT(TERM, 64, Y2);          \
	EIGHT(TERM, 96, Y3);          \
	ADDQ       $32, AX;           \
	CMPQ       AX, R12;           \
	JLT        wide;              \
narrow:                           \
	CMPQ       AX, CX;            \
	JGE        rest;              \
	EIGHT(TERM, 0, Y0);           \
	ADDQ       $8, AX;            \
	JMP        narrow;            \
rest:                             \
	CMPQ       AX, R13;           \
	JGE        fold;              \
	VMASKMOVPS (R10)(AX*4), Y15, Y8; \
	VMASKMOVPS (R8)(AX*4), Y15, Y9;  \
	TERM(Y8, Y9, Y8, Y1);         \
fold:                             \
	VADDPS     Y1, Y0, Y0;        \
	VADDPS     Y3, Y2, Y2;        \
	VADDPS     Y2, Y0, Y0;        \
	FOLD(VADDPS, Y0, X0);         \
	VMOVSS     X0, (DI)(BX*4);    \
	LEAL       -1(DX), BX;        \
	ANDL       BX, DX;            \
	JNZ        row

// func gatherVector(x, q []float32, id *[Lanes]int32, lanes uint32, out *[Lanes]float32, manhattan bool)
TEXT ·gatherVector(SB), NOSPLIT, $0-73
	MOVQ  x_base+0(FP), SI
	MOVQ  q_base+24(FP), R8
	MOVQ  q_len+32(FP), R13
	MOVQ  id+48(FP), R9
	MOVL  lanes+56(FP), DX
	MOVQ  out+64(FP), DI
	MOVQ  R13, CX
	MOVQ  R13, R12
	ANDQ  $-32, R12
	TAIL
	TESTL DX, DX
	JZ    done
	CMPB  manhattan+72(FP), $0
	JNE   absolute
	GATHER(SQUARE, row2, wide2, narrow2, rest2, fold2)

done:
	VZEROUPPER
	RET

absolute:
	GATHER(ABSOLUTE, row1, wide1, narrow1, rest1, fold1)
	JMP done

// func addDifferenceVector(sum, a, b []float32)
TEXT ·addDifferenceVector(SB), NOSPLIT, $0-72
	MOVQ sum_base+0(FP), DI
	MOVQ sum_len+8(FP), CX
	MOVQ a_base+24(FP), R8
	MOVQ b_base+48(FP), R9

eight:
	SUBQ    $8, CX
	JLT     done
	VMOVUPS (R8)(CX*4), Y0
	VSUBPS  (R9)(CX*4), Y0, Y0
	VADDPS  (DI)(CX*4), Y0, Y0
	VMOVUPS Y0, (DI)(CX*4)
	JMP     eight

done:
	VZEROUPPER
	RET

// func widenVector(dst []float64, point []float32)
TEXT ·widenVector(SB), NOSPLIT, $0-48
	MOVQ dst_base+0(FP), DI
	MOVQ point_base+24(FP), SI
	MOVQ point_len+32(FP), CX
	XORQ AX, AX

four:
	CMPQ      AX, CX
	JGE       done
	VCVTPS2PD (SI)(AX*4), Y0
	VMOVUPD   Y0, (DI)(AX*8)
	ADDQ      $4, AX
	JMP       four

done:
	VZEROUPPER
	RET
