#include "go_asm.h"
#include "textflag.h"
#include "kernels_amd64.h"

// MEASURE adds coordinate AX of two queries to their sums, Y0 to Y3 and Y4 to Y7.
#define MEASURE(TERM) \
	VBROADCASTSS (R8)(AX*4), Y12; \
	VBROADCASTSS (R9)(AX*4), Y13; \
	VMOVUPS      (SI), Y8;        \
	VMOVUPS      32(SI), Y9;      \
	VMOVUPS      64(SI), Y10;     \
	VMOVUPS      96(SI), Y11;     \
	TERM(Y8, Y12, Y14, Y0);       \
	TERM(Y8, Y13, Y8, Y4);        \
	TERM(Y9, Y12, Y14, Y1);       \
	TERM(Y9, Y13, Y9, Y5);        \
	TERM(Y10, Y12, Y14, Y2);      \
	TERM(Y10, Y13, Y10, Y6);      \
	TERM(Y11, Y12, Y14, Y3);      \
	TERM(Y11, Y13, Y11, Y7);      \
	ADDQ         $128, SI;        \
	INCQ         AX;              \
	CMPQ         AX, CX

// func measureVector(x, p, q []float32, pLimit, qLimit float32, out *Costs, manhattan bool) (pNear, qNear uint32)
TEXT ·measureVector(SB), NOSPLIT, $0-104
	MOVQ  x_base+0(FP), SI
	MOVQ  p_base+24(FP), R8
	MOVQ  p_len+32(FP), CX
	MOVQ  q_base+48(FP), R9
	MOVQ  out+80(FP), DI
	ZERO(Y0, Y1, Y2, Y3)
	ZERO(Y4, Y5, Y6, Y7)
	XORQ  AX, AX
	TESTQ CX, CX
	JZ    done
	CMPB  manhattan+88(FP), $0
	JNE   absolute
	PCALIGN $32

square:
	MEASURE(SQUARE)
	JLT square

done:
	VBROADCASTSS pLimit+72(FP), Y12
	FINISH(Y0, Y1, Y2, Y3)
	MOVL         AX, pNear+96(FP)
	ADDQ         $128, DI
	VBROADCASTSS qLimit+76(FP), Y12
	FINISH(Y4, Y5, Y6, Y7)
	MOVL         AX, qNear+100(FP)
	VZEROUPPER
	RET

absolute:
	MEASURE(ABSOLUTE)
	JLT absolute
	JMP done

// CLAMP adds the term between eight coordinates and the nearest value from Y12 to Y13.
#define CLAMP(TERM, offset, sum) \
	VMOVUPS offset(SI), Y8; \
	VMAXPS  Y12, Y8, Y9;    \
	VMINPS  Y13, Y9, Y9;    \
	TERM(Y8, Y9, Y8, sum)

#define REACH(TERM) \
	VBROADCASTSS (R8)(AX*4), Y12; \
	VBROADCASTSS (R9)(AX*4), Y13; \
	CLAMP(TERM, 0, Y0);           \
	CLAMP(TERM, 32, Y1);          \
	CLAMP(TERM, 64, Y2);          \
	CLAMP(TERM, 96, Y3);          \
	ADDQ         $128, SI;        \
	INCQ         AX;              \
	CMPQ         AX, CX

// COMPARE marks in AX the sums that stand in the given relation to their limits at DI.
#define COMPARE(relation) \
	VCMPPS relation, (DI), Y0, Y8;    \
	VCMPPS relation, 32(DI), Y1, Y9;  \
	VCMPPS relation, 64(DI), Y2, Y10; \
	VCMPPS relation, 96(DI), Y3, Y11; \
	SIGNS

// func reachVector(x, lo, hi []float32, limit *[Lanes]float32, manhattan bool) (below, equal uint32)
TEXT ·reachVector(SB), NOSPLIT, $0-96
	MOVQ  x_base+0(FP), SI
	MOVQ  lo_base+24(FP), R8
	MOVQ  lo_len+32(FP), CX
	MOVQ  hi_base+48(FP), R9
	MOVQ  limit+72(FP), DI
	ZERO(Y0, Y1, Y2, Y3)
	XORQ  AX, AX
	TESTQ CX, CX
	JZ    done
	CMPB  manhattan+80(FP), $0
	JNE   absolute

square:
	REACH(SQUARE)
	JLT square

done:
	COMPARE($1)
	MOVL AX, below+88(FP)
	COMPARE($0)
	MOVL AX, equal+92(FP)
	VZEROUPPER
	RET

absolute:
	REACH(ABSOLUTE)
	JLT absolute
	JMP done
