#include "go_asm.h"
#include "textflag.h"
#include "kernels_arm64.h"

// Setting each sorted entry to min(entry, max(the entry before, key)) inserts
// the key without a branch.
//
// func offerVector(list []Key, lanes uint32, cost *[Lanes]float32, id *[Lanes]int32)
TEXT ·offerVector(SB), NOSPLIT, $0-48
	MOVD  list_base+0(FP), R0
	MOVD  list_len+8(FP), R1
	MOVWU lanes+24(FP), R2
	MOVD  cost+32(FP), R3
	MOVD  id+40(FP), R4
	CBZ   R1, done
	CBZ   R2, done

key:
	// V0 holds the key, and the high half of V1 the entry before the next four.
	POP_LANE(R2, R5)
	MOVWU (R3)(R5<<2), R6
	MOVWU (R4)(R5<<2), R7
	ADD   $const_keyBias, R6
	ORR   R6<<32, R7
	VDUP  R7, V0.D2
	VMOVI $0, V1.B16
	MOVD  R0, R8
	MOVD  R1, R9

four:
	VLD1   (R8), [V2.D2, V3.D2]
	VEXT   $8, V2.B16, V1.B16, V4.B16
	VEXT   $8, V3.B16, V2.B16, V5.B16
	VMOV   V3.B16, V1.B16
	FMAX2D(0, 4, 4)
	FMAX2D(0, 5, 5)
	FMIN2D(4, 2, 2)
	FMIN2D(5, 3, 3)
	VST1.P [V2.D2, V3.D2], 32(R8)
	SUB    $4, R9
	CBNZ   R9, four
	CBNZ   R2, key

done:
	RET
