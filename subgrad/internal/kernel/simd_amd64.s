#include "textflag.h"

// AVX2 and FMA. portable.go says what each routine does. Only the Gram tile uses AVX-512:
// the others wait on the cache, and were measured to gain nothing from it.
// Throughout, AX is the column and CX the length of a row.

// UPTO sets DX to CX rounded down to a multiple of width, and leaves for done if AX is there already.
#define UPTO(width, done) MOVQ CX, DX; ANDQ $-width, DX; CMPQ AX, DX; JGE done

// NEXT moves on by width columns, and repeats loop until DX.
#define NEXT(width, loop) ADDQ $width, AX; CMPQ AX, DX; JLT loop

// DOT leaves in X0 the product of the vectors at SI and DI, and runs ALSO every eight columns.
#define DOT(ALSO) \
	XORQ AX, AX; VXORPD X0, X0, X0; VXORPD X1, X1, X1;               \
	UPTO(8, four);                                                   \
eight:                                                               \
	ALSO;                                                            \
	VMOVUPD (SI)(AX*8), Y2; VFMADD231PD (DI)(AX*8), Y2, Y0;          \
	VMOVUPD 32(SI)(AX*8), Y3; VFMADD231PD 32(DI)(AX*8), Y3, Y1;      \
	NEXT(8, eight);                                                  \
	VADDPD Y1, Y0, Y0;                                               \
four:                                                                \
	UPTO(4, sum);                                                    \
	VMOVUPD (SI)(AX*8), Y2; VFMADD231PD (DI)(AX*8), Y2, Y0;          \
	ADDQ $4, AX;                                                     \
sum:                                                                 \
	VHADDPD Y0, Y0, Y0; VEXTRACTF128 $1, Y0, X1; VADDSD X1, X0, X0;  \
	UPTO(1, done);                                                   \
one:                                                                 \
	VMOVSD (SI)(AX*8), X2; VFMADD231SD (DI)(AX*8), X2, X0;           \
	NEXT(1, one);                                                    \
done:

// func dotSIMD(x, y []float64) float64
TEXT ·dotSIMD(SB), NOSPLIT, $0-56
	MOVQ   x_base+0(FP), SI
	MOVQ   x_len+8(FP), CX
	MOVQ   y_base+24(FP), DI
	DOT(NOP)
	VMOVSD X0, ret+48(FP)
	VZEROUPPER
	RET

// func dotStreamSIMD(r, a, x []float64, lead int)
TEXT ·dotStreamSIMD(SB), NOSPLIT, $0-80
	MOVQ r_base+0(FP), BX
	MOVQ r_len+8(FP), R13
	MOVQ a_base+24(FP), SI
	MOVQ x_base+48(FP), DI
	MOVQ x_len+56(FP), CX
	MOVQ lead+72(FP), R12
	LEAQ (SI)(R12*8), R12
	JMP  more

row:
	DOT(PREFETCHT1 (R12)(AX*4))
	VMOVSD X0, (BX)
	ADDQ   $8, BX
	LEAQ   (SI)(CX*8), SI
	LEAQ   (R12)(CX*4), R12

more:
	DECQ R13
	JGE  row
	VZEROUPPER
	RET

#define AXPY(MOV, FMA, offset, a, t) MOV offset(DI)(AX*8), t; FMA offset(SI)(AX*8), a, t; MOV t, offset(DI)(AX*8)

// func axpySIMD(a float64, x, y []float64)
TEXT ·axpySIMD(SB), NOSPLIT, $0-56
	VBROADCASTSD a+0(FP), Y0
	MOVQ         x_base+8(FP), SI
	MOVQ         x_len+16(FP), CX
	MOVQ         y_base+32(FP), DI
	XORQ         AX, AX
	UPTO(8, four)

eight:
	AXPY(VMOVUPD, VFMADD231PD, 0, Y0, Y1)
	AXPY(VMOVUPD, VFMADD231PD, 32, Y0, Y2)
	NEXT(8, eight)

four:
	UPTO(4, tail)
	AXPY(VMOVUPD, VFMADD231PD, 0, Y0, Y1)
	ADDQ $4, AX

tail:
	UPTO(1, done)

one:
	AXPY(VMOVSD, VFMADD231SD, 0, X0, X1)
	NEXT(1, one)

done:
	VZEROUPPER
	RET

// ROW points p at the row whose number is at offset(BX).
#define ROW(offset, p) MOVLQSX offset(BX), p; IMULQ CX, p; LEAQ (R12)(p*8), p

// DOT4 multiplies a piece of x with the same piece of the rows at R8 to R11.
#define DOT4(offset, t, s0, s1, s2, s3) \
	VMOVUPD     offset(SI)(AX*8), t;      \
	VFMADD231PD offset(R8)(AX*8), t, s0;  \
	VFMADD231PD offset(R9)(AX*8), t, s1;  \
	VFMADD231PD offset(R10)(AX*8), t, s2; \
	VFMADD231PD offset(R11)(AX*8), t, s3

#define ZERO4(s0, s1, s2, s3) VXORPD s0, s0, s0; VXORPD s1, s1, s1; VXORPD s2, s2, s2; VXORPD s3, s3, s3

// func dotRowsSIMD(r, a []float64, rows []int32, x []float64)
TEXT ·dotRowsSIMD(SB), NOSPLIT, $0-96
	MOVQ r_base+0(FP), DI
	MOVQ a_base+24(FP), R12
	MOVQ rows_base+48(FP), BX
	MOVQ rows_len+56(FP), R13
	MOVQ x_base+72(FP), SI
	MOVQ x_len+80(FP), CX
	JMP  more

group:
	ROW(0, R8)
	ROW(4, R9)
	ROW(8, R10)
	ROW(12, R11)
	XORQ AX, AX
	ZERO4(X0, X1, X2, X3)
	UPTO(8, four)
	ZERO4(X4, X5, X6, X7)

eight:
	DOT4(0, Y8, Y0, Y1, Y2, Y3)
	DOT4(32, Y9, Y4, Y5, Y6, Y7)
	NEXT(8, eight)
	VADDPD Y4, Y0, Y0
	VADDPD Y5, Y1, Y1
	VADDPD Y6, Y2, Y2
	VADDPD Y7, Y3, Y3

four:
	UPTO(4, sum)
	DOT4(0, Y8, Y0, Y1, Y2, Y3)
	ADDQ $4, AX

sum: // leaves one row in each lane of Y0
	VHADDPD    Y1, Y0, Y0
	VHADDPD    Y3, Y2, Y2
	VPERM2F128 $0x21, Y2, Y0, Y1
	VBLENDPD   $12, Y2, Y0, Y0
	VADDPD     Y1, Y0, Y0
	UPTO(1, store)

one:
	VMOVSD       (R8)(AX*8), X1
	VMOVHPD      (R9)(AX*8), X1, X1
	VMOVSD       (R10)(AX*8), X2
	VMOVHPD      (R11)(AX*8), X2, X2
	VINSERTF128  $1, X2, Y1, Y1
	VBROADCASTSD (SI)(AX*8), Y8
	VFMADD231PD  Y1, Y8, Y0
	NEXT(1, one)

store:
	VMOVUPD Y0, (DI)
	ADDQ    $32, DI
	ADDQ    $16, BX

more:
	SUBQ $4, R13
	JGE  group
	VZEROUPPER
	RET

// AXPY4 adds multiples of a piece of the rows at R8 to R11 to the same piece of g.
#define AXPY4(MOV, FMA, offset, t, c0, c1, c2, c3) \
	MOV offset(DI)(AX*8), t;      \
	FMA offset(R8)(AX*8), c0, t;  \
	FMA offset(R9)(AX*8), c1, t;  \
	FMA offset(R10)(AX*8), c2, t; \
	FMA offset(R11)(AX*8), c3, t; \
	MOV t, offset(DI)(AX*8)

// AHEAD prefetches two lines from R12, in every step that uses four.
#define AHEAD LEAQ (R12)(AX*8), BX; PREFETCHT1 (BX)(AX*8); PREFETCHT1 64(BX)(AX*8)

// func axpyRowsSIMD(c, a, g []float64, lead int)
TEXT ·axpyRowsSIMD(SB), NOSPLIT, $0-80
	MOVQ c_base+0(FP), SI
	MOVQ c_len+8(FP), R13
	MOVQ a_base+24(FP), R8
	MOVQ g_base+48(FP), DI
	MOVQ g_len+56(FP), CX
	MOVQ lead+72(FP), R12
	LEAQ (R8)(R12*8), R12
	JMP  more

group:
	LEAQ         (R8)(CX*8), R9
	LEAQ         (R9)(CX*8), R10
	LEAQ         (R10)(CX*8), R11
	VBROADCASTSD (SI), Y0
	VBROADCASTSD 8(SI), Y1
	VBROADCASTSD 16(SI), Y2
	VBROADCASTSD 24(SI), Y3
	XORQ         AX, AX
	UPTO(8, four)

eight:
	AHEAD
	AXPY4(VMOVUPD, VFMADD231PD, 0, Y4, Y0, Y1, Y2, Y3)
	AXPY4(VMOVUPD, VFMADD231PD, 32, Y5, Y0, Y1, Y2, Y3)
	NEXT(8, eight)

four:
	AHEAD // a line left out would cost far more than one asked for twice
	UPTO(4, tail)
	AXPY4(VMOVUPD, VFMADD231PD, 0, Y4, Y0, Y1, Y2, Y3)
	ADDQ $4, AX

tail:
	UPTO(1, advance)

one:
	AXPY4(VMOVSD, VFMADD231SD, 0, X4, X0, X1, X2, X3)
	NEXT(1, one)

advance:
	LEAQ (R11)(CX*8), R8
	LEAQ (R12)(CX*8), R12
	LEAQ (R12)(CX*8), R12
	ADDQ $32, SI

more:
	SUBQ $4, R13
	JGE  group
	VZEROUPPER
	RET

// OUTER adds one entry of U times a row of V, held in Y8 and Y9, to a row of the tile.
#define OUTER(offset, s0, s1) VBROADCASTSD offset(SI)(AX*8), Y10; VFMADD231PD Y8, Y10, s0; VFMADD231PD Y9, Y10, s1
#define ADDTO(offset, s) VADDPD offset(DI), s, s; VMOVUPD s, offset(DI)
#define FLUSH(s0, s1) ADDTO(0, s0); ADDTO(32, s1); LEAQ (DI)(CX*8), DI
#define FLUSHWIDE(s) ADDTO(0, s); LEAQ (DI)(CX*8), DI

// func gramTileSIMD(c, u, v []float64, stride, count int)
TEXT ·gramTileSIMD(SB), NOSPLIT, $0-88
	MOVQ  c_base+0(FP), DI
	MOVQ  u_base+24(FP), SI
	MOVQ  v_base+48(FP), BX
	MOVQ  stride+72(FP), CX
	MOVQ  count+80(FP), DX
	IMULQ CX, DX
	MOVQ  $2, R8 // AVX2 has registers for half a tile at a time

half:
	XORQ AX, AX
	ZERO4(X0, X1, X2, X3)
	ZERO4(X4, X5, X6, X7)
	CMPB ·useAVX512(SB), $0
	JNE  wide

row:
	VMOVUPD (BX)(AX*8), Y8
	VMOVUPD 32(BX)(AX*8), Y9
	OUTER(0, Y0, Y1)
	OUTER(8, Y2, Y3)
	OUTER(16, Y4, Y5)
	OUTER(24, Y6, Y7)
	ADDQ    CX, AX
	CMPQ    AX, DX
	JLT     row
	FLUSH(Y0, Y1)
	FLUSH(Y2, Y3)
	FLUSH(Y4, Y5)
	FLUSH(Y6, Y7)
	ADDQ    $32, SI
	DECQ    R8
	JNE     half
	VZEROUPPER
	RET

wide:
	VMOVUPD          (BX)(AX*8), Z8
	VFMADD231PD.BCST (SI)(AX*8), Z8, Z0
	VFMADD231PD.BCST 8(SI)(AX*8), Z8, Z1
	VFMADD231PD.BCST 16(SI)(AX*8), Z8, Z2
	VFMADD231PD.BCST 24(SI)(AX*8), Z8, Z3
	VFMADD231PD.BCST 32(SI)(AX*8), Z8, Z4
	VFMADD231PD.BCST 40(SI)(AX*8), Z8, Z5
	VFMADD231PD.BCST 48(SI)(AX*8), Z8, Z6
	VFMADD231PD.BCST 56(SI)(AX*8), Z8, Z7
	ADDQ             CX, AX
	CMPQ             AX, DX
	JLT              wide
	FLUSHWIDE(Z0)
	FLUSHWIDE(Z1)
	FLUSHWIDE(Z2)
	FLUSHWIDE(Z3)
	FLUSHWIDE(Z4)
	FLUSHWIDE(Z5)
	FLUSHWIDE(Z6)
	FLUSHWIDE(Z7)
	VZEROUPPER
	RET

// func reachingSIMD(key, norm []float64, reach, floor float64) (mask uint64)
TEXT ·reachingSIMD(SB), NOSPLIT, $0-72
	MOVQ         key_base+0(FP), SI
	MOVQ         norm_base+24(FP), DI
	VBROADCASTSD reach+48(FP), Y0
	VBROADCASTSD floor+56(FP), Y1
	MOVQ         $60, AX

four:
	VMULPD    (DI)(AX*8), Y0, Y2
	VADDPD    (SI)(AX*8), Y2, Y2
	VCMPPD    $5, Y1, Y2, Y2 // not less than
	VMOVMSKPD Y2, DX
	SHLQ      $4, BX
	ORQ       DX, BX
	SUBQ      $4, AX
	JGE       four
	MOVQ      BX, mask+64(FP)
	VZEROUPPER
	RET
