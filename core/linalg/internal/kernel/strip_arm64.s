#include "textflag.h"

// V0 to V23 hold the tile: V(4k+i) is row i in the columns 2k and 2k+1, so that
// VST4 writes it out column by column. V24 to V29 hold a row of B.

#define CLEAR(a, b, c, d) \
	VEOR a.B16, a.B16, a.B16; \
	VEOR b.B16, b.B16, b.B16; \
	VEOR c.B16, c.B16, c.B16; \
	VEOR d.B16, d.B16, d.B16

// ROW adds the next entry of a row of A, times the row of B, to a row of the tile.
#define ROW(next, entry, a, b, c, d, e, f) \
	VLD1R (next), [entry.D2];     \
	ADD   R5, next;               \
	VFMLA V24.D2, entry.D2, a.D2; \
	VFMLA V25.D2, entry.D2, b.D2; \
	VFMLA V26.D2, entry.D2, c.D2; \
	VFMLA V27.D2, entry.D2, d.D2; \
	VFMLA V28.D2, entry.D2, e.D2; \
	VFMLA V29.D2, entry.D2, f.D2

// func tileNEON(depth int, a *[4]*float64, aCol int, b *float64, bRow int, sums *[12][4]float64)
TEXT ·tileNEON(SB), NOSPLIT, $0-48
	MOVD depth+0(FP), R4
	MOVD a+8(FP), R8
	MOVD aCol+16(FP), R5
	MOVD b+24(FP), R6
	MOVD bRow+32(FP), R7
	LDP  0(R8), (R0, R1)
	LDP  16(R8), (R2, R3)
	LSL  $3, R5
	LSL  $3, R7
	CLEAR(V0, V1, V2, V3)
	CLEAR(V4, V5, V6, V7)
	CLEAR(V8, V9, V10, V11)
	CLEAR(V12, V13, V14, V15)
	CLEAR(V16, V17, V18, V19)
	CLEAR(V20, V21, V22, V23)

loop:
	ADD  $64, R6, R8
	VLD1 (R6), [V24.D2, V25.D2, V26.D2, V27.D2]
	VLD1 (R8), [V28.D2, V29.D2]
	ADD  R7, R6
	ROW(R0, V30, V0, V4, V8, V12, V16, V20)
	ROW(R1, V31, V1, V5, V9, V13, V17, V21)
	ROW(R2, V30, V2, V6, V10, V14, V18, V22)
	ROW(R3, V31, V3, V7, V11, V15, V19, V23)
	SUBS $1, R4
	BNE  loop

	MOVD   sums+40(FP), R8
	VST4.P [V0.D2, V1.D2, V2.D2, V3.D2], 64(R8)
	VST4.P [V4.D2, V5.D2, V6.D2, V7.D2], 64(R8)
	VST4.P [V8.D2, V9.D2, V10.D2, V11.D2], 64(R8)
	VST4.P [V12.D2, V13.D2, V14.D2, V15.D2], 64(R8)
	VST4.P [V16.D2, V17.D2, V18.D2, V19.D2], 64(R8)
	VST4.P [V20.D2, V21.D2, V22.D2, V23.D2], 64(R8)
	RET
