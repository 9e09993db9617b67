#include "go_asm.h"
#include "textflag.h"
#include "kernels_amd64.h"

// This shuffle turns each two 32-bit numbers into their low bytes, twice, and four zeros.
DATA pairs<>+0(SB)/8, $0x8080808004000400
DATA pairs<>+8(SB)/8, $0x808080800c080c08
GLOBL pairs<>(SB), RODATA|NOPTR, $16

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

// WIDE is PAIR on all 32 sums in one register.
#define WIDE(query, points, sums) \
	VPBROADCASTD query(AX), Z2;      \
	VPMADDUBSW   points(SI), Z2, Z2; \
	VPADDW       Z2, sums, sums

// ESTIMATE compares eight estimates with the limit. Their sums are the high
// halves of y; the low halves add less than one to them.
#define ESTIMATE(lane, y, estimate) \
	VCVTDQ2PS    y, y;                                \
	VMULPS       head_step+4*lane(DI), y, estimate;   \
	VFNMADD213PS head_norm+4*lane(DI), Y13, estimate; \
	VCMPPS       $1, Y14, estimate, y

// func siftVector(heads []head, codes []byte, code []uint64, slack int16, base, weight, limit, doubt float32, out *[Lanes]float32) (block int, lanes, doubtful uint32)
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
	MOVQ    R8, AX
	CMPB    ·wide(SB), $0
	JEQ     narrow

	VMOVDQU64 head_bias(DI), Z0
	VPXOR     Y1, Y1, Y1
	PCALIGN   $16

eightWide:
	WIDE(0, 0, Z0)
	WIDE(8, 64, Z1)
	WIDE(16, 128, Z0)
	WIDE(24, 192, Z1)
	ADDQ          $256, SI
	ADDQ          $32, AX
	CMPQ          AX, R9
	JLT           eightWide
	VPADDW        Z1, Z0, Z0
	VEXTRACTI64X4 $1, Z0, Y1
	JMP           summed

narrow:
	VMOVDQU head_bias(DI), Y0
	VMOVDQU head_bias+32(DI), Y1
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

summed:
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
