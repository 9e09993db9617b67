//go:build !purego

#include "go_asm.h"
#include "textflag.h"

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

// This shuffle turns each two 32-bit numbers into their low bytes, twice, and four zeros.
DATA pairs<>+0(SB)/8, $0x8080808004000400
DATA pairs<>+8(SB)/8, $0x808080800c080c08
GLOBL pairs<>(SB), RODATA|NOPTR, $16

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

// NEXT takes the lowest lane out of DX and spreads its key over Y0. Y1, the
// entry before the list's first, becomes zero.
#define NEXT \
	BSFL         DX, AX;              \
	LEAL         -1(DX), BX;          \
	ANDL         BX, DX;              \
	MOVL         (R8)(AX*4), BX;      \
	MOVL         (R9)(AX*4), AX;      \
	ADDL         $const_keyBias, BX;  \
	SHLQ         $32, BX;             \
	ORQ          BX, AX;              \
	VMOVQ        AX, X0;              \
	VPBROADCASTQ X0, Y0;              \
	VXORPD       Y1, Y1, Y1

// INSERT sets four sorted entries to min(entry, max(the entry before, key)),
// which inserts the key without a branch. Y1 carries the last entry onward.
#define INSERT(entries) \
	VPERMPD  $0x93, entries, Y2; \
	VBLENDPD $1, Y1, Y2, Y3;     \
	VMOVAPD  Y2, Y1;             \
	VMAXPD   Y0, Y3, Y3;         \
	VMINPD   Y3, entries, entries

// func offerVector(list []Key, lanes uint32, cost *[Lanes]float32, id *[Lanes]int32)
TEXT ·offerVector(SB), NOSPLIT, $0-48
	MOVQ  list_base+0(FP), SI
	MOVQ  list_len+8(FP), CX
	MOVL  lanes+24(FP), DX
	MOVQ  cost+32(FP), R8
	MOVQ  id+40(FP), R9
	TESTL DX, DX
	JZ    done
	CMPQ  CX, $16
	JNE   key

	// The usual list, of 15 neighbours and the point itself, stays in registers.
	VMOVUPD (SI), Y4
	VMOVUPD 32(SI), Y5
	VMOVUPD 64(SI), Y6
	VMOVUPD 96(SI), Y7

sixteen:
	NEXT
	INSERT(Y4)
	INSERT(Y5)
	INSERT(Y6)
	INSERT(Y7)
	TESTL   DX, DX
	JNZ     sixteen
	VMOVUPD Y4, (SI)
	VMOVUPD Y5, 32(SI)
	VMOVUPD Y6, 64(SI)
	VMOVUPD Y7, 96(SI)
	JMP     done

key:
	NEXT
	XORQ AX, AX

four:
	VMOVUPD (SI)(AX*8), Y4
	INSERT(Y4)
	VMOVUPD Y4, (SI)(AX*8)
	ADDQ    $4, AX
	CMPQ    AX, CX
	JLT     four
	TESTL   DX, DX
	JNZ     key

done:
	VZEROUPPER
	RET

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

// RESIDUAL stores the differences in Y2, and counts them in the norm Y0 and the peak Y1.
#define RESIDUAL \
	VMOVUPS     Y2, (DI)(AX*4);          \
	VFMADD231PS Y2, Y2, Y0;              \
	VANDPS      magnitude<>(SB), Y2, Y2; \
	VMAXPS      Y2, Y1, Y1

// func subtractVector(dst, a, b []float32) (norm, peak float32)
TEXT ·subtractVector(SB), NOSPLIT, $0-80
	MOVQ dst_base+0(FP), DI
	MOVQ a_base+24(FP), R8
	MOVQ a_len+32(FP), CX
	MOVQ b_base+48(FP), R9
	TAIL
	ZERO(Y0, Y1, Y2, Y3)
	XORQ AX, AX

eight:
	CMPQ    AX, CX
	JGE     rest
	VMOVUPS (R8)(AX*4), Y2
	VSUBPS  (R9)(AX*4), Y2, Y2
	RESIDUAL
	ADDQ    $8, AX
	JMP     eight

rest:
	CMPQ       AX, a_len+32(FP)
	JGE        done
	VMASKMOVPS (R8)(AX*4), Y15, Y2
	VMASKMOVPS (R9)(AX*4), Y15, Y3
	VSUBPS     Y3, Y2, Y2
	RESIDUAL

done:
	FOLD(VADDPS, Y0, X0)
	FOLD(VMAXPS, Y1, X1)
	VMOVSS X0, norm+72(FP)
	VMOVSS X1, peak+76(FP)
	VZEROUPPER
	RET

// func quantizeVector(code []uint64, src []float32, scale float32)
TEXT ·quantizeVector(SB), NOSPLIT, $0-52
	MOVQ           code_base+0(FP), DI
	MOVQ           src_base+24(FP), SI
	MOVQ           src_len+32(FP), CX
	VBROADCASTSS   scale+48(FP), Y0
	VBROADCASTI128 pairs<>(SB), Y2
	MOVL           $const_offset, AX
	VMOVD          AX, X1
	VPBROADCASTD   X1, Y1

eight:
	SUBQ      $8, CX
	JLT       done
	VMULPS    (SI)(CX*4), Y0, Y3
	VCVTPS2DQ Y3, Y3
	VPADDD    Y1, Y3, Y3
	VPSHUFB   Y2, Y3, Y3
	VMOVDQU   Y3, (DI)(CX*4)
	JMP       eight

done:
	VZEROUPPER
	RET

// PAIR adds the products of two coordinates to the 16-bit sums in Y0 and Y1.
#define PAIR(query, points) \
	VPBROADCASTD query(AX), Y2;          \
	VPMADDUBSW   points(SI), Y2, Y3;     \
	VPMADDUBSW   points+32(SI), Y2, Y2;  \
	VPADDW       Y3, Y0, Y0;             \
	VPADDW       Y2, Y1, Y1

// ESTIMATE compares eight estimates with the limit. Their sums are the high
// halves of y; the low halves add less than one to them.
#define ESTIMATE(lane, y, estimate) \
	VCVTDQ2PS    y, y;                                \
	VMULPS       head_step+4*lane(DI), y, estimate;   \
	VFNMADD213PS head_norm+4*lane(DI), Y13, estimate; \
	VCMPPS       $1, Y14, estimate, y

// func siftVector(heads []head, codes []int8, code []uint64, slack int16, base, weight, limit, doubt float32, out *[Lanes]float32) (block int, lanes, doubtful uint32)
TEXT ·siftVector(SB), NOSPLIT, $0-120
	MOVQ         heads_base+0(FP), DI
	MOVQ         heads_len+8(FP), R10
	MOVQ         codes_base+24(FP), SI
	MOVQ         code_base+48(FP), R8
	MOVQ         code_len+56(FP), R9
	LEAQ         (R8)(R9*8), R9
	MOVWLZX      slack+72(FP), AX
	VMOVD        AX, X12
	VPBROADCASTW X12, Y12
	VBROADCASTSS base+76(FP), Y15
	VBROADCASTSS weight+80(FP), Y13
	VBROADCASTSS limit+84(FP), Y14
	VSUBPS       Y15, Y14, Y14
	XORQ         R11, R11
	MOVL         $0, lanes+112(FP)
	MOVL         $0, doubtful+116(FP)

block:
	CMPQ    R11, R10
	JGE     done
	VMOVDQU head_bias(DI), Y0
	VMOVDQU head_bias+32(DI), Y1
	MOVQ    R8, AX
	PCALIGN $16

eight:
	PAIR(0, 0)
	PAIR(8, 64)
	PAIR(16, 128)
	PAIR(24, 192)
	ADDQ $256, SI
	ADDQ $32, AX
	CMPQ AX, R9
	JLT  eight

	VPADDSW Y12, Y0, Y9
	VPADDSW Y12, Y1, Y11
	VPSLLD  $16, Y9, Y8
	VPSLLD  $16, Y11, Y10
	ESTIMATE(0, Y8, Y4)
	ESTIMATE(8, Y9, Y5)
	ESTIMATE(16, Y10, Y6)
	ESTIMATE(24, Y11, Y7)
	SIGNS
	JNZ     found
	ADDQ    $head__size, DI
	INCQ    R11
	JMP     block

found:
	MOVQ    out+96(FP), DI
	VADDPS  Y15, Y4, Y4
	VADDPS  Y15, Y5, Y5
	VADDPS  Y15, Y6, Y6
	VADDPS  Y15, Y7, Y7
	MOVL    AX, lanes+112(FP)

	VBROADCASTSS doubt+88(FP), Y12
	FINISH(Y4, Y5, Y6, Y7)
	ANDL         lanes+112(FP), AX
	MOVL         AX, doubtful+116(FP)

done:
	MOVQ R11, block+104(FP)
	VZEROUPPER
	RET
