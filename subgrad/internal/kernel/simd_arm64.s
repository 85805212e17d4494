#include "textflag.h"

// NEON. portable.go says what each routine does. Throughout, R2 is the length of a row and R3
// counts down its columns. The assembler has no vector addition, so ADDTO multiplies by the ones in V31.

#define ONES FMOVD $1.0, F31; VDUP V31.D[0], V31.D2
#define FMA(u, v, s) VFMLA u.D2, v.D2, s.D2
#define ADDTO(u, s) FMA(u, V31, s)
#define ZERO(s) VEOR s.B16, s.B16, s.B16
#define ZERO4(s0, s1, s2, s3) ZERO(s0); ZERO(s1); ZERO(s2); ZERO(s3)

// DOT8, DOT4 and DOT1 multiply the next columns of the row at p with those of x, held from V16 on.
#define DOT8(p, s0, s1, s2, s3) \
	VLD1.P 64(p), [V20.D2, V21.D2, V22.D2, V23.D2]; \
	FMA(V16, V20, s0); FMA(V17, V21, s1); FMA(V18, V22, s2); FMA(V19, V23, s3)
#define DOT4(p, s0, s1) VLD1.P 32(p), [V20.D2, V21.D2]; FMA(V16, V20, s0); FMA(V17, V21, s1)
#define DOT1(p, s) FMOVD.P 8(p), F20; FMADDD F16, s, F20, s

// FOLD takes eight lanes to four. SUM takes four to one, in f, which is the low lane of s0.
#define FOLD(s0, s1, s2, s3) ADDTO(s2, s0); ADDTO(s3, s1)
#define SUM(s0, s1, f) \
	VZIP1 s1.D2, s0.D2, V20.D2; VZIP2 s1.D2, s0.D2, V21.D2; ADDTO(V21, V20); \
	VDUP V20.D[1], V21.D2; FADDD F21, F20, f

// func dotSIMD(x, y []float64) float64
TEXT ·dotSIMD(SB), NOSPLIT, $0-56
	MOVD x_base+0(FP), R0
	MOVD x_len+8(FP), R2
	MOVD y_base+24(FP), R8
	ONES
	ZERO4(V0, V1, V2, V3)
	LSR  $3, R2, R3
	CBZ  R3, four

eight:
	VLD1.P 64(R0), [V16.D2, V17.D2, V18.D2, V19.D2]
	DOT8(R8, V0, V1, V2, V3)
	SUB    $1, R3
	CBNZ   R3, eight
	FOLD(V0, V1, V2, V3)

four:
	TBZ    $2, R2, sum
	VLD1.P 32(R0), [V16.D2, V17.D2]
	DOT4(R8, V0, V1)

sum:
	SUM(V0, V1, F0)
	AND $3, R2, R3
	CBZ R3, done

one:
	FMOVD.P 8(R0), F16
	DOT1(R8, F0)
	SUB     $1, R3
	CBNZ    R3, one

done:
	FMOVD F0, ret+48(FP)
	RET

// AXPY8 and AXPY1 add c times the next columns of the row at p to those of the sum, held from V16 on.
#define AXPY8(p, c) \
	VLD1.P 64(p), [V20.D2, V21.D2, V22.D2, V23.D2]; \
	FMA(c, V20, V16); FMA(c, V21, V17); FMA(c, V22, V18); FMA(c, V23, V19)
#define AXPY1(p, c) FMOVD.P 8(p), F20; FMADDD c, F16, F20, F16

// func axpySIMD(a float64, x, y []float64)
TEXT ·axpySIMD(SB), NOSPLIT, $0-56
	FMOVD a+0(FP), F0
	MOVD  x_base+8(FP), R8
	MOVD  x_len+16(FP), R2
	MOVD  y_base+32(FP), R0
	VDUP  V0.D[0], V0.D2
	LSR   $3, R2, R3
	CBZ   R3, tail

eight:
	VLD1   (R0), [V16.D2, V17.D2, V18.D2, V19.D2]
	AXPY8(R8, V0)
	VST1.P [V16.D2, V17.D2, V18.D2, V19.D2], 64(R0)
	SUB    $1, R3
	CBNZ   R3, eight

tail:
	AND $7, R2, R3
	CBZ R3, done

one:
	FMOVD   (R0), F16
	AXPY1(R8, F0)
	FMOVD.P F16, 8(R0)
	SUB     $1, R3
	CBNZ    R3, one

done:
	RET

// ROW points p at the next row in the list at R6.
#define ROW(p) MOVW.P 4(R6), p; MUL R2, p; ADD p<<3, R5, p

// func dotRowsSIMD(r, a []float64, rows []int32, x []float64)
TEXT ·dotRowsSIMD(SB), NOSPLIT, $0-96
	MOVD r_base+0(FP), R4
	MOVD a_base+24(FP), R5
	MOVD rows_base+48(FP), R6
	MOVD rows_len+56(FP), R7
	MOVD x_len+80(FP), R2
	ONES
	B    more

group:
	MOVD x_base+72(FP), R0
	ROW(R8)
	ROW(R9)
	ROW(R10)
	ROW(R11)
	ZERO4(V0, V1, V2, V3)
	ZERO4(V4, V5, V6, V7)
	ZERO4(V8, V9, V10, V11)
	ZERO4(V12, V13, V14, V15)
	LSR  $3, R2, R3
	CBZ  R3, four

eight:
	VLD1.P 64(R0), [V16.D2, V17.D2, V18.D2, V19.D2]
	DOT8(R8, V0, V1, V2, V3)
	DOT8(R9, V4, V5, V6, V7)
	DOT8(R10, V8, V9, V10, V11)
	DOT8(R11, V12, V13, V14, V15)
	SUB    $1, R3
	CBNZ   R3, eight
	FOLD(V0, V1, V2, V3)
	FOLD(V4, V5, V6, V7)
	FOLD(V8, V9, V10, V11)
	FOLD(V12, V13, V14, V15)

four:
	TBZ    $2, R2, sum
	VLD1.P 32(R0), [V16.D2, V17.D2]
	DOT4(R8, V0, V1)
	DOT4(R9, V4, V5)
	DOT4(R10, V8, V9)
	DOT4(R11, V12, V13)

sum:
	SUM(V0, V1, F0)
	SUM(V4, V5, F4)
	SUM(V8, V9, F8)
	SUM(V12, V13, F12)
	AND $3, R2, R3
	CBZ R3, store

one:
	FMOVD.P 8(R0), F16
	DOT1(R8, F0)
	DOT1(R9, F4)
	DOT1(R10, F8)
	DOT1(R11, F12)
	SUB     $1, R3
	CBNZ    R3, one

store:
	FSTPD.P (F0, F4), 16(R4)
	FSTPD.P (F8, F12), 16(R4)

more:
	SUBS $4, R7
	BGE  group
	RET

// func axpyRowsSIMD(c, a, g []float64, lead int)
TEXT ·axpyRowsSIMD(SB), NOSPLIT, $0-80
	MOVD c_base+0(FP), R6
	MOVD c_len+8(FP), R7
	MOVD a_base+24(FP), R11
	MOVD g_len+56(FP), R2
	B    more

group:
	MOVD    g_base+48(FP), R0
	MOVD    R11, R8
	ADD     R2<<3, R8, R9
	ADD     R2<<3, R9, R10
	ADD     R2<<3, R10, R11
	VLD4R.P 32(R6), [V0.D2, V1.D2, V2.D2, V3.D2]
	LSR     $3, R2, R3
	CBZ     R3, tail

eight:
	VLD1   (R0), [V16.D2, V17.D2, V18.D2, V19.D2]
	AXPY8(R8, V0)
	AXPY8(R9, V1)
	AXPY8(R10, V2)
	AXPY8(R11, V3)
	VST1.P [V16.D2, V17.D2, V18.D2, V19.D2], 64(R0)
	SUB    $1, R3
	CBNZ   R3, eight

tail:
	AND $7, R2, R3
	CBZ R3, more

one:
	FMOVD   (R0), F16
	AXPY1(R8, F0)
	AXPY1(R9, F1)
	AXPY1(R10, F2)
	AXPY1(R11, F3)
	FMOVD.P F16, 8(R0)
	SUB     $1, R3
	CBNZ    R3, one

more:
	SUBS $4, R7
	BGE  group
	RET

// OUTER adds u, an entry of U, times the row of V held from V16 on to a row of the tile.
#define OUTER(u, s0, s1, s2, s3) FMA(u, V16, s0); FMA(u, V17, s1); FMA(u, V18, s2); FMA(u, V19, s3)
#define FLUSH(s0, s1, s2, s3) \
	VLD1 (R0), [V16.D2, V17.D2, V18.D2, V19.D2]; \
	ADDTO(s0, V16); ADDTO(s1, V17); ADDTO(s2, V18); ADDTO(s3, V19); \
	VST1 [V16.D2, V17.D2, V18.D2, V19.D2], (R0); ADD R2<<3, R0

// func gramTileSIMD(c, u, v []float64, stride, count int)
TEXT ·gramTileSIMD(SB), NOSPLIT, $0-88
	MOVD c_base+0(FP), R0
	MOVD u_base+24(FP), R1
	MOVD stride+72(FP), R2
	MOVD $2, R7 // half a tile at a time
	ONES

half:
	MOVD R1, R8
	MOVD v_base+48(FP), R9
	MOVD count+80(FP), R3
	ZERO4(V0, V1, V2, V3)
	ZERO4(V4, V5, V6, V7)
	ZERO4(V8, V9, V10, V11)
	ZERO4(V12, V13, V14, V15)

row:
	VLD4R (R8), [V20.D2, V21.D2, V22.D2, V23.D2]
	VLD1  (R9), [V16.D2, V17.D2, V18.D2, V19.D2]
	OUTER(V20, V0, V1, V2, V3)
	OUTER(V21, V4, V5, V6, V7)
	OUTER(V22, V8, V9, V10, V11)
	OUTER(V23, V12, V13, V14, V15)
	ADD   R2<<3, R8
	ADD   R2<<3, R9
	SUB   $1, R3
	CBNZ  R3, row
	FLUSH(V0, V1, V2, V3)
	FLUSH(V4, V5, V6, V7)
	FLUSH(V8, V9, V10, V11)
	FLUSH(V12, V13, V14, V15)
	ADD   $32, R1
	SUB   $1, R7
	CBNZ  R7, half
	RET
