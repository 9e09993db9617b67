//go:build !purego

#include "go_asm.h"
#include "textflag.h"

DATA magnitude<>+0(SB)/8, $0x7fffffff7fffffff
DATA magnitude<>+8(SB)/8, $0x7fffffff7fffffff
DATA magnitude<>+16(SB)/8, $0x7fffffff7fffffff
DATA magnitude<>+24(SB)/8, $0x7fffffff7fffffff
GLOBL magnitude<>(SB), RODATA|NOPTR, $32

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
