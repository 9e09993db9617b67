#include "textflag.h"
#include "kernels_arm64.h"

// Both kernels add a lane's terms in the order of the coordinates, by the same
// instructions, so they give the same cost for the same pair of points.

// MEASURE_HALF adds one coordinate of 16 points to the sums from p on for the
// query in V28, and to those from q on for the query in V29.
#define MEASURE_HALF(TERM, p, q) \
	VLD1.P 64(R0), [V16.S4, V17.S4, V18.S4, V19.S4]; \
	FOUR_BY(FABD4S, 28, 16, 20);                     \
	FOUR_BY(FABD4S, 29, 16, 24);                     \
	FOUR_TERMS(TERM, 20, p);                         \
	FOUR_TERMS(TERM, 24, q)

// MEASURE adds the next coordinate of two queries to their sums, V0 to V7 and V8 to V15.
#define MEASURE(TERM) \
	VLD1R.P 4(R1), [V28.S4];   \
	VLD1R.P 4(R2), [V29.S4];   \
	MEASURE_HALF(TERM, 0, 8);  \
	MEASURE_HALF(TERM, 4, 12); \
	SUB     $1, R3

// func measureVector(x, p, q []float32, pLimit, qLimit float32, out *Costs, manhattan bool) (pNear, qNear uint32)
TEXT ·measureVector(SB), NOSPLIT, $0-104
	MOVD  x_base+0(FP), R0
	MOVD  p_base+24(FP), R1
	MOVD  q_base+48(FP), R2
	MOVD  p_len+32(FP), R3
	MOVD  out+80(FP), R4
	MOVBU manhattan+88(FP), R5
	ZERO(V0, V1, V2, V3)
	ZERO(V4, V5, V6, V7)
	ZERO(V8, V9, V10, V11)
	ZERO(V12, V13, V14, V15)
	CBZ   R3, done
	CBNZ  R5, absolute

square:
	MEASURE(SQUARE)
	CBNZ R3, square

done:
	VST1.P [V0.S4, V1.S4, V2.S4, V3.S4], 64(R4)
	VST1.P [V4.S4, V5.S4, V6.S4, V7.S4], 64(R4)
	VST1.P [V8.S4, V9.S4, V10.S4, V11.S4], 64(R4)
	VST1   [V12.S4, V13.S4, V14.S4, V15.S4], (R4)
	PLACE_VALUES
	SPREAD(pLimit+72(FP), V28)
	SPREAD(qLimit+76(FP), V29)
	MARK_BY(FCMGE4S, 0, 28, R0)
	MARK_BY(FCMGE4S, 8, 29, R1)
	MOVW   R0, pNear+96(FP)
	MOVW   R1, qNear+100(FP)
	RET

absolute:
	MEASURE(ABSOLUTE)
	CBNZ R3, absolute
	B    done

// REACH_HALF adds the terms between one coordinate of 16 points and the nearest value from V28 to V29.
#define REACH_HALF(TERM, sums) \
	VLD1.P 64(R0), [V16.S4, V17.S4, V18.S4, V19.S4]; \
	FOUR_BY(FMAX4S, 28, 16, 20);                     \
	FOUR_BY(FMIN4S, 29, 20, 20);                     \
	FOUR(FABD4S, 20, 16, 20);                        \
	FOUR_TERMS(TERM, 20, sums)

#define REACH(TERM) \
	VLD1R.P 4(R1), [V28.S4]; \
	VLD1R.P 4(R2), [V29.S4]; \
	REACH_HALF(TERM, 0);     \
	REACH_HALF(TERM, 4);     \
	SUB     $1, R3

// COMPARE marks in r the sums that stand in a relation to their limits, V8 to V15.
#define COMPARE(RELATION, r) \
	FOUR(RELATION, 0, 8, 16);  \
	FOUR(RELATION, 4, 12, 20); \
	MARKS(r)

// func reachVector(x, lo, hi []float32, limit *[Lanes]float32, manhattan bool) (below, equal uint32)
TEXT ·reachVector(SB), NOSPLIT, $0-96
	MOVD  x_base+0(FP), R0
	MOVD  lo_base+24(FP), R1
	MOVD  hi_base+48(FP), R2
	MOVD  lo_len+32(FP), R3
	MOVD  limit+72(FP), R4
	MOVBU manhattan+80(FP), R5
	ZERO(V0, V1, V2, V3)
	ZERO(V4, V5, V6, V7)
	CBZ   R3, done
	CBNZ  R5, absolute

square:
	REACH(SQUARE)
	CBNZ R3, square

done:
	VLD1.P 64(R4), [V8.S4, V9.S4, V10.S4, V11.S4]
	VLD1   (R4), [V12.S4, V13.S4, V14.S4, V15.S4]
	PLACE_VALUES
	COMPARE(FCMGT4S, R0)
	COMPARE(FCMEQ4S, R1)
	MOVW   R0, below+88(FP)
	MOVW   R1, equal+92(FP)
	RET

absolute:
	REACH(ABSOLUTE)
	CBNZ R3, absolute
	B    done
