#include "go_asm.h"
#include "textflag.h"

// EACHn applies OP to the first n accumulators, with each one's offset in a row.
#define EACH1(OP) OP(0, Y0)
#define EACH2(OP) EACH1(OP); OP(32, Y1)
#define EACH3(OP) EACH2(OP); OP(64, Y2)
#define EACH4(OP) EACH3(OP); OP(96, Y3)
#define EACH5(OP) EACH4(OP); OP(128, Y4)
#define EACH6(OP) EACH5(OP); OP(160, Y5)
#define EACH7(OP) EACH6(OP); OP(192, Y6)
#define EACH8(OP) EACH7(OP); OP(224, Y7)

#define BEGIN(at, acc) VMULPD at(R8), Y14, acc; VFNMADD231PD at(SI), Y8, acc
#define GATHER(at, acc) VFMADD231PD at(DX), Y8, acc
#define FINISH(at, acc) VMULPD Y8, acc, acc; VFMADD231PD at(SI), Y12, acc; VMOVUPD acc, at(DI)

// The row of the edge AHEAD places on is fetched early: in many dimensions the
// neighbours are scattered, and waiting for them is most of the time.
#define AHEAD 16
#define LINES1 PREFETCHT0 (R9)(DX*1)
#define LINES2 LINES1; PREFETCHT0 64(R9)(DX*1)
#define LINES3 LINES2; PREFETCHT0 128(R9)(DX*1)
#define LINES4 LINES3; PREFETCHT0 192(R9)(DX*1)

// CX counts rows and BX edges; R13 is the end of the row's edges.
#define STRIP(EACH, LINES, row, edge, summed, scaled) \
row: \
	MOVQ         sweepArgs_start(AX), DX; \
	MOVQ         (DX)(CX*8), BX; \
	MOVQ         8(DX)(CX*8), R13; \
	MOVQ         sweepArgs_diagonal(AX), DX; \
	VBROADCASTSD (DX)(CX*8), Y8; \
	EACH(BEGIN); \
	CMPQ         BX, R13; \
	JGE          summed; \
edge: \
	LEAQ         AHEAD(BX), DX; \
	CMPQ         DX, sweepArgs_edges(AX); \
	CMOVQGE      BX, DX; \
	MOVLQSX      (R10)(DX*4), DX; \
	IMULQ        R12, DX; \
	LINES; \
	MOVLQSX      (R10)(BX*4), DX; \
	IMULQ        R12, DX; \
	ADDQ         R9, DX; \
	VBROADCASTSD (R11)(BX*8), Y8; \
	EACH(GATHER); \
	INCQ         BX; \
	CMPQ         BX, R13; \
	JLT          edge; \
summed: \
	VMOVAPD      Y13, Y8; \
	MOVQ         sweepArgs_scale(AX), DX; \
	TESTQ        DX, DX; \
	JZ           scaled; \
	VBROADCASTSD (DX)(CX*8), Y8; \
	VMULPD       Y13, Y8, Y8; \
scaled: \
	EACH(FINISH); \
	ADDQ         R12, DI; \
	ADDQ         R12, SI; \
	ADDQ         R12, R8; \
	INCQ         CX; \
	CMPQ         CX, sweepArgs_rows(AX); \
	JLT          row; \
	JMP          done

// func sweepStrip(args *sweepArgs, groups int)
TEXT ·sweepStrip(SB), NOSPLIT, $0-16
	MOVQ         args+0(FP), AX
	MOVQ         groups+8(FP), BX
	MOVQ         sweepArgs_out(AX), DI
	MOVQ         sweepArgs_own(AX), SI
	MOVQ         sweepArgs_r(AX), R8
	MOVQ         sweepArgs_x(AX), R9
	MOVQ         sweepArgs_to(AX), R10
	MOVQ         sweepArgs_w(AX), R11
	MOVQ         sweepArgs_stride(AX), R12
	VBROADCASTSD sweepArgs_keep(AX), Y12
	VBROADCASTSD sweepArgs_step(AX), Y13
	VBROADCASTSD sweepArgs_source(AX), Y14
	XORQ         CX, CX
	CMPQ         BX, $2
	JLT          row1
	JEQ          row2
	CMPQ         BX, $4
	JLT          row3
	JEQ          row4
	CMPQ         BX, $6
	JLT          row5
	JEQ          row6
	CMPQ         BX, $7
	JEQ          row7
	STRIP(EACH8, LINES4, row8, edge8, summed8, scaled8)
	STRIP(EACH7, LINES4, row7, edge7, summed7, scaled7)
	STRIP(EACH6, LINES3, row6, edge6, summed6, scaled6)
	STRIP(EACH5, LINES3, row5, edge5, summed5, scaled5)
	STRIP(EACH4, LINES2, row4, edge4, summed4, scaled4)
	STRIP(EACH3, LINES2, row3, edge3, summed3, scaled3)
	STRIP(EACH2, LINES1, row2, edge2, summed2, scaled2)
	STRIP(EACH1, LINES1, row1, edge1, summed1, scaled1)

done:
	VZEROUPPER
	RET

// func scatterRows(args *scatterArgs)
TEXT ·scatterRows(SB), NOSPLIT, $0-8
	MOVQ         args+0(FP), AX
	MOVQ         scatterArgs_to(AX), R8
	MOVQ         scatterArgs_from(AX), R9
	MOVQ         scatterArgs_scale(AX), R10
	MOVQ         scatterArgs_width(AX), R11
	MOVQ         scatterArgs_lo(AX), CX
	VBROADCASTSD scatterArgs_keep(AX), Y2
	VBROADCASTSD scatterArgs_step(AX), Y3

row:
	MOVQ    CX, DI
	MOVQ    CX, SI
	VMOVAPD Y3, Y1
	TESTQ   R8, R8
	JZ      source
	MOVLQSX (R8)(CX*4), DI

source:
	TESTQ   R9, R9
	JZ      scale
	MOVLQSX (R9)(CX*4), SI

scale:
	TESTQ        R10, R10
	JZ           address
	VBROADCASTSD (R10)(CX*8), Y1
	VMULPD       Y3, Y1, Y1

address:
	IMULQ scatterArgs_outStride(AX), DI
	ADDQ  scatterArgs_out(AX), DI
	IMULQ scatterArgs_xStride(AX), SI
	ADDQ  scatterArgs_x(AX), SI
	XORQ  BX, BX

column:
	VMULPD      (DI)(BX*1), Y2, Y0
	VFMADD231PD (SI)(BX*1), Y1, Y0
	VMOVUPD     Y0, (DI)(BX*1)
	ADDQ        $32, BX
	CMPQ        BX, R11
	JLT         column

	INCQ CX
	CMPQ CX, scatterArgs_hi(AX)
	JLT  row
	VZEROUPPER
	RET
