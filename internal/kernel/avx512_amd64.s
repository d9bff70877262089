// AVX-512F: each half of a mask word is the mask register for 16 logits.
// Every loop needs words > 0.

#include "textflag.h"

// REDUCE folds the lanes of Z4 into its first.
#define REDUCE(op) \
	VEXTRACTF64X4 $1, Z4, Y1;    \
	op            Y1, Y4, Y4;    \
	VEXTRACTF128  $1, Y4, X1;    \
	op            X1, X4, X4;    \
	VPERMILPS     $0x4e, X4, X1; \
	op            X1, X4, X4;    \
	VPERMILPS     $0xb1, X4, X1; \
	op            X1, X4, X4

#define APPLY(half) \
	KMOVW   (2*half)(BX), K1; \
	KNOTW   K1, K1;           \
	VMOVUPS Z0, K1, (64*half)(SI)

// func applyAVX512(logits *float32, mask *uint32, words int)
TEXT ·applyAVX512(SB), NOSPLIT, $0-24
	MOVQ logits+0(FP), SI
	MOVQ mask+8(FP), BX
	MOVQ words+16(FP), CX
	VBROADCASTSS ·negativeInfinity(SB), Z0

word:
	CMPL (BX), $-1 // inside a string half the words allow all, and a batch's time goes in memory traffic
	JEQ  next
	APPLY(0)
	APPLY(1)

next:
	ADDQ $4, BX
	ADDQ $128, SI
	DECQ CX
	JNZ  word
	VZEROUPPER
	RET

// Given a NaN, VMAXPS returns the operand written first: the running maximum.
#define MAXIMUM(half, top) \
	KMOVW   (2*half)(BX), K1;  \
	VMOVUPS (64*half)(SI), Z1; \
	VMAXPS  top, Z1, K1, top

// func maximumAVX512(logits *float32, mask *uint32, words int) float32
TEXT ·maximumAVX512(SB), NOSPLIT, $0-28
	MOVQ logits+0(FP), SI
	MOVQ mask+8(FP), BX
	MOVQ words+16(FP), CX
	VBROADCASTSS ·negativeInfinity(SB), Z4
	VMOVAPS Z4, Z5

word:
	CMPL (BX), $0
	JEQ  next
	MAXIMUM(0, Z4)
	MAXIMUM(1, Z5)

next:
	ADDQ $4, BX
	ADDQ $128, SI
	DECQ CX
	JNZ  word
	VMAXPS Z5, Z4, Z4
	REDUCE(VMAXPS)
	VZEROUPPER
	MOVSS X4, ret+24(FP)
	RET

#define HORNER(index) VFMADD213PS.BCST ·powerSeries+4*index(SB), Z1, Z3

// WEIGH computes 2^y as 2^n * 2^f, with n = round(y) and the series for 2^f.
// K2 marks the allowed lanes where y >= leastExponent, which a NaN fails.
#define WEIGH(half) \
	KMOVW       (2*half)(BX), K1;      \
	VMOVUPS     (64*half)(SI), Z1;     \
	VSUBPS      Z10, Z1, Z1;           \
	VMULPS      Z9, Z1, Z1;            \
	VCMPPS      $0x1d, Z8, Z1, K1, K2; \
	VRNDSCALEPS $0, Z1, Z2;            \
	VSUBPS      Z2, Z1, Z1;            \
	VMOVAPS     Z7, Z3;                \
	HORNER(2); HORNER(3); HORNER(4); HORNER(5); HORNER(6); HORNER(7); \
	VSCALEFPS.Z Z2, Z3, K2, Z3;        \
	VMOVUPS     Z3, (64*half)(DI);     \
	VADDPS      Z3, Z4, Z4

// func weighAVX512(dst, logits *float32, mask *uint32, words int, top, slope float32) float32
TEXT ·weighAVX512(SB), NOSPLIT, $0-44
	MOVQ dst+0(FP), DI
	MOVQ logits+8(FP), SI
	MOVQ mask+16(FP), BX
	MOVQ words+24(FP), CX
	VBROADCASTSS top+32(FP), Z10
	VBROADCASTSS slope+36(FP), Z9
	VBROADCASTSS ·powerSeries+0(SB), Z8
	VBROADCASTSS ·powerSeries+4(SB), Z7
	VPXORD Z0, Z0, Z0
	VPXORD Z4, Z4, Z4

word:
	CMPL (BX), $0
	JNE  some
	VMOVUPS Z0, 0(DI)
	VMOVUPS Z0, 64(DI)
	JMP  next

some:
	WEIGH(0)
	WEIGH(1)

next:
	ADDQ $4, BX
	ADDQ $128, SI
	ADDQ $128, DI
	DECQ CX
	JNZ  word
	REDUCE(VADDPS)
	VZEROUPPER
	MOVSS X4, ret+40(FP)
	RET

// func scaleAVX512(values *float32, words int, factor float32)
TEXT ·scaleAVX512(SB), NOSPLIT, $0-20
	MOVQ values+0(FP), SI
	MOVQ words+8(FP), CX
	VBROADCASTSS factor+16(FP), Z0

word:
	VMULPS  0(SI), Z0, Z1
	VMULPS  64(SI), Z0, Z2
	VMOVUPS Z1, 0(SI)
	VMOVUPS Z2, 64(SI)
	ADDQ $128, SI
	DECQ CX
	JNZ  word
	VZEROUPPER
	RET

// func clearAVX512(mask *uint32, words int)
// It needs 64 words. The first and last stores overlap the loop's, which are aligned.
TEXT ·clearAVX512(SB), NOSPLIT, $0-16
	MOVQ    mask+0(FP), DI
	MOVQ    words+8(FP), CX
	LEAQ    -256(DI)(CX*4), CX
	VPXORD  Z0, Z0, Z0
	VMOVUPS Z0, (DI)
	ADDQ    $64, DI
	ANDQ    $-64, DI
	JMP     check

lines:
	VMOVAPS Z0, (DI)
	VMOVAPS Z0, 64(DI)
	VMOVAPS Z0, 128(DI)
	VMOVAPS Z0, 192(DI)
	ADDQ    $256, DI

check:
	CMPQ    DI, CX
	JB      lines
	VMOVUPS Z0, (CX)
	VMOVUPS Z0, 64(CX)
	VMOVUPS Z0, 128(CX)
	VMOVUPS Z0, 192(CX)
	VZEROUPPER
	RET
