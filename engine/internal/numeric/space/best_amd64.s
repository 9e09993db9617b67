#include "go_asm.h"
#include "textflag.h"

// KEY takes the lowest lane out of DX, and puts its key in AX.
#define KEY \
	BSFL DX, AX;             \
	LEAL -1(DX), BX;         \
	ANDL BX, DX;             \
	MOVL (R8)(AX*4), BX;     \
	MOVL (R9)(AX*4), AX;     \
	ADDL $const_keyBias, BX; \
	SHLQ $32, BX;            \
	ORQ  BX, AX

// NEXT spreads the next key over Y0. Y1, the entry before the list's first, becomes zero.
#define NEXT \
	KEY;                 \
	VMOVQ        AX, X0; \
	VPBROADCASTQ X0, Y0; \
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
	CMPB  ·wide(SB), $0
	JNE   inTwo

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

inTwo:
	VMOVDQU64 (SI), Z4
	VMOVDQU64 64(SI), Z5
	VPXOR     Y1, Y1, Y1

twoEights:
	KEY
	VPBROADCASTQ AX, Z0
	VALIGNQ      $7, Z1, Z4, Z2
	VALIGNQ      $7, Z4, Z5, Z3
	VPMAXUQ      Z0, Z2, Z2
	VPMAXUQ      Z0, Z3, Z3
	VPMINUQ      Z2, Z4, Z4
	VPMINUQ      Z3, Z5, Z5
	TESTL        DX, DX
	JNZ          twoEights
	VMOVDQU64    Z4, (SI)
	VMOVDQU64    Z5, 64(SI)
	JMP          done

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
