#include "go_asm.h"
#include "textflag.h"
#include "kernels_arm64.h"

// RESIDUAL counts the differences in register t in a norm and a peak.
#define RESIDUAL(t, norm, peak) \
	FMLA4S(t, t, norm); \
	FABS4S(t, t);       \
	FMAX4S(t, peak, peak)

// func subtractVector(dst, a, b []float32) (norm, peak float32)
TEXT ·subtractVector(SB), NOSPLIT, $0-80
	MOVD dst_base+0(FP), R0
	MOVD a_base+24(FP), R1
	MOVD b_base+48(FP), R2
	MOVD a_len+32(FP), R3
	ZERO(V0, V1, V2, V3)
	LSR  $3, R3, R4
	AND  $7, R3
	CBZ  R4, rest

eight:
	VLD1.P 32(R1), [V4.S4, V5.S4]
	VLD1.P 32(R2), [V6.S4, V7.S4]
	FSUB4S(6, 4, 4)
	FSUB4S(7, 5, 5)
	VST1.P [V4.S4, V5.S4], 32(R0)
	RESIDUAL(4, 0, 2)
	RESIDUAL(5, 1, 3)
	SUB    $1, R4
	CBNZ   R4, eight

rest:
	// A load of one coordinate clears the other lanes, which then add nothing.
	CBZ     R3, done
	FMOVS.P 4(R1), F4
	FMOVS.P 4(R2), F6
	FSUB4S(6, 4, 4)
	FMOVS.P F4, 4(R0)
	RESIDUAL(4, 0, 2)
	SUB     $1, R3
	B       rest

done:
	FADD4S(1, 0, 0)
	FOLD(0)
	FMAX4S(3, 2, 2)
	FMAXV4S(2, 2)
	FMOVS F0, norm+72(FP)
	FMOVS F2, peak+76(FP)
	RET

// func quantizeVector(code []uint64, src []float32, scale float32)
TEXT ·quantizeVector(SB), NOSPLIT, $0-52
	MOVD code_base+0(FP), R0
	MOVD src_base+24(FP), R1
	MOVD src_len+32(FP), R2
	SPREAD(scale+48(FP), V1)
	MOVD $const_offset, R3
	VDUP R3, V2.S4

	// This table turns each two 32-bit numbers into their low bytes, twice, and four zeros.
	VMOVQ $0x8080808004000400, $0x808080800c080c08, V3
	CBZ   R2, done

four:
	VLD1.P 16(R1), [V0.S4]
	FMUL4S(1, 0, 0)
	FCVTNS4S(0, 0)
	VADD   V2.S4, V0.S4, V0.S4
	VTBL   V3.B16, [V0.B16], V0.B16
	VST1.P [V0.B16], 16(R0)
	SUB    $4, R2
	CBNZ   R2, four

done:
	RET

// PRODUCTS adds the products of V20 with the 16 bytes in points to two registers of 16-bit sums.
#define PRODUCTS(points, sums) SMLAL(20, points, sums); SMLAL2(20, points, sums+1)

// PAIR adds the products of the next two coordinates to V0 to V7, in which each
// slot has a sum for either. The query's bytes are below 128, so they can pass as signed.
#define PAIR \
	VLD1R.P (R6)(R7), [V20.H8];                           \
	VLD1.P  64(R2), [V16.B16, V17.B16, V18.B16, V19.B16]; \
	PRODUCTS(16, 0);                                      \
	PRODUCTS(17, 2);                                      \
	PRODUCTS(18, 4);                                      \
	PRODUCTS(19, 6)

// TOTAL adds the two sums of each of eight slots, from a and b, to their biases.
#define TOTAL(a, b, bias) \
	VADDP b.H8, a.H8, a.H8; \
	VADD  a.H8, bias.H8, bias.H8

// UNPACK makes the even slots the high halves of four lanes, and the odd slots those of four more. V30 is zero.
#define UNPACK(slots, even, odd) \
	VTRN1 slots.H8, V30.H8, even.H8; \
	VTRN2 slots.H8, V30.H8, odd.H8

// ESTIMATE takes the products of 16 lanes, times their steps and the weight, from their norms.
#define ESTIMATE(products, steps, norms) \
	SCVTF4S(products, products);             \
	SCVTF4S(products+1, products+1);         \
	SCVTF4S(products+2, products+2);         \
	SCVTF4S(products+3, products+3);         \
	FOUR(FMUL4S, steps, products, products); \
	FOUR_BY(FMLS4S, 26, products, norms)

// func siftVector(heads []head, codes []byte, code []uint64, slack int16, base, weight, limit, doubt float32, out *[Lanes]float32) (block int, lanes, doubtful uint32)
TEXT ·siftVector(SB), NOSPLIT, $0-120
	MOVD  heads_base+0(FP), R0
	MOVD  heads_len+8(FP), R1
	MOVD  codes_base+24(FP), R2
	MOVD  code_base+48(FP), R3
	MOVD  code_len+56(FP), R4
	MOVH  slack+72(FP), R5
	VDUP  R5, V24.H8
	SPREAD(base+76(FP), V25)
	SPREAD(weight+80(FP), V26)
	SPREAD(limit+84(FP), V27)
	FSUB4S(25, 27, 27)
	VMOVI $0, V30.B16
	PLACE_VALUES
	MOVD  $8, R7      // the bytes in an element of code
	MOVD  ZR, R10     // block
	MOVD  ZR, R11     // lanes
	MOVD  ZR, R12     // doubtful

block:
	CMP  R1, R10
	BGE  done
	MOVD R3, R6
	MOVD R4, R5
	ZERO(V0, V1, V2, V3)
	ZERO(V4, V5, V6, V7)

eight:
	PAIR
	PAIR
	PAIR
	PAIR
	SUB  $4, R5
	CBNZ R5, eight

	FLDPQ head_bias(R0), (F16, F17)
	FLDPQ head_bias+32(R0), (F18, F19)
	TOTAL(V0, V1, V16)
	TOTAL(V2, V3, V17)
	TOTAL(V4, V5, V18)
	TOTAL(V6, V7, V19)
	FOUR_BY(SQADD8H, 24, 16, 16)
	UNPACK(V16, V8, V10)
	UNPACK(V17, V9, V11)
	UNPACK(V18, V12, V14)
	UNPACK(V19, V13, V15)

	ADD    $head_step, R0, R8
	ADD    $head_norm, R0, R9
	VLD1.P 64(R8), [V16.S4, V17.S4, V18.S4, V19.S4]
	VLD1   (R8), [V20.S4, V21.S4, V22.S4, V23.S4]
	VLD1.P 64(R9), [V0.S4, V1.S4, V2.S4, V3.S4]
	VLD1   (R9), [V4.S4, V5.S4, V6.S4, V7.S4]
	ESTIMATE(8, 16, 0)
	ESTIMATE(12, 20, 4)
	MARK_BY(FCMGT4S, 0, 27, R11)
	CBNZ   R11, found
	ADD    $head__size, R0
	ADD    $1, R10
	B      block

found:
	MOVD   out+96(FP), R8
	FOUR_BY(FADD4S, 25, 0, 0)
	FOUR_BY(FADD4S, 25, 4, 4)
	VST1.P [V0.S4, V1.S4, V2.S4, V3.S4], 64(R8)
	VST1   [V4.S4, V5.S4, V6.S4, V7.S4], (R8)
	SPREAD(doubt+88(FP), V27)
	MARK_BY(FCMGE4S, 0, 27, R12)
	AND    R11, R12

done:
	MOVD R10, block+104(FP)
	MOVW R11, lanes+112(FP)
	MOVW R12, doubtful+116(FP)
	RET
